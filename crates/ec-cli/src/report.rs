//! Text for people and JSON for programs. Nothing here panics on a closed pipe.

use std::{
    fmt::{Display, Write as _},
    io::{self, BufWriter, StdoutLock, Write},
    path::Path,
};

use crate::{error::Result, input};

/// Buffered standard output, for `writeln!(out, ...)?`. End with `out.flush()?`.
pub(crate) fn stdout() -> BufWriter<StdoutLock<'static>> {
    BufWriter::new(io::stdout().lock())
}

/// Writes `text` to standard output as it is.
pub(crate) fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_ref())?;
    Ok(out.flush()?)
}

/// Writes one object as one line of standard output.
pub(crate) fn json(object: &serde_json::Value) -> Result<()> {
    print(format!("{object}\n"))
}

/// Writes one line to standard error.
pub(crate) fn note(message: impl Display) {
    // With the stream closed there is nobody left to tell.
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

/// An input's name, made safe for a terminal.
pub(crate) fn name(path: &Path) -> String {
    if input::is_dash(path) {
        return "(stdin)".into();
    }
    escape(path.as_os_str().as_encoded_bytes())
}

/// A name for JSON: exact if it is UTF-8, and escaped like [`name`] if not.
pub(crate) fn json_name(path: &Path) -> String {
    path.to_str().map_or_else(|| name(path), String::from)
}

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

/// `part` as a percentage of `whole`; 0 if that is empty.
pub(crate) fn percent(part: u64, whole: u64) -> f64 {
    match whole {
        0 => 0.0,
        _ => 100.0 * part as f64 / whole as f64,
    }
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
