//! Reading and writing every DCT process.

mod common;

use ec_jpeg_entropy::Coding::{Arithmetic, Huffman};
use ec_jpeg_entropy::Process::{Baseline, Extended, Progressive};
use ec_jpeg_entropy::{
    Class, Decoder, Error, Limits, Marker, Oddity, Plane, Segments, Tables, count_symbols, decode,
    encode_scan,
};
use ec_simd::Simd;
use fastrand::Rng;

use common::{SAMPLES, file, frame, full_tables, random_planes, restore_every_way, scan};

#[test]
fn reads_and_writes_what_libjpeg_does() {
    let original = decode(SAMPLES[0]).unwrap();
    assert_eq!(
        original.planes()[0].quantisers().unwrap()[..4],
        [5, 3, 4, 4]
    );
    for sample in SAMPLES {
        let jpeg = decode(sample).unwrap();
        assert_eq!((jpeg.warnings(), jpeg.end()), (&[][..], sample.len()));
        assert_eq!(jpeg.planes(), original.planes());
        for scan in jpeg.scans() {
            let mut data = Vec::new();
            encode_scan(
                jpeg.frame(),
                jpeg.planes(),
                scan.header(),
                scan.tables(),
                &mut data,
            )
            .unwrap();
            assert_eq!(data, scan.data());
        }
        assert_eq!(restore_every_way(sample), (vec![], vec![]));
    }
}

#[test]
fn every_process_sampling_and_restart_interval() {
    let samplings: [&[(u8, u8)]; 5] = [
        &[(2, 2)],
        &[(2, 2), (1, 1), (1, 1)],
        &[(1, 3), (3, 1), (2, 1), (1, 2)],
        &[(4, 4), (3, 2)],
        &[(1, 1); 255],
    ];
    let dice = &mut Rng::with_seed(1);
    for (process, coding) in [
        (Extended, Huffman),
        (Progressive, Huffman),
        (Extended, Arithmetic),
        (Progressive, Arithmetic),
    ] {
        for (sampling, restart_interval) in
            samplings.into_iter().flat_map(|s| [(s, 0), (s, 1), (s, 7)])
        {
            let size = if sampling.len() > 4 {
                (9, 9)
            } else {
                (150, 67)
            };
            let frame = frame(process, coding, size, sampling);
            if frame.validate().is_err() {
                continue;
            }
            let planes = random_planes(&frame, dice);
            let file = file(&frame, &planes, &full_tables(restart_interval));
            for simd in Simd::available() {
                let jpeg = Decoder::new().simd(simd).decode(&file).unwrap();
                assert_eq!(
                    (jpeg.frame(), jpeg.planes(), jpeg.warnings()),
                    (&frame, &planes[..], &[][..])
                );
            }
            assert_eq!(restore_every_way(&file).1, []);
        }
    }
}

#[test]
fn runs_longer_than_one_symbol_can_code() {
    let frame = frame(Progressive, Huffman, (2048, 1100), &[(1, 1)]);
    let mut planes = [Plane::new(&frame, 0)];
    planes[0].blocks_mut()[35_000][5] = -9;
    let counts = count_symbols(&frame, &planes, &scan(0..1, (1, 63), (0, 0)), 0).unwrap();
    let used: Vec<_> = (0..256)
        .filter(|&symbol| counts.get(Class::Ac, 0)[symbol] > 0)
        .collect();
    // Runs of 32,767 and 2,233 blocks, the value, and a run of 328.
    assert_eq!(
        (used, counts.extra_bits()),
        (vec![0x44, 0x80, 0xB0, 0xE0], 14 + 11 + 4 + 8)
    );
    assert_eq!(
        decode(&file(&frame, &planes, &full_tables(0)))
            .unwrap()
            .planes(),
        planes
    );
}

#[test]
fn counts_give_the_size_of_a_scan() {
    for sample in [SAMPLES[0], SAMPLES[2]] {
        let jpeg = decode(sample).unwrap();
        for scan in jpeg.scans() {
            let counts = count_symbols(jpeg.frame(), jpeg.planes(), scan.header(), 0).unwrap();
            let mut bits = counts.extra_bits();
            for (class, slot) in [
                (Class::Dc, 0),
                (Class::Dc, 1),
                (Class::Ac, 0),
                (Class::Ac, 1),
            ] {
                for (symbol, _, len) in scan.tables().huffman(class, slot).unwrap().codewords() {
                    bits +=
                        u64::from(counts.get(class, slot)[usize::from(symbol)]) * u64::from(len);
                }
            }
            let unstuffed =
                scan.data().len() - scan.data().iter().filter(|&&byte| byte == 0xFF).count();
            assert_eq!(bits.div_ceil(8), unstuffed as u64);
        }
    }
}

/// `file` without the segments that have one of `markers`, and a stream of just those.
fn split_off(file: &[u8], markers: &[Marker]) -> (Vec<u8>, Vec<u8>) {
    let (mut kept, mut taken) = (Vec::new(), Marker::SOI.to_bytes().to_vec());
    for segment in Segments::new(file).unwrap() {
        segment.write(if markers.contains(&segment.marker()) {
            &mut taken
        } else {
            &mut kept
        });
    }
    (kept, taken)
}

#[test]
fn tables_from_elsewhere() {
    let original = decode(SAMPLES[0]).unwrap();
    let (motion_jpeg, _) = split_off(SAMPLES[0], &[Marker::DHT]);
    assert_eq!(decode(&motion_jpeg).unwrap().planes(), original.planes());

    let (abbreviated, tables) = split_off(SAMPLES[1], &[Marker::DHT, Marker::DQT]);
    let decoder = Decoder::new().tables(Tables::parse(&tables).unwrap());
    let jpeg = decoder.decode(&abbreviated).unwrap();
    assert_eq!(jpeg.planes(), original.planes());
    assert_eq!(
        jpeg.planes()[1].quantisers(),
        original.planes()[1].quantisers()
    );
}

