//! JBIG against the plain encoder and the standard's test image, and on bad input.

#[allow(
    clippy::field_reassign_with_default,
    reason = "its other users are outside the crate, where `Limits` has no literal"
)]
#[path = "../../tests/common/mod.rs"]
mod common;

use alloc::string::ToString;
use alloc::vec;
use alloc::vec::Vec;

use self::common::{flips, noise, tight};
use super::plain;
use crate::jbig::{self, Options, Template};
use crate::{Bitmap, Error, Image, Limits};

fn decode(file: &[u8]) -> Result<Bitmap, Error> {
    jbig::decode(file, &Limits::default())
}

/// White, with specks, busy patches and repeated rows.
fn page(width: usize, height: usize) -> Bitmap {
    let (mut noise, stride) = (noise(width as u64), width.div_ceil(8));
    let mut bytes = Vec::new();
    for at in 0..stride * height {
        bytes.push(match (at / stride % 5, noise(20)) {
            (3, _) => bytes[at - stride],
            (_, 0) => 1 << noise(8),
            _ if at % stride % 16 < 3 => noise(256) as u8,
            _ => 0,
        });
    }
    Bitmap::new(width, height, bytes).unwrap()
}

fn encode(page: &Bitmap, template: Template, stripe_height: u32) -> Vec<u8> {
    let mut options = Options::default();
    (options.template, options.stripe_height) = (template, stripe_height);
    jbig::encode(page, &options).unwrap()
}

#[test]
fn both_templates_match_the_plain_encoder_at_every_width() {
    for page in (1..140).chain([700]).map(|width| page(width, 12)) {
        for template in [Template::ThreeLines, Template::TwoLines] {
            assert_eq!(
                encode(&page, template, 12)[20..],
                plain::encode_stripe(&page, template, plain::AT_HOME)
            );
            for stripe_height in [1, 5, u32::MAX] {
                let file = encode(&page, template, stripe_height);
                assert!(file.len() <= jbig::max_encoded_len(page.width(), 12));
                assert_eq!(decode(&file).unwrap(), page);
            }
        }
    }
}

#[test]
fn the_adaptive_pixel_moves_near_far_and_up() {
    let page = page(300, 30);
    for template in [Template::ThreeLines, Template::TwoLines] {
        for (left, up) in [(5i8, 0u8), (63, 0), (64, 0), (127, 0), (-9, 3), (0, 20)] {
            let mut file = encode(&page, template, 30)[..20].to_vec();
            (file[16], file[17]) = (127, 20);
            file.extend([0xFF, 6, 0, 0, 0, 0, left as u8, up]);
            file.extend(plain::encode_stripe(
                &page,
                template,
                (-isize::from(left), -isize::from(up)),
            ));
            assert_eq!(decode(&file).unwrap(), page, "{left} {up}");
            (file[16], file[17]) = (4, 2);
            assert!(matches!(
                decode(&file),
                Err(Error::Damaged { offset: 20, .. })
            ));
        }
    }
}

#[test]
fn a_late_newlen_gives_the_height() {
    let page = page(50, 21);
    let mut file = encode(&page, Template::ThreeLines, 8);
    file[8..12].fill(0xFF);
    file.extend([
        0xFF, 7, 0, 0, 0, 2, 0xFF, 0xFF, 0xFF, 5, 0, 0, 0, 21, 0xFF, 2,
    ]);
    assert!(decode(&file).unwrap_err().to_string().contains("NEWLEN"));
    file[19] |= 0x20;
    assert_eq!(decode(&file).unwrap(), page);
}

#[test]
fn what_is_refused_is_named() {
    let file = encode(&page(9, 9), Template::ThreeLines, 128);
    for (at, value, word) in [(2, 8, "planes"), (4, 0x7F, "limit"), (3, 1, "not a JBIG")] {
        let changed = [&file[..at], &[value], &file[at + 1..]].concat();
        assert!(
            decode(&changed).unwrap_err().to_string().contains(word),
            "{word}"
        );
    }
}

#[test]
fn every_cut_says_where_and_no_flip_panics() {
    let file = encode(&page(70, 12), Template::ThreeLines, 5);
    for len in 0..file.len() {
        assert!(
            matches!(decode(&file[..len]), Err(Error::Truncated { offset, .. }) if offset == len)
        );
    }
    assert!(
        flips(&file)
            .filter(|changed| jbig::decode(changed, &tight()).is_err())
            .count()
            > 100
    );
}

