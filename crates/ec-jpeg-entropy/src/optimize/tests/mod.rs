mod endings;
mod metadata;

use alloc::string::ToString;

use super::*;
use crate::write::tests::{YUV_420, assert_holds, picture};
use crate::{Marker, Segment, Segments, Tables, decode};

const MODES: [Mode; 5] = [
    Mode::Smallest,
    Mode::Baseline,
    Mode::Progressive,
    Mode::Arithmetic,
    Mode::ProgressiveArithmetic,
];

/// An encoder that writes these APPn segments.
fn with_metadata(metadata: &[(u8, &[u8])]) -> Encoder {
    let segments = metadata
        .iter()
        .map(|&(n, payload)| Segment::new(Marker::app(n), payload).unwrap());
    segments.fold(Encoder::new(), |encoder, segment| {
        encoder.metadata(&segment).unwrap()
    })
}

/// A file as a camera would write it.
fn photo(metadata: &[(u8, &[u8])]) -> (Vec<u8>, Vec<Plane>) {
    let frame = Frame::new(100, 70, YUV_420);
    let planes = picture(&frame, 7);
    let encoder = with_metadata(metadata)
        .tables(Tables::default())
        .restart_interval(3);
    (encoder.encode(&frame, &planes).unwrap(), planes)
}

fn app_payloads(file: &[u8]) -> Vec<&[u8]> {
    let segments = Segments::new(file).unwrap().filter(|s| s.marker().is_app());
    segments.map(|segment| segment.payload()).collect()
}

#[test]
fn every_mode_turns_into_every_other_and_keeps_all() -> Result<(), Error> {
    let (file, planes) = photo(&[(1, b"Exif\0\0.."), (2, b"ICC_PROFILE\0"), (9, b"")]);
    let file = [&file[..], b"a video"].concat();
    for from in MODES {
        let first = Optimizer::new().mode(from).optimize(&file)?;
        assert!(first.len() < file.len());
        for (to, sof) in MODES
            .into_iter()
            .zip([0xC0, 0xC0, 0xC2, 0xC9, 0xCA])
            .skip(1)
        {
            let second = Optimizer::new().mode(to).verify(true).optimize(&first)?;
            let jpeg = decode(&second)?;
            assert_holds(&jpeg, &planes);
            assert_eq!(jpeg.frame().marker(), Marker(sof));
            assert_eq!(app_payloads(&second), app_payloads(&file));
            assert_eq!(&second[jpeg.end()..], b"a video");
        }
    }
    Ok(())
}

#[test]
fn baseline_row_by_row_is_baseline_from_planes() -> Result<(), Error> {
    for (sampling, restarts) in [
        (YUV_420, 0),
        (YUV_420, 3),
        (&[(4, 3), (1, 2), (3, 1)], 7),
        (&[(2, 2)], 1),
    ] {
        let frame = Frame::new(100, 70, sampling);
        let mut planes = picture(&frame, 1);
        let progressive = Frame {
            process: Process::Progressive,
            ..frame.clone()
        };
        let input = crate::encode(&progressive, &planes)?;
        flatten_padding(&frame, 0, &mut planes);
        let expected = Encoder::new()
            .script(Script::Smallest)
            .restart_interval(restarts)
            .encode(&frame, &planes)?;
        let optimizer = Optimizer::new()
            .mode(Mode::Baseline)
            .restart_interval(restarts);
        assert!(optimizer.optimize(&input)? == expected);
    }
    Ok(())
}

#[test]
fn a_file_that_cannot_shrink_stays_as_it_was() -> Result<(), Error> {
    // No Huffman code has less than a bit for a block.
    let mut frame = Frame::new(400, 400, &[(1, 1)]);
    (frame.process, frame.coding) = (Process::Extended, Coding::Arithmetic);
    let planes = [Plane::from_fn(&frame, 0, [1; 64], |_, _| [0; 64])];
    let small = with_metadata(&[(0, b"JFIF\0..."), (1, b"Exif"), (14, b"Adobe..")])
        .encode(&frame, &planes)?;
    assert_eq!(optimize(&small)?, small);

    let stripped = Optimizer::new().strip(true).optimize(&small)?;
    assert_eq!(stripped.len(), small.len() - 8);
    assert_eq!(app_payloads(&stripped), [&b"JFIF\0..."[..], b"Adobe.."]);
    assert_holds(&decode(&stripped)?, &planes);

    let restarted = Optimizer::new().restart_interval(5).optimize(&small)?;
    assert_eq!(decode(&restarted)?.scans()[0].tables().restart_interval, 5);
    Ok(())
}

