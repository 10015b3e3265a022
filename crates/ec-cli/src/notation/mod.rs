//! How sources and messages are typed, and how codes are drawn.
//!
//! `ec-web` compiles this folder too, so that its page reads and draws as `explain` does. So it may
//! use nothing else of this crate.

pub(crate) mod message;
pub(crate) mod svg;
pub mod typed;

use std::fmt::Write;

/// Spells out control characters, direction overrides and bytes that are not UTF-8.
pub(crate) fn escape(text: impl AsRef<[u8]>) -> String {
    let mut safe = String::new();
    for chunk in text.as_ref().utf8_chunks() {
        for c in chunk.valid().chars() {
            if c.is_control() || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}') {
                safe.extend(c.escape_default());
            } else {
                safe.push(c);
            }
        }
        for byte in chunk.invalid() {
            let _ = write!(safe, "\\x{byte:02x}");
        }
    }
    safe
}

/// A name or a message made visible: a space as `␣`, a control character spelled out.
pub(crate) fn visible(name: &str) -> String {
    let mut text = String::new();
    for c in name.chars() {
        match c {
            ' ' => text.push('␣'),
            '\u{200b}' | '\u{feff}' | '\u{fffe}' | '\u{ffff}' => text.extend(c.escape_unicode()),
            _ => text.push(c),
        }
    }
    escape(text)
}

/// A number with at most `places` decimals and no needless zeros.
pub(crate) fn rounded(number: f64, places: usize) -> String {
    if number != 0.0 && number.abs() < 1e-4 {
        return format!("{number:.2e}");
    }
    let text = format!("{number:.places$}");
    text.trim_end_matches('0').trim_end_matches('.').into()
}

#[cfg(test)]
mod tests {
    use super::escape;

    #[test]
    fn names_cannot_drive_the_terminal() {
        assert_eq!(escape("été 1.jpg"), "été 1.jpg");
        assert_eq!(escape("a\n\x1b[2J\u{202e}"), r"a\n\u{1b}[2J\u{202e}");
        assert_eq!(escape(b"caf\xe9"), r"caf\xe9");
    }
}
