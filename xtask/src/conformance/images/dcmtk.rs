//! DCMTK's decoder of lossless JPEG, which takes it only inside DICOM.

use ec_jpeg_entropy::Frame;

use crate::Result;
use crate::programs::{Program, Scratch};

const DCMDJPEG: Program = Program::new("dcmdjpeg", "dcmtk");

/// The samples of a grey picture of more than 8 bits.
pub(super) fn decode(file: &[u8], frame: &Frame) -> Result<Vec<u16>> {
    let scratch = Scratch::new()?;
    scratch.write("in.dcm", wrap(file, frame))?;
    scratch.run(DCMDJPEG, &["in.dcm", "out.dcm"])?;
    // The pixels are the last element.
    let output = scratch.read("out.dcm")?;
    let len = 2 * usize::from(frame.width) * usize::from(frame.height);
    let pairs = output[output.len().saturating_sub(len)..].as_chunks().0;
    Ok(pairs.iter().map(|&pair| u16::from_le_bytes(pair)).collect())
}

fn wrap(file: &[u8], frame: &Frame) -> Vec<u8> {
    let element = |group: u16, number: u16, kind: &[u8; 2], value: &[u8]| {
        let len = value.len() as u16;
        [
            &group.to_le_bytes(),
            &number.to_le_bytes(),
            kind,
            &len.to_le_bytes(),
            value,
        ]
        .concat()
    };
    let short = |number, value: u16| element(0x28, number, b"US", &value.to_le_bytes());
    let syntax = element(2, 0x10, b"UI", b"1.2.840.10008.1.2.4.57");
    let mut fragment = file.to_vec();
    fragment.resize(file.len().next_multiple_of(2), 0);
    [
        vec![0; 128],
        b"DICM".into(),
        element(2, 0, b"UL", &(syntax.len() as u32).to_le_bytes()),
        syntax,
        short(2, 1),
        element(0x28, 4, b"CS", b"MONOCHROME2 "),
        short(0x10, frame.height),
        short(0x11, frame.width),
        short(0x100, 16),
        short(0x101, 16),
        short(0x102, 15),
        short(0x103, 1),
        // Pixel data of open length: an empty table of offsets, one fragment, and the end.
        b"\xE0\x7F\x10\0OB\0\0\xFF\xFF\xFF\xFF\xFE\xFF\0\xE0\0\0\0\0\xFE\xFF\0\xE0".into(),
        (fragment.len() as u32).to_le_bytes().into(),
        fragment,
        b"\xFE\xFF\xDD\xE0\0\0\0\0".into(),
    ]
    .concat()
}
