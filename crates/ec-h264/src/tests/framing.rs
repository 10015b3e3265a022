//! Start codes and emulation prevention.

use ec_h264::nal::{self, Splitter};
use quickcheck::{Gen, QuickCheck};

#[test]
fn known_escapes() {
    let cases: [(&[u8], &[u8]); 4] = [
        (&[0, 0, 4, 0, 0, 3], &[0, 0, 4, 0, 0, 3, 3]),
        (&[0, 0, 0, 0, 0, 1], &[0, 0, 3, 0, 0, 3, 0, 1]),
        (&[0x80, 0, 0, 0, 0], &[0x80, 0, 0, 3, 0, 0, 3]),
        (&[], &[]),
    ];
    for (rbsp, payload) in cases {
        let (mut escaped, mut unescaped) = (Vec::new(), Vec::new());
        nal::escape(rbsp, &mut escaped);
        nal::unescape(payload, &mut unescaped);
        assert_eq!((&escaped[..], &unescaped[..]), (payload, rbsp));
    }
}

#[test]
fn units_come_back_however_the_stream_is_cut() {
    fn property(payloads: Vec<Vec<u8>>, piece: u8) {
        // Mostly small bytes in some units, and rare pairs of zeros in the others.
        let rbsp = |(index, bytes): (usize, &Vec<u8>)| -> Vec<u8> {
            let bytes = bytes.iter().map(|byte| byte % [3, 5, 16][index % 3]);
            bytes.chain([0x80]).collect()
        };
        let written: Vec<_> = payloads.iter().enumerate().map(rbsp).collect();
        let mut stream = vec![0; usize::from(piece % 3)];
        for rbsp in &written {
            nal::write_unit(6, rbsp, &mut stream);
            stream.extend(&[0; 2][..rbsp.len() % 3]);
        }
        let (mut splitter, mut read) = (Splitter::new(), Vec::new());
        for piece in stream
            .chunks(usize::from(piece) + 1)
            .map(Some)
            .chain([None])
        {
            match piece {
                Some(piece) => splitter.push(piece),
                None => splitter.close(),
            }
            while let Some(unit) = splitter.next_unit().unwrap() {
                assert!(stream[unit.offset() as usize..].starts_with(unit.bytes()));
                assert_eq!(unit.index(), read.len() as u64);
                read.push(unit.rbsp());
            }
        }
        assert_eq!(read, written);
    }
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(200, 7))
        .quickcheck(property as fn(_, _));
}
