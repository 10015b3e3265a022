//! JPEG-LS: the standard's example, every option, and bad input.

mod common;

use common::{flips, noise, tight};
use ec_lossless::jpeg_ls::{
    self, ColorTransform, Interleave, MaxValueReading, Note, Options, Preset, ReadOptions,
    Structure,
};
use ec_lossless::{Error, Format, Image, Limits};

fn decode(file: &[u8]) -> Result<Image, Error> {
    jpeg_ls::decode(file, &Limits::default())
}

fn options(change: impl FnOnce(&mut Options)) -> Options {
    let mut options = Options::default();
    change(&mut options);
    options
}

/// Runs, gentle slopes and jumps over the whole range.
fn picture(width: usize, height: usize, components: usize, max_value: u16) -> Image {
    let (mut noise, range, mut value) = (noise(width as u64), u32::from(max_value) + 1, 0);
    let sample = |index: usize| {
        value = match (index / 40 % 3, noise(12)) {
            (_, 0) | (0, _) => noise(range),
            (1, _) => (value + noise(3)) % range,
            _ => 0,
        };
        value as u16
    };
    let samples: Vec<_> = (0..width * height * components).map(sample).collect();
    Image::from_interleaved(width, height, components, max_value, &samples).unwrap()
}

fn assert_round_trip(image: &Image, options: &Options) -> Vec<u8> {
    let file = jpeg_ls::encode(image, options).unwrap();
    let bound = jpeg_ls::max_encoded_len(
        image.width(),
        image.height(),
        image.planes().len(),
        image.max_value(),
    );
    assert!(file.len() <= bound);
    let decoded = decode(&file).unwrap();
    assert_eq!(
        (decoded.max_value(), decoded.planes().len()),
        (image.max_value(), image.planes().len())
    );
    for (got, source) in decoded.planes().iter().zip(image.planes()) {
        assert_eq!(
            (got.width(), got.samples().len()),
            (source.width(), source.samples().len())
        );
        let errors = got
            .samples()
            .iter()
            .zip(source.samples())
            .map(|(a, b)| a.abs_diff(*b));
        assert!(errors.max().unwrap() <= options.near.into(), "{options:?}");
    }
    file
}

#[test]
fn the_example_of_t87_annex_h() {
    let samples: [u8; 16] = [
        0, 0, 90, 74, 68, 50, 43, 205, 64, 145, 145, 145, 100, 145, 145, 145,
    ];
    let file = b"\xFF\xD8\xFF\xF7\x00\x0B\x08\x00\x04\x00\x04\x01\x01\x11\x00\
        \xFF\xDA\x00\x08\x01\x01\x00\x00\x00\x00\
        \xC0\x00\x00\x6C\x80\x20\x8E\x01\xC0\x00\x00\x57\x40\x00\x00\x6E\
        \xE6\x00\x00\x01\xBC\x18\x00\x00\x05\xD8\x00\x00\x91\x60\xFF\xD9";
    let image = Image::from_interleaved(4, 4, 1, 255, &samples).unwrap();
    assert_eq!(jpeg_ls::encode(&image, &Options::default()).unwrap(), file);
    assert_eq!(decode(file).unwrap(), image);
    assert_eq!(Format::detect(file), Some(Format::JpegLs));
}

#[test]
fn every_depth_mode_and_tolerance_round_trips() {
    for max_value in [1, 2, 3, 100, 255, 256, 1000, 4095, 65534, 65535] {
        for (width, height, components) in [
            (1, 1, 1),
            (1, 9, 3),
            (37, 11, 1),
            (13, 7, 2),
            (19, 8, 3),
            (9, 5, 4),
            (5, 3, 6),
        ] {
            let image = picture(width, height, components, max_value);
            for interleave in [Interleave::None, Interleave::Line, Interleave::Sample] {
                for (near, exact_range, restart) in [
                    (0, false, 0),
                    (0, true, 1),
                    (1, false, 3),
                    (7, true, 0),
                    (255, true, 70_000),
                ] {
                    let near = (max_value / 2).min(near) as u8;
                    assert_round_trip(
                        &image,
                        &options(|o| {
                            (o.interleave, o.near, o.exact_range, o.restart_interval) =
                                (interleave, near, exact_range, restart);
                        }),
                    );
                }
            }
        }
    }
}

#[test]
fn subsampled_planes_of_awkward_sizes_round_trip() {
    let plane = |width, height| picture(width, height, 1, 255).into_planes().remove(0);
    let planes = vec![
        ((3, 4), plane(10, 9)),
        ((1, 1), plane(4, 3)),
        ((2, 3), plane(7, 7)),
    ];
    let image = Image::from_subsampled_planes(10, 9, 255, planes).unwrap();
    assert_round_trip(&image, &options(|o| o.restart_interval = 2));
    assert_round_trip(&image, &options(|o| o.interleave = Interleave::None));
    assert!(jpeg_ls::encode(&image, &options(|o| o.interleave = Interleave::Sample)).is_err());
}