/// The test image of T.82 7.2.1: white, then noise, then noise that repeats after 8 pixels.
fn standard_test_image() -> Bitmap {
    let (mut bytes, mut register) = (vec![0; 245 * 192], 1u32);
    for (y, column) in (192..1951).flat_map(|y| (0..245).map(move |column| (y, column))) {
        let mut pixel = || {
            register = register << 1 | (register & 0x8805).count_ones() & 1;
            u8::from(register & 3 == 0)
        };
        bytes.push(match y < 1023 || column % 4 == 0 {
            true => (0..8).fold(0, |byte, _| byte << 1 | pixel()),
            false => bytes[bytes.len() - 1],
        });
    }
    Bitmap::new(1960, 1951, bytes).unwrap()
}

#[test]
fn the_test_image_of_t82_has_its_published_sizes() {
    let page = standard_test_image();
    let mut options = Options::default();
    let moved = jbig::encode(&page, &options).unwrap();
    // The standard's encoder moves the adaptive pixel a stripe late.
    assert!(moved.len() < 253_653, "{}", moved.len());
    assert_eq!(decode(&moved).unwrap(), page);
    (options.typical_prediction, options.moves_adaptive_pixel) = (false, false);
    options.stripe_height = 1951;
    for (template, len) in [
        (Template::ThreeLines, 317_384),
        (Template::TwoLines, 317_132),
    ] {
        options.template = template;
        assert_eq!(jbig::encode(&page, &options).unwrap().len(), len);
    }
}

#[test]
fn the_encoder_finds_the_period_of_tiles() {
    for (period, template) in [
        (7, Template::ThreeLines),
        (63, Template::TwoLines),
        (127, Template::ThreeLines),
    ] {
        let mut noise = noise(period as u64);
        let tile: Vec<_> = (0..period * 40).map(|_| noise(2) as u16).collect();
        // White margins make the coder switch between runs and single pixels.
        let sample = |at: usize| match at % 1000 {
            x @ 150..800 => tile[at / 1000 * period + x % period],
            _ => 1,
        };
        let image =
            Image::from_planes(1000, 40, 1, vec![(0..40_000).map(sample).collect()]).unwrap();
        let page = Bitmap::from_image(&image).unwrap();
        let file = encode(&page, template, 40);
        let back = file[26];
        assert_eq!((file[16], &file[20..22]), (back, &[0xFF, 6][..]));
        assert_eq!(usize::from(back), period);
        assert_eq!(
            file[28..],
            plain::encode_stripe(&page, template, (-isize::from(back), 0))
        );
        assert_eq!(decode(&file).unwrap(), page);
    }
}

#[test]
fn a_few_bytes_stand_for_a_blank_page_but_not_for_endless_work() {
    let claim = |layers: u8, width: u32, height: u32| {
        let sizes = [width, height, height].map(u32::to_be_bytes).concat();
        [
            &[0, layers, 1, 0],
            &sizes[..],
            &[0; 4],
            &b"\x5A\xFF\x02".repeat(1 + usize::from(layers)),
        ]
        .concat()
    };
    for file in [
        claim(0, 1, 1 << 29),
        claim(0, 1 << 29, 1),
        claim(0, 15_000, 15_000),
        claim(5, 12_000, 12_000),
    ] {
        assert!(
            matches!(decode(&file), Err(Error::Unbacked { .. })),
            "{file:?}"
        );
    }
    // A4 at 1,200 dpi, and the tallest tile of a `.ec` file.
    for (stride, height, byte) in [(1240, 14_032, 0), (1240, 14_032, 0xFF), (1, 1 << 20, 0x55)] {
        let mut bytes = vec![byte; stride * height];
        if stride == 1 {
            bytes.iter_mut().step_by(2).for_each(|byte| *byte = !*byte);
        }
        let page = Bitmap::new(8 * stride, height, bytes).unwrap();
        let file = encode(&page, Template::ThreeLines, u32::MAX);
        assert!(file.len() < 100 && decode(&file).unwrap() == page);
    }
}
