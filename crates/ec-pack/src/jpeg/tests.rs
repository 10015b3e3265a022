use ec_jpeg_entropy::{Coding, Frame, Marker, Oddity, Plane, Process, Segment, Segments};

use super::*;
use crate::Limits;

/// A picture with smooth DC and a few small AC values a block.
fn picture(
    width: u16,
    height: u16,
    process: Process,
    coding: Coding,
    restart_interval: u16,
) -> Vec<u8> {
    let mut frame = Frame::new(width, height, &[(2, 2), (1, 1), (1, 1)]);
    (frame.process, frame.coding) = (process, coding);
    let block = |x: usize, y: usize| {
        let noise = |k: usize| scramble(x << 20 | y << 6 | k);
        std::array::from_fn(|k| match k {
            0 => (3 * x + y) as i16 % 500,
            _ if k < 12 + x % 9 => (noise(k) % 7) as i16 - 3,
            _ => 0,
        })
    };
    let planes: Vec<_> = (0..3)
        .map(|c| Plane::from_fn(&frame, c, [8; 64], block))
        .collect();
    let encoder = ec_jpeg_entropy::Encoder::new().restart_interval(restart_interval);
    encoder.encode(&frame, &planes).unwrap()
}

fn baseline(width: u16, height: u16) -> Vec<u8> {
    picture(width, height, Process::Baseline, Coding::Huffman, 0)
}

fn noise(len: usize) -> Vec<u8> {
    (0..len).map(|index| (scramble(index) >> 8) as u8).collect()
}

fn scramble(seed: usize) -> u32 {
    twox_hash::XxHash3_64::oneshot(&(seed as u64).to_le_bytes()) as u32
}

/// `file` with a segment after its SOI.
fn with_segment(file: &[u8], marker: Marker, payload: &[u8]) -> Vec<u8> {
    let mut output = file[..2].to_vec();
    Segment::new(marker, payload).unwrap().write(&mut output);
    [&output, &file[2..]].concat()
}

fn decoded(payload: &[u8], len: usize) -> Result<Vec<u8>, Error> {
    let mut output = Vec::new();
    let allowance = Allowance::new(&Options::default());
    decode(payload, len, &allowance, &mut output).map(|()| output)
}

/// The payload, which has been seen to decode to `input`, or `None` if the codec declines.
fn round_trip(input: &[u8], level: Level, parts: usize) -> Option<Vec<u8>> {
    let mut payload = Vec::new();
    let options = Options::default().level(level).jpeg_parts(parts);
    encode(input, &options, &mut Passed::default(), &mut payload).then(|| {
        assert!(decoded(&payload, input.len()).unwrap() == input);
        payload
    })
}

fn modelled(input: &[u8]) -> Vec<Modelled> {
    let pictures = inspect(input, &Limits::default()).into_iter();
    pictures.map(|picture| picture.outcome.unwrap()).collect()
}

#[test]
fn every_process_is_modelled_at_every_level() {
    for process in [Process::Extended, Process::Progressive] {
        for (coding, restart_interval) in [
            (Coding::Huffman, 0),
            (Coding::Huffman, 3),
            (Coding::Arithmetic, 3),
        ] {
            let file = picture(200, 150, process, coding, restart_interval);
            for &level in Level::ALL {
                round_trip(&file, level, 1).unwrap();
            }
            assert_eq!(modelled(&file)[0].unmodelled, []);
        }
    }
}

#[test]
fn parts_do_not_depend_on_threads() {
    // Far more threads than there can be frames in other tests, so that some are spare.
    let on_threads = |threads, file: &[u8]| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build();
        pool.unwrap()
            .install(|| round_trip(file, Level::Fast, 4).unwrap())
    };
    for (process, restart_interval) in [
        (Process::Baseline, 0),
        (Process::Baseline, 5),
        (Process::Progressive, 0),
    ] {
        let file = picture(40, 2000, process, Coding::Huffman, restart_interval);
        for file in [&file[..], &file[..file.len() * 3 / 4]] {
            let payload = on_threads(1, file);
            assert!(payload == on_threads(32, file));
            let sections = Payload::parse(&payload).unwrap();
            let index = sections.index.decode(1 << 20).unwrap();
            let entries = index::read(&index, sections.coefficients, file.len()).unwrap();
            assert_eq!(entries[0].parts.len(), 4);
        }
    }
}