#[test]
fn colour_transforms_round_trip_and_refuse_what_they_cannot_undo() {
    for transform in [
        ColorTransform::Hp1,
        ColorTransform::Hp2,
        ColorTransform::Hp3,
    ] {
        let mut options = options(|o| o.color_transform = Some(transform));
        for max_value in [255, 65535] {
            let file = assert_round_trip(&picture(20, 9, 3, max_value), &options);
            assert_eq!(
                Structure::parse(&file).unwrap().color_transform,
                Some(transform)
            );
        }
        assert!(jpeg_ls::encode(&picture(4, 4, 1, 255), &options).is_err());
        options.near = 1;
        assert!(jpeg_ls::encode(&picture(4, 4, 3, 255), &options).is_err());
    }
}

#[test]
fn presets_change_between_scans() {
    let mut custom = Preset::default();
    (custom.thresholds, custom.reset) = ([9, 9, 9], 31);
    let options = options(|o| {
        (o.interleave, o.presets) = (Interleave::None, vec![custom, Preset::default()])
    });
    let scans = Structure::parse(&assert_round_trip(&picture(30, 9, 3, 255), &options))
        .unwrap()
        .scans;
    let found: Vec<_> = scans
        .iter()
        .map(|scan| (scan.preset.thresholds, scan.preset.reset))
        .collect();
    assert_eq!(found, [([9, 9, 9], 31), ([3, 7, 21], 64), ([3, 7, 21], 64)]);
}

#[test]
fn a_side_beyond_65535_and_very_long_runs() {
    let image = Image::from_planes(200_000, 2, 255, vec![vec![0; 400_000]]).unwrap();
    assert!(assert_round_trip(&image, &Options::default()).len() < 60);
}

#[test]
fn noise_grows_by_less_than_a_tenth() {
    let mut noise = noise(1);
    let image = Image::from_planes(
        300,
        300,
        255,
        vec![(0..90_000).map(|_| noise(256) as u16).collect()],
    )
    .unwrap();
    assert!(assert_round_trip(&image, &Options::default()).len() < 99_000);
}

#[test]
fn padding_before_the_end_is_tolerated_but_more_rows_are_not() {
    let image = picture(40, 9, 1, 255);
    let file = assert_round_trip(&image, &Options::default());
    let (body, end) = file.split_at(file.len() - 2);
    for padding in [&[0][..], &[0; 40], &[0xFF; 3], &[0, 0x55, 0xFF]] {
        assert_eq!(
            decode(&[body, padding, end, b"after"].concat()).unwrap(),
            image
        );
    }
    let with_height = |height| decode(&[&file[..8], &[height], &file[9..]].concat()).unwrap_err();
    assert!(matches!(
        with_height(5),
        Error::BadRow {
            row: 4,
            cause: "data is left over",
            ..
        }
    ));
    assert!(matches!(with_height(30), Error::BadRow { row: 9, .. }));
}

#[test]
fn a_restart_interval_given_in_samples_is_read() {
    let image = picture(10, 9, 1, 255);
    let mut file = assert_round_trip(&image, &options(|o| o.restart_interval = 2));
    assert_eq!(file[15..21], [0xFF, 0xDD, 0, 4, 0, 2]);
    file[20] = 20;
    assert_eq!(decode(&file).unwrap(), image);
}

#[test]
fn the_size_is_checked_before_decoding() {
    let mut file = jpeg_ls::encode(&picture(4, 4, 1, 255), &Options::default()).unwrap();
    file[7..11].fill(0xFF);
    assert_eq!(
        decode(&file),
        Err(Error::LimitExceeded {
            samples: 65535 * 65535,
            limit: 1 << 29
        })
    );
}

#[test]
fn every_cut_says_where_and_no_flip_panics() {
    for (interleave, near, max_value) in
        [(Interleave::Line, 0, 65535), (Interleave::Sample, 2, 200)]
    {
        let options =
            options(|o| (o.interleave, o.near, o.restart_interval) = (interleave, near, 3));
        let file = assert_round_trip(&picture(11, 5, 3, max_value), &options);
        for len in 2..file.len() {
            assert!(
                matches!(decode(&file[..len]), Err(Error::Truncated { offset, .. }) if offset == len)
            );
        }
        let refused = flips(&file).filter(|changed| jpeg_ls::decode(changed, &tight()).is_err());
        assert!(refused.count() > file.len());
    }
}

