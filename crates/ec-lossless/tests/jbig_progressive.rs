//! Progressive JBIG and bit planes. The files are what `pbmtojbg` makes of the pictures drawn here.

use ec_lossless::jbig::{self, PlaneCode};
use ec_lossless::{Bitmap, Error, Image, Limits};

/// `-d 2 -s 3`: three layers of two stripes, with typical and deterministic prediction.
const DISC: &[u8] =
    b"\x00\x02\x01\x00\x00\x00\x00\x29\x00\x00\x00\x13\x00\x00\x00\x03\x08\x00\x03\x1C\xC2\x3F\
    \x47\x2E\x0C\xFF\x02\xB1\x1D\xDC\xFF\x02\x4B\xD9\x02\x3B\xEC\x1F\xC6\x1B\x8C\x5D\x80\xFF\
    \x02\x7C\xC4\x86\x1B\x45\x80\xFF\x02\x52\x4F\xF7\x28\x2F\x1B\x9B\xC8\xB6\x07\x5C\x18\x23\
    \x99\xE4\xB9\x97\x3C\xFF\x02\x58\xCB\xDC\x43\xBC\x93\x4A\xB3\x33\x40\xFF\x02";

/// The same with `-r`, which resets after every stripe.
const DISC_WITH_RESETS: &[u8] =
    b"\x00\x02\x01\x00\x00\x00\x00\x29\x00\x00\x00\x13\x00\x00\x00\x03\x08\x00\x03\x1C\xC2\x3F\
    \x47\x2E\x0C\xFF\x03\xC3\xEB\x05\x80\xFF\x03\x4B\xD9\x02\x3B\xEC\x1F\xC6\x1B\x8C\x5D\x80\
    \xFF\x03\x1B\x06\x19\x34\xE9\x8C\xFF\x03\x52\x4F\xF7\x28\x2F\x1B\x9B\xC8\xB6\x07\x5C\x18\
    \x23\x99\xE4\xB9\x97\x3C\xFF\x03\x1D\xB1\xE2\x80\x73\x71\x58\x69\xF3\x88\x37\x82\x48\xFF\
    \x03";

/// `-d 1 -s 50 -m 16`: the adaptive pixel moves within the higher layer.
const BARS: &[u8] =
    b"\x00\x01\x01\x00\x00\x00\x04\x4C\x00\x00\x00\x06\x00\x00\x00\x32\x10\x00\x03\x1C\xFF\x00\
    \xCE\x03\xB8\x1C\x41\x20\x8F\x3B\xDE\xF7\xBD\xEF\x7B\xDE\xF7\xBD\xEF\x7B\xDE\xF7\xBD\xEF\
    \x7B\xDE\xF7\xBD\xEF\x7B\xDE\xF7\xBD\xEF\x7B\xDE\xF7\xBD\xEF\x7B\xDE\xF7\xBD\xEF\x7B\xDE\
    \xF7\xBD\xEF\x7B\xDE\xFB\xFF\x02\xFF\x06\x00\x00\x00\x04\x0E\x00\xA3\x12\x18\x00\x00\x02\
    \x9F\xA8\xC0\x00\x00\x07\xBC\x0B\x00\x4F\x61\xFF\x00\xF8\x8A\xE2\x34\xB6\xFF\x02";

/// `-d 1 -s 1` on 4 x 3 samples that count from 0 to 7: two stripes, two layers and three planes.
const COUNTING: &[u8] =
    b"\x00\x01\x03\x00\x00\x00\x00\x04\x00\x00\x00\x03\x00\x00\x00\x01\x08\x00\x03\x1C\xF0\xFF\
    \x02\xF0\xFF\x02\xE0\xFF\x02\x80\xFF\x02\xFF\x02\xE0\xFF\x02\x50\xFF\x02\x70\xFF\x02\x98\
    \xFF\x02\x50\xFF\x02\x70\xFF\x02\xA0\xFF\x02";

fn draw(width: usize, height: usize, is_black: impl Fn(usize, usize) -> bool) -> Bitmap {
    let samples = (0..width * height).map(|at| u16::from(!is_black(at % width, at / width)));
    Bitmap::from_image(&Image::from_planes(width, height, 1, vec![samples.collect()]).unwrap())
        .unwrap()
}

fn disc() -> Bitmap {
    draw(41, 19, |x, y| {
        x.abs_diff(12).pow(2) + y.abs_diff(9).pow(2) < 60 || (x > 34 && x * y % 7 < 2)
    })
}

fn decode(file: &[u8]) -> Result<Bitmap, Error> {
    jbig::decode(file, &Limits::default())
}

/// The stripes of a file that has no other markers.
fn stripes(file: &[u8]) -> Vec<&[u8]> {
    let mut last = 0;
    file[20..]
        .split_inclusive(|&byte| std::mem::replace(&mut last, byte) == 0xFF && byte == 2)
        .collect()
}

