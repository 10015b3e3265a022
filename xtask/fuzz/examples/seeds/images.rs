//! Small images in the formats of `ec-lossless`.

use ec_lossless::jpeg_ls::{self, ColorTransform, Interleave};
use ec_lossless::{Bitmap, Error, Image, jbig};

pub fn jpeg_ls() -> Result<Vec<Vec<u8>>, Error> {
    let mut files = Vec::new();
    for (components, max_value) in [(1, 3), (1, 1000), (3, 255), (3, 65535)] {
        let samples: Vec<u16> = (0..48 * components as u16)
            .map(|i| i / 9 * i % max_value)
            .collect();
        let image = Image::from_interleaved(8, 6, components, max_value, &samples)?;
        for (interleave, near) in [
            (Interleave::None, 1),
            (Interleave::Line, 0),
            (Interleave::Sample, 1),
        ] {
            let mut options = jpeg_ls::Options::default();
            (options.interleave, options.near, options.exact_range) = (interleave, near, near > 0);
            options.restart_interval = 4 * u32::from(near);
            options.color_transform = (components == 3 && near == 0).then_some(ColorTransform::Hp3);
            files.push(jpeg_ls::encode(&image, &options)?);
        }
    }
    Ok(files)
}

pub fn jbig() -> Result<Vec<Vec<u8>>, Error> {
    let bitmap = Bitmap::new(77, 9, (0..90u8).map(|i| i * u8::from(i % 10 < 3)).collect())?;
    let mut options = jbig::Options::default();
    options.stripe_height = 4;
    let plain = jbig::encode(&bitmap, &options)?;
    // Room for the adaptive pixel and a variable height; then ATMOVE, COMMENT and NEWLEN.
    let markers = b"\x7F\x08\0\x68\xFF\x06\0\0\0\x01\x09\x01\xFF\x07\0\0\0\x01a\xFF\x05\0\0\0\x09";
    // Any stripes decode, so a header is enough to make layers and planes of these three.
    let layered = |layers: [u8; 3], scale: u8, order: u8, flags: u8, stripes: usize| {
        let size = [0, 0, 0, 0, 38 * scale, 0, 0, 0, 10 * scale, 0, 0, 0, 2];
        let table = vec![0x98; 1728 * usize::from(flags & 7 == 6)];
        let moved = b"\xFF\x06\0\0\0\x01\x09\x01";
        [
            &layers[..],
            &size,
            &[127, 8, order, flags],
            &table,
            moved,
            &plain[20..].repeat(stripes),
        ]
        .concat()
    };
    Ok(vec![
        layered([0, 2, 1], 2, 3, 0x1C, 3),
        layered([0, 1, 2], 1, 13, 0x30, 4),
        [
            layered([0, 1, 1], 1, 0, 0x1E, 2),
            layered([2, 2, 1], 2, 0, 0x1F, 1),
        ]
        .concat(),
        [&plain[..16], markers, &plain[20..]].concat(),
        plain,
    ])
}

pub fn pnm() -> Vec<Vec<u8>> {
    let files: [&[u8]; 6] = [
        b"P1 3 1 0 11",
        b"P3\n# c\n1 1\n999\n1 20 300\n",
        b"P4 9 1\nab",
        b"P5\r\n2 1\r\n255\r\nab",
        b"P6 1 1 65535 # c\nabcdef",
        b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 2\nMAXVAL 255\nTUPLTYPE X\nENDHDR\nab",
    ];
    files.map(Vec::from).into()
}