fn read(file: &[u8]) -> Result<(Image, Vec<Note>), Error> {
    jpeg_ls::read(file, &ReadOptions::default(), &Limits::default())
}

#[test]
fn a_transform_leaves_the_fourth_component_alone() {
    // HP1 stores R - G and B - G around the middle of the range.
    let stored = Image::from_interleaved(1, 1, 4, 255, &[228u8, 100, 78, 255]).unwrap();
    let named = |interleave| {
        let file = jpeg_ls::encode(&stored, &options(|o| o.interleave = interleave)).unwrap();
        read(&[&file[..2], b"\xFF\xE8\0\x07mrfx\x01", &file[2..]].concat()).unwrap()
    };
    let source = Image::from_interleaved(1, 1, 4, 255, &[200u8, 100, 50, 255]).unwrap();
    assert_eq!(named(Interleave::Line), (source.clone(), vec![]));
    assert_eq!(named(Interleave::Sample), (source, vec![]));
    assert_eq!(
        named(Interleave::None),
        (stored, vec![Note::UnusedTransform])
    );
}

/// CharLS codes the precision's whole range, and only states the `MAXVAL`.
fn as_charls(image: &Image, full_range: u16, mut options: Options) -> Vec<u8> {
    let planes = image.clone().into_planes();
    let wide = Image::from_planes(image.width(), image.height(), full_range, planes).unwrap();
    options.presets = vec![Preset::default()];
    options.presets[0].thresholds = [4, 9, 20];
    let mut file = jpeg_ls::encode(&wide, &options).unwrap();
    let at = file
        .windows(2)
        .position(|pair| pair == [0xFF, 0xF8])
        .unwrap();
    file[at + 5..at + 7].copy_from_slice(&image.max_value().to_be_bytes());
    file
}

#[test]
fn a_max_value_as_charls_codes_it_is_read() {
    for (max_value, full_range) in [(200, 255), (1000, 1023), (255, 4095), (40_000, 65535)] {
        for (components, interleave) in [
            (1, Interleave::None),
            (3, Interleave::Line),
            (4, Interleave::Sample),
        ] {
            let image = picture(30, 9, components, max_value);
            let file = as_charls(&image, full_range, options(|o| o.interleave = interleave));
            assert_eq!(read(&file).unwrap(), (image, vec![Note::CharLsMaxValue]));
        }
    }
}

#[test]
fn a_max_value_that_reads_both_ways_is_said_to() {
    let slope =
        |start: u16| Image::from_planes(8, 1, 1000, vec![(start..start + 8).collect()]).unwrap();
    let file = as_charls(&slope(700), 1023, Options::default());
    // The first error wraps around at 1,001 in place of 1,024.
    for (reading, start) in [
        (MaxValueReading::Standard, 677),
        (MaxValueReading::CharLs, 700),
    ] {
        let mut options = ReadOptions::default();
        options.preferred = reading;
        let doubt = vec![Note::AmbiguousMaxValue(reading)];
        assert_eq!(
            jpeg_ls::read(&file, &options, &Limits::default()),
            Ok((slope(start), doubt))
        );
        (options.preferred, options.only) = (MaxValueReading::Standard, Some(reading));
        assert_eq!(
            jpeg_ls::read(&file, &options, &Limits::default()),
            Ok((slope(start), vec![]))
        );
    }
    let ours = jpeg_ls::encode(&slope(677), &options(|o| o.exact_range = true)).unwrap();
    assert_eq!(read(&ours), Ok((slope(677), vec![])));
}

#[test]
fn only_the_end_marker_may_be_missing() {
    let image = picture(11, 5, 3, 255);
    let file = jpeg_ls::encode(&image, &options(|o| o.interleave = Interleave::None)).unwrap();
    let body = &file[..file.len() - 2];
    for ending in [&[][..], &[0xFF], &[0xFF; 5], &[0; 9], &file] {
        assert_eq!(
            read(&[body, ending].concat()),
            Ok((image.clone(), vec![Note::NoEndMarker]))
        );
    }
    assert_eq!(
        read(&[body, b"\xFF\xFF\xD9"].concat()),
        Ok((image, vec![Note::FillBytes]))
    );
    for len in 2..body.len() {
        assert!(
            matches!(read(&file[..len]), Err(Error::Truncated { .. })),
            "{len}"
        );
    }
}

#[test]
fn a_flat_image_needs_bytes_or_a_raised_limit() {
    let image = Image::from_planes(60_000, 200, 255, vec![vec![0; 12_000_000]]).unwrap();
    let file = assert_round_trip(&image, &Options::default());
    let mut limits = Limits::default();
    limits.max_unbacked_samples = 1 << 20;
    assert!(matches!(
        jpeg_ls::decode(&file, &limits),
        Err(Error::Unbacked { .. })
    ));
}