#[test]
fn layers_resets_and_moves_give_the_source() {
    assert_eq!(decode(DISC).unwrap(), disc());
    assert_eq!(decode(DISC_WITH_RESETS).unwrap(), disc());
    assert_eq!(
        decode(BARS).unwrap(),
        draw(1100, 6, |x, y| x % 14 < 6 && x % 14 != y / 4)
    );
}

#[test]
fn planes_are_joined_in_every_order_of_stripes() {
    let counting: Vec<u16> = (0..12).map(|index| index % 8).collect();
    let source = stripes(COUNTING);
    // Each order, with what a step in stripe, layer and plane is worth in it.
    let orders = [
        (0, [1, 2, 4]),
        (2, [1, 6, 2]),
        (3, [3, 6, 1]),
        (4, [6, 1, 2]),
        (5, [2, 1, 4]),
        (6, [6, 3, 1]),
    ];
    for ((order, [by_stripe, by_layer, by_plane]), highest_first) in orders
        .into_iter()
        .flat_map(|order| [(order, 0), (order, 1)])
    {
        let mut sorted = [&[][..]; 12];
        for (index, stripe) in source.iter().enumerate() {
            let layer = (index / 6) ^ highest_first;
            sorted[index / 3 % 2 * by_stripe + layer * by_layer + index % 3 * by_plane] = stripe;
        }
        let mut file = [&COUNTING[..20], &sorted.concat()].concat();
        file[18] = order + 8 * highest_first as u8;
        let contents = jbig::read(&file, &Limits::default()).unwrap();
        let expected = Image::from_planes(4, 3, 7, vec![counting.clone()]).unwrap();
        assert_eq!(
            contents.to_image(PlaneCode::Gray),
            expected,
            "order {}",
            file[18]
        );
        let codes: Vec<_> = counting.iter().map(|value| value ^ value >> 1).collect();
        assert_eq!(contents.to_image(PlaneCode::Binary).into_planes(), [codes]);
    }
}

#[test]
fn layers_sent_apart_are_joined() {
    let parts = stripes(DISC);
    let mut low = [&DISC[..20], &parts[..4].concat()].concat();
    (low[1], low[7], low[11]) = (1, 21, 10);
    let mut high = [&DISC[..20], &parts[4..].concat()].concat();
    high[0] = 2;
    assert_eq!(decode(&[&low[..], &high].concat()).unwrap(), disc());
    assert_eq!(decode(&low).unwrap().width(), 21);
    assert!(
        decode(&high)
            .unwrap_err()
            .to_string()
            .contains("lowest layers")
    );
    high[7] = 50;
    assert!(
        decode(&[low, high].concat())
            .unwrap_err()
            .to_string()
            .contains("another size")
    );
}

#[test]
fn a_private_table_replaces_the_standard_one() {
    // Every entry of the four phases says black, white, white and black.
    let table = [&[0x55; 64][..], &[0; 128 + 512], &[0x55; 1024]].concat();
    let header = b"\0\x01\x01\0\0\0\0\x09\0\0\0\x04\0\0\0\x02\0\0\0\x06";
    let file = [header, &table[..], b"\xFF\x02\xFF\x02"].concat();
    assert_eq!(decode(&file).unwrap(), draw(9, 4, |x, y| x % 2 == y % 2));
}

#[test]
fn newlen_may_follow_the_first_layer() {
    let parts = stripes(DISC);
    let late = b"\xFF\x05\0\0\0\x13\xFF\x02";
    let mut file = [
        &DISC[..20],
        &parts[..2].concat(),
        late,
        &parts[2..].concat(),
    ]
    .concat();
    (file[10], file[19]) = (9, file[19] | 0x20);
    assert_eq!(decode(&file).unwrap(), disc());
}

#[test]
fn bytes_after_the_image_are_counted() {
    for (trailer, len) in [(&b"\x1B%-12345X"[..], 9), (&[0; 7], 0), (DISC, DISC.len())] {
        let file = [DISC, trailer].concat();
        let contents = jbig::read(&file, &Limits::default()).unwrap();
        assert_eq!(
            (contents.planes(), contents.trailer_len()),
            (&[disc()][..], len)
        );
        // It has no way to say that a second page is lost.
        assert_eq!(decode(&file).is_err(), trailer == DISC);
    }
}

#[test]
fn every_cut_is_an_error_and_no_changed_byte_panics() {
    let mut limits = Limits::default();
    limits.max_samples = 1 << 14;
    for file in [DISC, BARS, COUNTING] {
        for at in 0..file.len() {
            assert!(matches!(
                jbig::read(&file[..at], &limits),
                Err(Error::Truncated { .. })
            ));
            for byte in [0, 1, 2, 31, 127, 255] {
                let _ = jbig::read(&[&file[..at], &[byte], &file[at + 1..]].concat(), &limits);
            }
        }
    }
}
