//! `ec-cli image`, as a user runs it.

use crate::{Folder, expect};

fn folder_with(file: &[u8]) -> Folder {
    Folder::with(&[("in", file)])
}

const ALPHA: &[u8] =
    b"P7\nWIDTH 1\nHEIGHT 1\nDEPTH 4\nMAXVAL 255\nTUPLTYPE RGB_ALPHA\nENDHDR\nrgba";

#[test]
fn pixels_and_depth_survive_every_format_and_png() {
    let files: [(&str, &[u8]); 5] = [
        ("pbm", b"P4\n9 2\n\xA5\x80\x0F\x00"),
        ("pgm", b"P5\n2 1\n4095\n\x0F\xFF\x01\x23"),
        ("pgm", b"P5\n2 1\n15\n\x0F\x03"),
        ("ppm", b"P6\n1 1\n65535\nRRGGBb"),
        ("pam", ALPHA),
    ];
    for (extension, file) in files {
        let folder = folder_with(file);
        for format in ["jpeg-ls", "lossless-jpeg", "jbig"]
            .into_iter()
            .take(2 + usize::from(extension == "pbm"))
        {
            folder.quietly(&format!("image encode in -f -o a --format {format}"));
            folder.quietly("image decode a -f -o a.png");
            folder.quietly(&format!("image encode a.png -f -o b --format {format}"));
            folder.quietly(&format!("image decode b -f -o out.{extension}"));
            assert_eq!(folder.read(&format!("out.{extension}")), file, "{format}");
        }
    }
}

#[test]
fn what_a_format_cannot_hold_is_refused_and_nothing_is_written() {
    let cases: [(&[u8], &str, i32, &str); 9] = [
        (
            ALPHA,
            "encode in -o out --format jbig",
            1,
            "only black and white",
        ),
        (
            ALPHA,
            "decode in -o out --format ppm",
            1,
            "4 components; write .pam",
        ),
        (
            b"P2 1 1 1000 7",
            "decode in -o out --format png",
            1,
            "maximum value of 1000",
        ),
        (
            b"P2 1 1 255 7",
            "encode in -o out --format jpeg-ls --near 200",
            1,
            "NEAR",
        ),
        (
            ALPHA,
            "encode in -o out --format jpeg-ls --max-samples 3",
            1,
            "--max-samples",
        ),
        (
            b"\xFF\xD8\xFF\xF7\x00\x0B\x08",
            "decode in -o out",
            1,
            "in: cut short at byte 7",
        ),
        (
            ALPHA,
            "encode in -o out --format lossless-jpeg --near 1",
            2,
            "--near goes only with",
        ),
        (
            ALPHA,
            "encode in -o out --format lossless-jpeg --predictor 8",
            2,
            "--predictor",
        ),
        (
            ALPHA,
            "encode in -o in --format jpeg-ls",
            1,
            "already exists",
        ),
    ];
    for (file, arguments, status, words) in cases {
        let folder = folder_with(file);
        expect(
            folder.pipe(&format!("image {arguments}"), b""),
            status,
            words,
        );
        assert_eq!(
            (folder.names(), folder.read("in")),
            (vec!["in".into()], file.to_vec())
        );
    }
}

#[test]
fn other_formats_are_named() {
    let dicom = [&[0; 128][..], b"DICM"].concat();
    let cases: [(&[u8], &str); 15] = [
        (b"II*\0\x08\0\0\0", "TIFF"),
        (b"GIF89a", "GIF"),
        (b"BM\x3A\0\0\0\0\0\0\0\x36\0\0\0\x28\0\0\0", "BMP"),
        (b"RIFF\x10\0\0\0WEBPVP8L", "WebP"),
        (b"\0\0\0\x18ftypheic", "HEIC"),
        (b"\0\0\0\x18ftypavif", "AVIF"),
        (b"\0\0\0\x18ftypisom", "MP4"),
        (b"\xFF\x4F\xFF\x51", "JPEG 2000"),
        (b"\xFF\x0A", "JPEG XL"),
        (b"\x97JB2\r\n\x1A\n", "JBIG2"),
        (&dicom, "DICOM"),
        (b"%PDF-1.7", "PDF"),
        (b"PK\x03\x04", "ZIP"),
        (b"\0\0\0\x01\x67\x42", "H.264"),
        (b"\x1F\x8B\x08", "gzip"),
    ];
    let fails = |file, command, arguments, words: &str| {
        folder_with(file).fails(&format!("{command} {arguments}"), words);
    };
    for (file, name) in cases {
        fails(file, "image", "decode in -o out", name);
        fails(file, "info", "in", name);
    }
    fails(
        b"\xECec\x01",
        "image",
        "decode in -o out",
        "`ec-cli decompress`",
    );
    fails(
        b"\xFF\xD8\xFF\xC0\0\x0B\x08\0\x01\0\x01\x01\x01\x11\0",
        "image",
        "decode in -o out",
        "(lossy) JPEG",
    );
    fails(
        b"\x89PNG\r\n\x1A\n",
        "info",
        "in",
        "a PNG image; `ec-cli image decode`",
    );
}

#[test]
fn a_doubt_names_the_flag_that_settles_it() {
    // One sample under MAXVAL 1000, whose error of -324 wraps around to 700 or to 677.
    let folder = folder_with(b"P2 1 1 1023 700");
    folder.quietly("image encode in -o a.jls");
    let file = folder.read("a.jls");
    let preset = b"\xFF\xF8\0\x0D\x01\x03\xE8\0\x06\0\x13\0\x48\0\x40";
    let folder = folder_with(&[&file[..15], preset, &file[15..]].concat());
    folder.warns("image decode in -o charls", "--maxval-as standard");
    folder.quietly("image decode in -o standard --maxval-as standard");
    assert_eq!(folder.read("charls"), b"P5\n1 1\n1000\n\x02\xBC");
    assert_eq!(folder.read("standard"), b"P5\n1 1\n1000\n\x02\xA5");

    // FFmpeg's RGB, once the Adobe segment is gone.
    let folder = folder_with(b"P3 1 1 511 199 200 243");
    folder.quietly("image encode in -o a.ljpg");
    let file = folder.read("a.ljpg");
    let folder = folder_with(&[&file[..2], &file[18..]].concat());
    folder.warns("image decode in -o stored", "--ffmpeg-rgb");
    folder.quietly("image decode in -o rgb --ffmpeg-rgb");
    assert_eq!(folder.read("rgb"), b"P6\n1 1\n255\n\xCC\xD9\xA1");
}

#[test]
fn a_few_bytes_that_claim_a_huge_picture_are_refused() {
    let arithmetic = b"\xFF\xD8\xFF\xCB\0\x0B\x08\x20\0\x20\0\x01\x01\x11\0\xFF\xDA\0\x08\x01\x01\0\x01\0\0\xFF\xD9";
    folder_with(arithmetic).fails("image decode in -o out", "--trust-size");

    // 20,000 pixels a side, all white.
    let page = [&b"P4\n20000 20000\n"[..], &vec![0; 50_000_000]].concat();
    let folder = folder_with(&page);
    folder.quietly("image encode in -o a.jbg");
    folder.fails("image decode a.jbg -o out", "--trust-size");
    folder.quietly("image decode a.jbg -o out --trust-size");
    assert!(folder.read("out") == page);

    let mut png = Vec::new();
    let mut writer = png::Encoder::new(&mut png, 20_000, 20_000)
        .write_header()
        .unwrap();
    writer.write_chunk(png::chunk::IDAT, b"\x78\x01").unwrap();
    drop(writer);
    folder_with(&png).fails("image decode in -o out", "too few bytes");
}
