//! Lossless JPEG: streams worked out from the standard, every option, and bad input.

use ec_jpeg_entropy::lossless::{self, Image, Note, Options, Predictor, ReadOptions, Structure};
use ec_jpeg_entropy::{Coding, Error, Limits};

fn decode(file: &[u8]) -> Result<Image, Error> {
    lossless::decode(file, &Limits::default())
}

/// Small steps, with jumps to the ends and the middle of the range.
fn plane(len: usize, max_value: u16) -> Vec<u16> {
    let sample = |index: usize| {
        let hash = (index as u32 + 1).wrapping_mul(0x9E37_79B1) >> 8;
        let jumps = [0, max_value, max_value / 2 + 1, hash as u16 & max_value];
        jumps
            .get(hash as usize % 11)
            .copied()
            .unwrap_or(index as u16 & max_value)
    };
    (0..len).map(sample).collect()
}

fn subsampled(max_value: u16) -> Image {
    let planes = [
        ((3, 2), 10 * 7),
        ((1, 1), 4 * 4),
        ((2, 1), 7 * 4),
        ((2, 2), 7 * 7),
        ((1, 1), 4 * 4),
    ];
    let planes = planes.map(|(sampling, len)| (sampling, plane(len, max_value)));
    Image::from_subsampled_planes(10, 7, max_value, planes.into()).unwrap()
}

#[test]
fn the_predictors_are_those_of_table_h1() {
    let predict = |number| Predictor::from_number(number).unwrap().predict(100, 51, 60);
    assert_eq!(
        [0, 1, 2, 3, 4, 5, 6, 7].map(predict),
        [0, 100, 51, 60, 91, 95, 71, 75]
    );
}

#[test]
fn the_difference_32768_has_no_extra_bits() {
    // The codewords 0, 10 and 110 stand for the sizes 16, 2 and 0.
    let file = b"\xFF\xD8\xFF\xC3\x00\x0B\x10\x00\x02\x00\x02\x01\x01\x11\x00\
        \xFF\xC4\x00\x16\x00\x01\x01\x01\0\0\0\0\0\0\0\0\0\0\0\0\0\x10\x02\x00\
        \xFF\xDA\x00\x08\x01\x01\x00\x01\x00\x00\x46\x7F\xFF\xD9";
    // 0, 10 00, 110, 0: the differences 32768, -3, 0 and 32768.
    let planes = decode(file).unwrap().into_planes();
    assert_eq!(planes, [[0, 65533, 0, 32768]]);
    let (structure, mut data) = (
        Structure::parse(file, &Limits::default()).unwrap(),
        Vec::new(),
    );
    structure.scans[0]
        .encode(&structure.frame, &planes, &mut data)
        .unwrap();
    assert_eq!(data, [0x46, 0x7F]);
}

#[test]
fn every_depth_predictor_and_layout_round_trips() {
    for (bits, number) in (2..=16).flat_map(|bits| (0..8).map(move |number| (bits, number))) {
        let image = subsampled(u16::MAX >> (16 - bits));
        for (coding, variant) in [Coding::Huffman, Coding::Arithmetic]
            .into_iter()
            .flat_map(|c| [0, 1, 2].map(|v| (c, v)))
        {
            let mut options = Options::default();
            (options.coding, options.predictor) = (coding, Predictor::from_number(number));
            (options.interleaved, options.restart_rows) = (variant != 1, variant);
            options.point_transform = u8::from(variant == 2);
            let file = lossless::encode(&image, &options).unwrap();
            assert!(file.len() <= lossless::max_encoded_len(10, 7, 5, coding));
            let kept = |plane: &Vec<u16>| {
                plane
                    .iter()
                    .map(|s| s & u16::MAX << options.point_transform)
                    .collect()
            };
            let expected: Vec<Vec<_>> = image.planes().iter().map(kept).collect();
            assert_eq!(
                decode(&file).unwrap().planes(),
                expected,
                "{bits} bits, {options:?}"
            );
        }
    }
}

#[test]
fn the_encoder_finds_the_predictor_that_suits_the_picture() {
    let line = plane(64, 255);
    let chosen = |sample: &dyn Fn(usize) -> u16| {
        let image =
            Image::from_planes(64, 64, 1023, vec![(0..4096).map(sample).collect()]).unwrap();
        let file = lossless::encode(&image, &Options::default()).unwrap();
        Structure::parse(&file, &Limits::default()).unwrap().scans[0]
            .header
            .start
    };
    assert_eq!(chosen(&|i| line[i / 64]), 1);
    assert_eq!(chosen(&|i| line[i % 64]), 2);
    assert_eq!(chosen(&|i| line[(i + 63 * (i / 64)) % 64]), 3);
    assert_eq!(chosen(&|i| line[i % 64] + line[i / 64]), 4);
}

