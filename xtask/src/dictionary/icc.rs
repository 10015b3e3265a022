//! A version 2 display profile (ICC.1) with the figures of sRGB (IEC 61966-2-1).

/// The payload of an APP2 segment.
pub(super) fn srgb_segment() -> Vec<u8> {
    let tags = [
        (b"cprt", typed(b"text", b"Copyright (c) 1998\0")),
        (b"desc", description("sRGB IEC61966-2.1")),
        (b"wtpt", xyz([0xF351, 0x1_0000, 0x1_16CC])),
        (b"bkpt", xyz([0; 3])),
        (b"rXYZ", xyz([0x6FA2, 0x38F5, 0x0390])),
        (b"gXYZ", xyz([0x6299, 0xB785, 0x18DA])),
        (b"bXYZ", xyz([0x24A0, 0x0F84, 0xB6CF])),
        (b"dmnd", description("IEC http://www.iec.ch")),
        (
            b"dmdd",
            description("IEC 61966-2.1 Default RGB colour space - sRGB"),
        ),
        (
            b"vued",
            description("Reference Viewing Condition in IEC61966-2.1"),
        ),
        (b"view", typed(b"view", &[])),
        (b"lumi", xyz([0x4C_0956, 0x50_0000, 0x57_1FE7])),
        (b"meas", typed(b"meas", &words(&[1, 0, 0, 0, 0, 0x28F, 2]))),
        (b"tech", typed(b"sig ", b"CRT ")),
        (b"rTRC", tone_curve()),
        (
            b"gTRC",
            typed(
                b"para",
                &words(&[0x3_0000, 0x2_6666, 0xF2A7, 0x0D59, 0x13D0, 0x0A5B]),
            ),
        ),
        (
            b"bTRC",
            typed(b"mluc", &[&words(&[1, 12])[..], b"enUS"].concat()),
        ),
        (
            b"chad",
            typed(
                b"sf32",
                &words(&[0x1_0C42, 0x05DE, 0xFFFF_F326, 0x0793, 0xFD90]),
            ),
        ),
    ];
    let mut table = words(&[tags.len() as u32]);
    let mut data = Vec::new();
    for (name, body) in &tags {
        let offset = 128 + 4 + 12 * tags.len() + data.len();
        table.extend(
            name.iter()
                .chain(&words(&[offset as u32, body.len() as u32])),
        );
        data.extend(body);
        data.resize(data.len().next_multiple_of(4), 0);
    }
    let mut header = words(&[(128 + table.len() + data.len()) as u32, 0, 0x0210_0000]);
    header.extend(b"mntrRGB XYZ \x07\xCE\0\x02\0\x09\0\x06\0\x31\0\0acspMSFT\0\0\0\0IEC sRGB");
    header.extend(words(&[0, 0, 0, 0xF6D6, 0x1_0000, 0xD32D]));
    header.resize(128, 0);
    [&b"ICC_PROFILE\0\x01\x01"[..], &header, &table, &data].concat()
}

/// The sRGB transfer function at 1,024 points.
fn tone_curve() -> Vec<u8> {
    let mut body = words(&[1024]);
    for step in 0..1024 {
        let encoded = f64::from(step) / 1023.0;
        let linear = match encoded {
            ..=0.04045 => encoded / 12.92,
            _ => ((encoded + 0.055) / 1.055).powf(2.4),
        };
        body.extend(((linear * 65_535.0).round() as u16).to_be_bytes());
    }
    typed(b"curv", &body)
}

/// ASCII text, then its empty Unicode and Macintosh versions.
fn description(text: &str) -> Vec<u8> {
    let len = words(&[text.len() as u32 + 1]);
    typed(b"desc", &[&len, text.as_bytes(), &[0; 1 + 8 + 70]].concat())
}

fn xyz(values: [u32; 3]) -> Vec<u8> {
    typed(b"XYZ ", &words(&values))
}

fn typed(kind: &[u8; 4], body: &[u8]) -> Vec<u8> {
    [kind, &[0; 4], body].concat()
}

fn words(values: &[u32]) -> Vec<u8> {
    values
        .iter()
        .flat_map(|value| value.to_be_bytes())
        .collect()
}
