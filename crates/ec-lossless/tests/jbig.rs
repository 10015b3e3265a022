//! JBIG against an encoder that follows the standard pixel by pixel.

mod common;

use common::{flips, noise, tight};
use ec_arith::binary::{BinaryEncoder, qm};
use ec_lossless::jbig::{self, Options, Template};
use ec_lossless::{Bitmap, Error, Limits};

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

/// One stripe, with typical prediction, and the adaptive pixel at `(dx, dy)`.
fn naive_stripe(page: &Bitmap, template: Template, adaptive: (isize, isize)) -> Vec<u8> {
    let (taps, typical_context) = match template {
        Template::ThreeLines => (
            [
                (-1, -2),
                (0, -2),
                (1, -2),
                (-2, -1),
                (-1, -1),
                (0, -1),
                (1, -1),
                adaptive,
                (-2, 0),
                (-1, 0),
            ],
            0x0E5,
        ),
        Template::TwoLines => (
            [
                (-3, -1),
                (-2, -1),
                (-1, -1),
                (0, -1),
                (1, -1),
                adaptive,
                (-4, 0),
                (-3, 0),
                (-2, 0),
                (-1, 0),
            ],
            0x195,
        ),
    };
    let (width, samples) = (
        page.width() as isize,
        page.to_image().into_planes().remove(0),
    );
    let black = |x, y| (0..width).contains(&x) && y >= 0 && samples[(y * width + x) as usize] == 0;
    let (mut encoder, mut contexts, mut was_typical) =
        (qm::Encoder::new(), [qm::Context::INITIAL; 1024], false);
    for y in 0..page.height() as isize {
        let typical = (0..width).all(|x| black(x, y) == black(x, y - 1));
        encoder.encode(&mut contexts[typical_context], typical == was_typical);
        was_typical = typical;
        for x in (0..width).filter(|_| !typical) {
            let context = taps.iter().fold(0, |bits, (dx, dy)| {
                2 * bits + usize::from(black(x + dx, y + dy))
            });
            encoder.encode(&mut contexts[context], black(x, y));
        }
    }
    [encoder.finish(), vec![0xFF, 2]].concat()
}

fn encode(page: &Bitmap, template: Template, stripe_height: u32) -> Vec<u8> {
    let mut options = Options::default();
    (options.template, options.stripe_height) = (template, stripe_height);
    jbig::encode(page, &options).unwrap()
}

#[test]
fn both_templates_match_the_naive_encoder_at_every_width() {
    for page in (1..140).chain([700]).map(|width| page(width, 12)) {
        for template in [Template::ThreeLines, Template::TwoLines] {
            assert_eq!(
                encode(&page, template, 12)[20..],
                naive_stripe(&page, template, (2, -1))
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
            file.extend(naive_stripe(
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
    for (at, value, word) in [
        (1, 3, "progressive"),
        (2, 8, "planes"),
        (4, 0x7F, "limit"),
        (3, 1, "not a JBIG"),
    ] {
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
