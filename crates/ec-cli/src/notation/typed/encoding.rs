//! The bytes of a saved table as text.

const SAVE_AS_CSV: &str = "save it as CSV UTF-8";

/// Decodes UTF-8, UTF-16 or UTF-32. A legacy code page cannot be told from another, so it is
/// refused unless the file is plain ASCII.
pub(super) fn decode(bytes: &[u8]) -> Result<String, String> {
    let text = match bytes {
        [b'P', b'K', 3, 4, ..] | [0xD0, 0xCF, 0x11, 0xE0, ..] => {
            return Err(format!(
                "this is a workbook, not a text table; {SAVE_AS_CSV}"
            ));
        }
        [0xFF, 0xFE, 0, 0, ..] => utf32(bytes, u32::from_le_bytes),
        [0, 0, 0xFE, 0xFF, ..] => utf32(bytes, u32::from_be_bytes),
        [0xFF, 0xFE, ..] | [_, 0, ..] => utf16(bytes, u16::from_le_bytes),
        [0xFE, 0xFF, ..] | [0, ..] => utf16(bytes, u16::from_be_bytes),
        _ => Some(utf8(bytes)?),
    };
    let text = text.filter(|text| !text.contains('\0'));
    let text = text.ok_or_else(|| format!("this is not UTF-8 or UTF-16 text; {SAVE_AS_CSV}"))?;
    // Control-Z ends some files from Windows.
    Ok(text
        .trim_start_matches('\u{feff}')
        .trim_end_matches('\x1a')
        .into())
}

fn utf8(bytes: &[u8]) -> Result<String, String> {
    String::from_utf8(bytes.to_vec()).map_err(|error| {
        let (good, bad) = bytes.split_at(error.utf8_error().valid_up_to());
        let line = 1 + line_ends(good);
        format!(
            "line {line}: the byte {:#04x} is not UTF-8; {SAVE_AS_CSV}",
            bad[0]
        )
    })
}

fn utf16(bytes: &[u8], unit: fn([u8; 2]) -> u16) -> Option<String> {
    let (units, []) = bytes.as_chunks() else {
        return None;
    };
    char::decode_utf16(units.iter().copied().map(unit))
        .map(Result::ok)
        .collect()
}

fn utf32(bytes: &[u8], unit: fn([u8; 4]) -> u32) -> Option<String> {
    let (units, []) = bytes.as_chunks() else {
        return None;
    };
    units
        .iter()
        .copied()
        .map(unit)
        .map(char::from_u32)
        .collect()
}

/// Counts LF, CR and CR LF alike.
pub(super) fn line_ends(text: &[u8]) -> usize {
    let pairs = text.windows(2).filter(|pair| pair == b"\r\n").count();
    text.iter().filter(|byte| b"\r\n".contains(byte)).count() - pairs
}