#[test]
fn damage_is_refused_but_a_missing_eoi_is_mended() -> Result<(), Error> {
    let (file, planes) = photo(&[]);
    let refusal = optimize(&file[..file.len() - 100]).unwrap_err();
    assert!(
        refusal
            .to_string()
            .starts_with("the picture is damaged: scan data cut short")
    );
    assert_holds(&decode(&optimize(&file[..file.len() - 2])?)?, &planes);

    let progressive = Optimizer::new().mode(Mode::Progressive).optimize(&file)?;
    let between_scans = decode(&progressive)?.scans()[1].range().end;
    assert!(matches!(
        optimize(&progressive[..between_scans]),
        Err(Error::Damaged(_))
    ));
    let coarse = [&progressive[..between_scans], &Marker::EOI.to_bytes()].concat();
    assert!(
        optimize(&coarse)
            .unwrap_err()
            .to_string()
            .contains("scans are incomplete")
    );
    Ok(())
}

#[test]
fn padding_repeats_the_dc_before_it() {
    let frame = Frame::new(24, 8, YUV_420);
    let mut plane = Plane::from_fn(&frame, 0, [1; 64], |x, y| [(10 * y + x + 1) as i16; 64]);
    flatten_padding(&frame, 0, core::slice::from_mut(&mut plane));
    let corners: Vec<_> = plane.blocks().iter().map(|b| (b[0], b[63])).collect();
    assert_eq!(
        corners,
        [
            (1, 1),
            (2, 2),
            (3, 3),
            (3, 0),
            (2, 0),
            (2, 0),
            (3, 0),
            (3, 0)
        ]
    );
}

/// An MPF payload for pictures of these sizes and offsets.
fn index(big_endian: bool, entries: [(usize, usize); 3]) -> Vec<u8> {
    let mut payload = Vec::from(if big_endian { b"MPF\0MM" } else { b"MPF\0II" });
    let directory = [
        (42, 2),
        (8, 4),
        (1, 2),
        (0xB002, 2),
        (7, 2),
        (48, 4),
        (26, 4),
        (0, 4),
    ];
    let entries = entries.map(|(size, offset)| [(0, 4), (size, 4), (offset, 4), (0, 4)]);
    for &(number, len) in directory.iter().chain(entries.as_flattened()) {
        let byte = |i| (number >> (8 * if big_endian { len - 1 - i } else { i })) as u8;
        payload.extend((0..len).map(byte));
    }
    payload
}

#[test]
fn the_mpf_index_still_finds_the_later_pictures() -> Result<(), Error> {
    // SOI, the segment's marker and length, and the signature come before the index.
    let entries = |first: usize| [(first, 0), (6, first - 10), (5, first - 10 + 6)];
    for big_endian in [false, true] {
        let len = photo(&[(2, &index(big_endian, entries(10)))]).0.len();
        let (first, _) = photo(&[(2, &index(big_endian, entries(len)))]);
        let output = optimize(&[&first[..], b"second", b"third"].concat())?;
        assert!(output.len() < len && output.ends_with(b"secondthird"));
        assert_eq!(
            app_payloads(&output),
            [index(big_endian, entries(output.len() - 11))]
        );
    }
    Ok(())
}

#[test]
fn a_malformed_mpf_index_does_no_harm() -> Result<(), Error> {
    let good = index(true, [(9, 0), (9, 1 << 20), (9, u32::MAX as usize)]);
    for at in 4..good.len() {
        let mut changed = good.clone();
        changed[at] ^= 0xFF;
        for payload in [&changed, &good[..at]] {
            let (file, planes) = photo(&[(2, payload)]);
            assert_holds(
                &decode(&Optimizer::new().mode(Mode::Baseline).optimize(&file)?)?,
                &planes,
            );
        }
    }
    Ok(())
}