#[test]
fn an_odd_maximum_value_is_kept_and_what_does_not_fit_is_refused() {
    for max_value in [1, 1000] {
        let image = Image::from_planes(2, 1, max_value, vec![vec![0, 1]]).unwrap();
        assert_eq!(
            decode(&lossless::encode(&image, &Options::default()).unwrap()).unwrap(),
            image
        );
    }
    assert!(Image::from_planes(65536, 1, 255, vec![vec![0; 65536]]).is_err());
    assert!(Image::from_planes(1, 1, 255, vec![vec![256]]).is_err());
    assert!(Image::from_planes(2, 1, 255, vec![vec![0]]).is_err());
}

#[test]
fn cuts_damage_and_false_sizes_say_where() {
    let image = Image::from_planes(20, 10, 255, vec![plane(200, 255)]).unwrap();
    let file = lossless::encode(&image, &Options::default()).unwrap();
    for len in 2..file.len() {
        assert!(
            matches!(decode(&file[..len]), Err(Error::CutShort { offset, .. }) if offset == len)
        );
    }
    let with_size = |size: [u8; 4]| decode(&[&file[..7], &size, &file[11..]].concat()).unwrap_err();
    assert!(matches!(
        with_size([0, 30, 0, 20]),
        Error::BadRow { row: 10, .. }
    ));
    assert!(matches!(
        with_size([0, 5, 0, 20]),
        Error::BadRow { row: 4, .. }
    ));
    assert!(matches!(with_size([255; 4]), Error::LimitExceeded { .. }));
}

#[test]
fn no_flipped_bit_panics() {
    let (mut options, mut limits) = (Options::default(), Limits::default());
    (options.restart_rows, limits.max_pixels) = (2, 1 << 12);
    for coding in [Coding::Huffman, Coding::Arithmetic] {
        options.coding = coding;
        let file = lossless::encode(&subsampled(65535), &options).unwrap();
        let refused = (0..8 * file.len()).filter(|bit| {
            let mut changed = file.clone();
            changed[bit / 8] ^= 1 << (bit % 8);
            lossless::decode(&changed, &limits).is_err()
        });
        assert!(refused.count() > 200);
    }
}

fn read(
    file: &[u8],
    change: impl FnOnce(&mut ReadOptions),
) -> Result<(Vec<Vec<u16>>, Vec<Note>), Error> {
    let mut options = ReadOptions::default();
    change(&mut options);
    lossless::read(file, &options, &Limits::default())
        .map(|(image, notes)| (image.into_planes(), notes))
}

/// A file of 8 x 6 samples that declares `bits`, whatever they hold. It has no Adobe segment.
fn declaring(bits: u8, planes: &[Vec<u16>], mut options: Options, wraps_early: bool) -> Vec<u8> {
    // Arithmetic coding has no table that could lack a size.
    options.coding = Coding::Arithmetic;
    let blank = Image::from_planes(8, 6, (1 << bits) - 1, vec![vec![0; 48]; planes.len()]).unwrap();
    let file = lossless::encode(&blank, &options).unwrap();
    let Structure {
        frame, mut scans, ..
    } = Structure::parse(&file, &Limits::default()).unwrap();
    let start = file
        .windows(2)
        .position(|pair| pair == [0xFF, 0xCB])
        .unwrap();
    let mut output = [&file[..2], &file[start..scans[0].data.start]].concat();
    scans[0].wraps_early = wraps_early;
    scans[0].encode(&frame, planes, &mut output).unwrap();
    [output, vec![0xFF, 0xD9]].concat()
}

#[test]
fn samples_beyond_the_precision_are_predicted_modulo_65536() {
    for (number, bits) in (1..=7).flat_map(|number| [(number, 8), (number, 12)]) {
        for (point_transform, restart_rows) in [(0, 0), (0, 2), (2, 2)] {
            let signed =
                (0..48).map(|index| ((20 - index * 7 % 45) << point_transform) as i16 as u16);
            let (planes, mut options) = (vec![signed.collect()], Options::default());
            options.predictor = Predictor::from_number(number);
            (options.point_transform, options.restart_rows) = (point_transform, restart_rows);
            let file = declaring(bits, &planes, options, false);
            assert_eq!(
                read(&file, |_| {}),
                Ok((planes, vec![Note::BeyondPrecision(bits)]))
            );
            assert_eq!(decode(&file).unwrap().max_value(), 65535);
        }
    }
}