#[test]
fn pictures_inside_after_and_between_other_bytes() {
    let icon = baseline(48, 32);
    let thumbnail = with_segment(&baseline(64, 48), Marker::app(1), &icon);
    let exif = [b"Exif\0\0", &thumbnail[..], b"maker note"].concat();
    let main = with_segment(&baseline(160, 96), Marker::app(1), &exif);
    let cut = &main[..main.len() - 500];
    let input = [&noise(700), &main[..], cut, &icon, &icon, &noise(300_000)].concat();
    let widths: Vec<_> = modelled(&input)
        .iter()
        .map(|picture| picture.frame.width)
        .collect();
    assert_eq!(widths, [160, 64, 48, 160, 64, 48, 48, 48]);
    for &level in Level::ALL {
        assert!(round_trip(&input, level, 1).unwrap().len() < input.len() + main.len() / 4);
    }
}

#[test]
fn junk_and_metadata_between_any_segments() {
    let file = picture(64, 48, Process::Progressive, Coding::Huffman, 0);
    let mut comment = Vec::new();
    Segment::new(Marker::COM, &[b'c'; 300])
        .unwrap()
        .write(&mut comment);
    let bad_scan = b"\xFF\xDA\0\x08\x01\x77\0\0\x3F\0data";
    let extras: [&[u8]; 6] = [
        b"\xFF\xFF",
        b"junk",
        &[7; 300],
        &comment,
        b"\xFF\xC4\0\x02\xFF\xDB\0\x02",
        bad_scan,
    ];
    for segment in Segments::new(&file).unwrap().skip(2) {
        for extra in extras {
            let (head, tail) = file.split_at(segment.range().start);
            let input = [head, extra, tail].concat();
            round_trip(&input, Level::Fast, 1).unwrap();
            let picture = &modelled(&input)[0];
            assert_eq!(picture.modelled_bytes(), modelled(&file)[0].scan_bytes);
        }
    }
}

#[test]
fn a_cut_file_pays_only_for_the_rows_it_has() {
    let (tall, short) = (baseline(64, 4000), baseline(64, 64));
    let cut = &tall[..short.len()];
    let len = |file| round_trip(file, Level::Fast, 1).unwrap().len();
    assert!(len(cut) < len(&short) + 120);
    assert_eq!(modelled(cut)[0].unmodelled[0].oddity(), Oddity::Truncated);
    for len in (0..short.len()).step_by(13) {
        round_trip(&short[..len], Level::Fast, 1);
    }
}

#[test]
fn claims_without_data_are_declined() {
    let refusal = |input: &[u8]| {
        assert_eq!(round_trip(input, Level::Fast, 1), None);
        inspect(input, &Limits::default())
            .remove(0)
            .outcome
            .unwrap_err()
            .to_string()
    };
    for (coding, size, cause) in [
        (Coding::Huffman, [0xFF, 0xDC, 0xFF, 0xDC], "pixels"),
        (
            Coding::Huffman,
            [0x0F, 0x00, 0xFF, 0xDC],
            "more blocks than bytes",
        ),
        (
            Coding::Arithmetic,
            [0x3F, 0x00, 0x3F, 0x00],
            "more blocks than bytes",
        ),
    ] {
        let mut file = picture(16, 16, Process::Extended, coding, 0);
        let sof = Segments::new(&file)
            .unwrap()
            .find(|segment| segment.marker().is_sof());
        let at = sof.unwrap().range().start + 5;
        file[at..at + 4].copy_from_slice(&size);
        assert!(refusal(&file).contains(cause), "{}", refusal(&file));
    }
    let file = baseline(16, 16);
    let sos = Segments::new(&file)
        .unwrap()
        .find(|segment| segment.marker() == Marker::SOS)
        .unwrap();
    let empty_scan = &file[sos.range().start..sos.range().end - sos.data().len()];
    assert!(
        refusal(&[&file[..sos.range().start], &empty_scan.repeat(5000)].concat()).contains("scans")
    );
}