/// Where the payload of the first segment with `marker` starts.
fn payload_offset(file: &[u8], marker: Marker) -> usize {
    Segments::new(file)
        .unwrap()
        .find(|segment| segment.marker() == marker)
        .unwrap()
        .range()
        .start
        + 4
}

#[test]
fn height_from_dnl() {
    let mut file = SAMPLES[0].to_vec();
    let height = payload_offset(&file, Marker::SOF0) + 2;
    file[height] = 0;
    assert_eq!(
        decode(&file).unwrap_err(),
        Error::Missing("DNL segment to give the height")
    );
    file.splice(file.len() - 2..file.len() - 2, [0xFF, 0xDC, 0, 4, 0, 35]);
    assert_eq!(
        decode(&file).unwrap().planes(),
        decode(SAMPLES[0]).unwrap().planes()
    );
}

#[test]
fn repeated_component_ids_are_taken_in_order() {
    for sampling in [(1, 1), (4, 4)] {
        let mut frame = frame(Extended, Huffman, (40, 40), &[sampling; 3]);
        frame
            .components
            .iter_mut()
            .for_each(|component| component.id = 7);
        let planes = random_planes(&frame, &mut Rng::with_seed(2));
        assert_eq!(
            decode(&file(&frame, &planes, &full_tables(0)))
                .unwrap()
                .planes(),
            planes
        );
    }
}

#[test]
fn other_kinds_are_named() {
    let mut file = SAMPLES[0].to_vec();
    let marker = payload_offset(&file, Marker::SOF0) - 3;
    for (code, name) in [
        (0xDE, "hierarchical"),
        (0xC5, "hierarchical"),
        (0xC3, "lossless"),
        (0xF7, "JPEG-LS"),
    ] {
        file[marker] = code;
        assert!(decode(&file).unwrap_err().to_string().contains(name));
    }
    assert_eq!(decode(b"GIF89a").unwrap_err(), Error::NotJpeg);
}

#[test]
fn limits_refuse_at_once() {
    let refusal = |file, set: fn(&mut Limits)| {
        let mut limits = Limits::default();
        set(&mut limits);
        Decoder::new()
            .limits(limits)
            .decode(file)
            .unwrap_err()
            .to_string()
    };
    assert_eq!(
        refusal(SAMPLES[2], |limits| limits.max_scans = 9),
        "over the limit of 9 scans"
    );
    assert_eq!(
        refusal(SAMPLES[2], |limits| limits.max_memory_bytes = 6911),
        "over the limit of 6911 bytes of memory"
    );
    let mut huge = SAMPLES[0].to_vec();
    let size = payload_offset(&huge, Marker::SOF0) + 1;
    huge[size..size + 4].copy_from_slice(&[0xFF, 0xDC, 0xFF, 0xDC]);
    assert_eq!(refusal(&huge, |_| {}), "over the limit of 268435456 pixels");
}

#[test]
fn illegal_files_are_refused_by_name() {
    let refusal = |process, coding, sampling: &[(u8, u8)], precision, value| {
        let mut frame = frame(process, coding, (8, 8), sampling);
        frame.precision = precision;
        let mut planes: Vec<_> = (0..sampling.len()).map(|c| Plane::new(&frame, c)).collect();
        planes[0].blocks_mut()[0][1] = value;
        let (header, mut output) = (scan(0..sampling.len().min(2), (0, 63), (0, 0)), vec![1]);
        let error =
            encode_scan(&frame, &planes, &header, &full_tables(0), &mut output).unwrap_err();
        assert_eq!(output, [1]);
        error.to_string()
    };
    assert!(refusal(Baseline, Huffman, &[(1, 1)], 12, 0).contains("baseline has 8 bits"));
    assert!(refusal(Progressive, Huffman, &[(1, 1); 5], 8, 0).contains("at most four components"));
    assert!(refusal(Extended, Huffman, &[(4, 2), (2, 2)], 8, 0).contains("ten blocks"));
    for coding in [Huffman, Arithmetic] {
        for (precision, value) in [(8, 1024), (12, -16384), (12, i16::MIN)] {
            assert!(refusal(Extended, coding, &[(1, 1)], precision, value).contains("too large"));
        }
    }
}

#[test]
fn damage_stays_within_its_restart_interval() {
    let original = decode(SAMPLES[1]).unwrap();
    let data = original.scans()[0].range();
    let second = data.start
        + original.scans()[0]
            .data()
            .windows(2)
            .position(|pair| pair == [0xFF, 0xD0])
            .unwrap()
        + 2;
    let mut file = SAMPLES[1].to_vec();
    file[second..second + 2].copy_from_slice(&[0xFF, 0x31]);
    let jpeg = decode(&file).unwrap();
    let warnings: Vec<_> = jpeg
        .warnings()
        .iter()
        .map(|w| (w.oddity(), w.range().start, w.is_damage()))
        .collect();
    assert_eq!(warnings, [(Oddity::Truncated, second, true)]);
    let (blocks, wanted) = (jpeg.planes()[1].blocks(), original.planes()[1].blocks());
    assert_eq!((&blocks[..2], &blocks[4..]), (&wanted[..2], &wanted[4..]));
    assert_eq!(blocks[3], [0; 64]);
}
