//! The tuned coders of sequential Huffman scans against the plain ones.

use alloc::vec::Vec;

use ec_simd::Simd;
use fastrand::Rng;

use super::{ScanWriter, plain};
use crate::{Block, Encoder, Frame, Plane, Tables, decode};

/// From empty to full, with every size that eight bits allow.
fn random_block(random: &mut Rng) -> Block {
    let density = [0, 1, 3, 20, 64][random.usize(..5)];
    core::array::from_fn(|k| match k == 0 || random.u8(..64) < density {
        true => random.i16(-1023..=1023) >> random.u8(..10),
        false => 0,
    })
}

fn check(frame: &Frame, planes: &[Plane], encoder: &Encoder) {
    let file = encoder.encode(frame, planes).unwrap();
    let jpeg = decode(&file).unwrap();
    let blocks: Vec<_> = jpeg.planes().iter().map(Plane::blocks).collect();
    let mut decoded: Vec<_> = (0..planes.len()).map(|c| Plane::new(frame, c)).collect();
    for scan in jpeg.scans() {
        let (header, tables) = (scan.header(), scan.tables());
        plain::decode_scan(frame, header, tables, scan.data(), &mut decoded);
        let expected = plain::encode_scan(frame, header, tables, jpeg.planes());
        assert!(scan.data() == expected);
        for simd in Simd::available() {
            let mut writer = ScanWriter::legal(frame, header, tables, simd).unwrap();
            let mut data = Vec::new();
            for row in 0..frame.mcus().1 {
                writer.write_row(row, &blocks, row, &mut data).unwrap();
            }
            assert!(data == expected, "{simd:?}");
        }
    }
    assert_eq!(jpeg.planes(), decoded);
    // The encoder is free to change the blocks that only fill an MCU.
    for (component, (decoded, source)) in decoded.iter().zip(planes).enumerate() {
        let (wide, high) = frame.blocks(component);
        assert!((0..high).all(|y| decoded.row(y)[..wide] == source.row(y)[..wide]));
    }
}

#[test]
fn sequential_scans_match_the_plain_version() {
    let random = &mut Rng::with_seed(1);
    for (width, height, sampling) in [
        (1, 1, &[(1, 1)][..]),
        (70, 50, &[(2, 2), (1, 1), (1, 1)]),
        // Too many blocks for one MCU, so there are several scans.
        (50, 70, &[(4, 3), (2, 1), (1, 3)]),
        // Long enough for the reader to pair its symbols.
        (500, 300, &[(1, 1)]),
    ] {
        let frame = Frame::new(width, height, sampling);
        let planes: Vec<_> = (0..sampling.len())
            .map(|c| Plane::from_fn(&frame, c, [1; 64], |_, _| random_block(random)))
            .collect();
        check(&frame, &planes, &Encoder::new());
        let annex_k = Encoder::new().tables(Tables::default());
        check(&frame, &planes, &annex_k.restart_interval(2));
    }
}
