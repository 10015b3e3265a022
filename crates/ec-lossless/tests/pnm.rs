//! PNM as programs and people write it.

mod common;

use common::{flips, noise, tight};
use ec_lossless::pnm::{self, Kind};
use ec_lossless::{Error, Image, Limits};

fn decode(file: &[u8]) -> Result<Image, Error> {
    pnm::decode(file, &Limits::default())
}

#[test]
fn untidy_files_read_like_the_clean_one() {
    // The first pixels look like white space.
    let clean = Image::from_interleaved(3, 1, 1, 200, &[10u8, 32, 200]).unwrap();
    let files: [&[u8]; 11] = [
        b"P5\n3 1\n200\n\n \xC8",
        b"P5\n3 1\n200\n\n \xC8\n",
        b"P5 3 1 200 \n \xC8",
        b"P5\r3 1\r200\r\n \xC8",
        b"P5\r\n3 1\r\n200\r\n\n \xC8\r\n",
        b"P5 3 1 200\r\n\n \xC8",
        b"P5#a\n# 9 9\n3#b\n\t1 0200#c\n\n \xC8",
        b"P5 3 1 200 # c\n\n \xC8",
        b"\xEF\xBB\xBFP2\r\n3 1\r\n200\r\n010 # x\r\n32\t200",
        b"P7\nWIDTH 3\nHEIGHT 1\nDEPTH 1\nMAXVAL 200\nENDHDR\n\n \xC8",
        b"P7\r\n#x\r\nMAXVAL 200\r\nTUPLTYPE GRAYSCALE\r\nDEPTH 1\r\nHEIGHT 1\r\nWIDTH 3\r\nENDHDR\r\n\n \xC8",
    ];
    for file in files {
        assert_eq!(decode(file).as_ref(), Ok(&clean), "{}", file.escape_ascii());
    }
}

#[test]
fn in_pbm_one_is_black() {
    for file in [
        &b"P1 3 2 101\n0 1 1"[..],
        b"P4 3 2\n\xBF\x60",
        b"P2 3 2 9 0 9 0 9 0 0",
    ] {
        let bitmap = pnm::decode_bitmap(file, &Limits::default()).unwrap();
        assert_eq!(pnm::encode_bitmap(&bitmap), b"P4\n3 2\n\xA0\x60");
        assert_eq!(bitmap.to_image().planes()[0].samples(), [0, 1, 0, 1, 0, 0]);
    }
}

#[test]
fn each_kind_holds_what_it_should_and_refuses_the_rest() {
    let mut noise = noise(1);
    for (components, max_value) in [
        (1, 1),
        (1, 255),
        (1, 256),
        (2, 9),
        (3, 65535),
        (4, 255),
        (7, 300),
    ] {
        let samples: Vec<_> = (0..30 * components)
            .map(|_| noise(max_value + 1) as u16)
            .collect();
        let image = Image::from_interleaved(10, 3, components, max_value as u16, &samples).unwrap();
        for (kind, holds) in [
            (Kind::Pbm, max_value == 1),
            (Kind::Pgm, components == 1),
            (Kind::Ppm, components == 3),
            (Kind::Pam, true),
        ] {
            let decoded = pnm::encode(&image, kind)
                .ok()
                .map(|file| decode(&file).unwrap());
            assert_eq!(decoded.as_ref(), holds.then_some(&image));
        }
    }
}

#[test]
fn faults_are_named() {
    let cases: [(&[u8], &str); 10] = [
        (b"GIF89a", "not a PNM file"),
        (b"P5 2 2 255\nabc", "cut short at byte 14, in the pixels"),
        (b"P5 2 1 98\nbc", "byte 11: a sample is above"),
        (b"P2 2 1 9 1 -1", "byte 11: expected a whole number"),
        (b"P5 0 1 9\n", "width and height"),
        (b"P5 1 1 65536\nab", "maximum value"),
        (b"P5 1 1 255\naP5 1 1 255\nb", "several images"),
        (b"P5 1 1 255\nab", "more data"),
        (b"P7\nWIDTH 1\nENDHDR\na", "lacks"),
        (b"P6 4000000000 4000000000 255\n", "over the limit"),
    ];
    for (file, words) in cases {
        let message = decode(file).unwrap_err().to_string();
        assert!(message.contains(words), "{message}");
    }
}

#[test]
fn no_cut_is_accepted_and_no_flip_panics() {
    for file in [
        &b"P7\nWIDTH 2\nHEIGHT 1\nDEPTH 1\nMAXVAL 300\nENDHDR\n\0a\0b"[..],
        b"P3 1 1 9 #\n1 2 3",
        b"P4 9 1 ab",
    ] {
        assert!((0..file.len()).all(|len| decode(&file[..len]).is_err()));
        assert!(flips(file).any(|changed| pnm::decode(&changed, &tight()).is_ok()));
        assert!(
            flips(file)
                .filter(|changed| pnm::decode(changed, &tight()).is_err())
                .count()
                > 16
        );
    }
}