#[test]
fn a_damaged_payload_never_panics() {
    let thumbnail = picture(16, 16, Process::Progressive, Coding::Huffman, 0);
    let file = with_segment(&baseline(16, 300), Marker::app(1), &thumbnail);
    let input = &file[..file.len() - 9];
    let payload = round_trip(input, Level::Fast, 2).unwrap();
    let headers_len = payload.len() - Payload::parse(&payload).unwrap().coefficients.len();
    for at in 0..headers_len + 8 {
        assert!(decoded(&payload[..at], input.len()).is_err());
        for bit in [0, 1 + at % 6, 7] {
            let mut damaged = payload.clone();
            damaged[at] ^= 1 << bit;
            // Wrong bytes are for the container's checksum to find.
            assert!(decoded(&damaged, input.len()).map_or(0, |bytes| bytes.len()) <= input.len());
        }
    }
}

#[test]
fn a_picture_that_repeats_is_coded_as_bytes() {
    let frame = Frame::new(1024, 1024, &[(1, 1)]);
    // Blocks that look like none of their neighbours, and come round every eleven.
    let block =
        |x, y: usize| std::array::from_fn(|k| (scramble((x + 128 * y) % 11 * 64 + k) % 2) as i16);
    let file =
        ec_jpeg_entropy::encode(&frame, &[Plane::from_fn(&frame, 0, [1; 64], block)]).unwrap();
    assert!(round_trip(&file, Level::Default, 1).unwrap().len() < file.len() / 100);
}

#[test]
fn a_repeated_picture_is_stored_once() {
    let (thumbnail, main) = (baseline(96, 64), baseline(64, 64));
    let once = with_segment(&main, Marker::app(1), &thumbnail);
    let copy = with_segment(&thumbnail, Marker::COM, b"other headers");
    let twice = with_segment(&once, Marker::app(13), &copy);
    let coefficients = |file| {
        let payload = round_trip(file, Level::Fast, 1).unwrap();
        Payload::parse(&payload).unwrap().coefficients.to_vec()
    };
    assert!(coefficients(&twice) == coefficients(&once));
}

#[test]
fn sections_add_up() {
    let payload = round_trip(&[baseline(64, 64), noise(1000)].concat(), Level::Default, 1).unwrap();
    let sections = sections(&payload).unwrap();
    assert_eq!(
        sections.iter().map(|section| section.1).sum::<usize>(),
        payload.len()
    );
    assert_eq!(sections[2], ("metadata and other bytes", 1002));
}

#[test]
fn a_limit_on_the_output_bounds_the_blocks_and_the_stripe() {
    let restores = |(width, height), max_output_bytes| {
        let frame = Frame::new(width, height, &[(1, 1)]);
        let plane = Plane::from_fn(&frame, 0, [8; 64], |_, _| [0; 64]);
        let file = ec_jpeg_entropy::encode(&frame, &[plane]).unwrap();
        let payload = round_trip(&file, Level::Fast, 1).unwrap();
        let limits = Limits {
            max_output_bytes,
            ..Limits::default()
        };
        let allowance = Allowance::new(&Options::default().limits(limits));
        let restored = || decode(&payload, file.len(), &allowance, &mut Vec::new());
        let mut outcomes = std::iter::repeat_with(restored).take(9).enumerate();
        let refusal = outcomes.find(|(_, outcome)| outcome.is_err());
        assert!(matches!(
            refusal,
            Some((_, Err(Error::LimitExceeded { .. })))
        ));
        refusal.map(|(times, _)| times)
    };
    // Both have 131,056 blocks, which cost 4 samples each, and 16 while they are held.
    assert_eq!(restores((128, 65_528), 1000), Some(2));
    assert_eq!(restores((65_528, 128), 1000), Some(0));
}

#[test]
fn the_dictionary_makes_a_standard_table_nearly_free() {
    let (mut segment, mut coded) = (vec![0xFF, 0xC4, 0, 181], Vec::new());
    ec_jpeg_entropy::annex_k::LUMINANCE_AC.write(ec_jpeg_entropy::Class::Ac, 0, &mut segment);
    stream::METADATA.encode(&segment, &mut coded);
    assert!(coded.len() <= 16);
}

#[test]
fn the_dictionary_is_that_of_the_release() {
    let hash = twox_hash::XxHash3_64::oneshot(include_bytes!("metadata.bin"));
    assert_eq!(hash, 17_015_072_289_340_064_625);
}