#[test]
fn differences_that_wrap_early_are_still_read() {
    let mut options = Options::default();
    options.predictor = Some(Predictor::Average);
    let (bytes, deep) = (vec![plane(48, 255)], vec![plane(48, 4095)]);
    let file = declaring(8, &bytes, options.clone(), true);
    assert_eq!(
        read(&file, |_| {}),
        Ok((bytes, vec![Note::WrappedEarly(8)]))
    );
    let file = declaring(12, &deep, options, true);
    assert_eq!(read(&file, |_| {}).unwrap().1, [Note::BeyondPrecision(12)]);
    assert_eq!(
        read(&file, |o| o.wraps_early = Some(true)),
        Ok((deep, vec![]))
    );
}

#[test]
fn ffmpeg_rgb_without_its_comment_is_named_and_undone_on_request() {
    // (R + 2 G + B) / 4, then B - G and R - G around 256.
    let stored = [199, 200, 243].map(|sample| vec![sample; 48]).to_vec();
    let rgb = [204, 217, 161].map(|sample| vec![sample; 48]).to_vec();
    let file = declaring(9, &stored, Options::default(), true);
    assert_eq!(
        read(&file, |_| {}),
        Ok((stored.clone(), vec![Note::LikeFfmpegRgb]))
    );
    assert_eq!(
        read(&file, |o| o.ffmpeg_rgb = true),
        Ok((rgb.clone(), vec![]))
    );
    let commented = [&file[..2], b"\xFF\xFE\0\x06Lavc", &file[2..]].concat();
    assert_eq!(read(&commented, |_| {}), Ok((rgb, vec![])));
    let other = declaring(10, &stored, Options::default(), false);
    assert!(read(&other, |o| o.ffmpeg_rgb = true).is_err());
}

#[test]
fn only_the_end_marker_may_be_missing() {
    let planes = vec![plane(200, 255)];
    let image = Image::from_planes(20, 10, 255, planes.clone()).unwrap();
    let mut options = Options::default();
    let file = lossless::encode(&image, &options).unwrap();
    let body = &file[..file.len() - 2];
    for (ending, note) in [
        (&[][..], Note::NoEndMarker),
        (&[0xFF], Note::NoEndMarker),
        (&[0; 9], Note::NoEndMarker),
        (&file, Note::NoEndMarker),
        (b"\xFF\xFF\xFF\xD9", Note::FillBytes),
        (b"\xFF\0\xFF\0\xFF\0\xFF\0\xFF\0\xFF\xD9", Note::FillBytes),
    ] {
        assert_eq!(
            read(&[body, ending].concat(), |_| {}),
            Ok((planes.clone(), vec![note]))
        );
    }
    for len in 2..body.len() {
        assert!(matches!(
            read(&file[..len], |_| {}),
            Err(Error::CutShort { .. })
        ));
    }
    options.coding = Coding::Arithmetic;
    let file = lossless::encode(&image, &options).unwrap();
    assert!(matches!(
        read(&file[..file.len() - 2], |_| {}),
        Err(Error::CutShort { .. })
    ));
}

#[test]
fn arithmetic_coding_needs_data_for_a_huge_picture() {
    let mut options = Options::default();
    (options.coding, options.predictor) = (Coding::Arithmetic, Some(Predictor::Left));
    let flat = vec![vec![0; 2100 * 2100]];
    let image = Image::from_planes(2100, 2100, 255, flat.clone()).unwrap();
    let mut file = lossless::encode(&image, &options).unwrap();
    assert!(file.len() < 50 && read(&file, |_| {}) == Ok((flat, vec![])));
    let structure = Structure::parse(&file, &Limits::default()).unwrap();
    assert!(matches!(
        structure.decode_planes(&file),
        Err(Error::LimitExceeded { .. })
    ));
    file[7..11].copy_from_slice(&[0x40, 0, 0x40, 0]);
    assert!(matches!(decode(&file), Err(Error::LimitExceeded { .. })));

    // A steep ramp has few bytes too, and many decisions a sample.
    let ramp = (0..400 * 400)
        .map(|index| (index % 400 * 128) as u16)
        .collect();
    let file = lossless::encode(
        &Image::from_planes(400, 400, 65535, vec![ramp]).unwrap(),
        &options,
    )
    .unwrap();
    assert!(read(&file, |_| {}).is_ok());
    assert!(read(&file, |o| o.max_unbacked_decisions = 400 * 400).is_err());
}
