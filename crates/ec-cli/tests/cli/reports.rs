//! `info` and `compare`.

use serde_json::Value;

use crate::{Folder, json_lines, text};

/// One grey block: a DC difference of 1 and one AC value of -1.
pub(crate) fn jpeg() -> Vec<u8> {
    let table = |class: u8, symbols: &[u8]| {
        let header = [0xff, 0xc4, 0, 19 + symbols.len() as u8, class];
        // Every codeword has 8 bits.
        let counts = [
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            symbols.len() as u8,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
            0,
        ];
        [&header[..], &counts, symbols].concat()
    };
    let parts: [&[u8]; 8] = [
        b"\xff\xd8\xff\xfe\x00\x07note\x1b",
        b"\xff\xdb\x00\x43\x00",
        &[1; 64],
        b"\xff\xc0\x00\x0b\x08\x00\x05\x00\x07\x01\x01\x11\x00",
        &table(0x00, &[1]),
        &table(0x10, &[0x01, 0x00]),
        b"\xff\xda\x00\x08\x01\x01\x00\x00\x3f\x00",
        b"\x00\x80\x00\x7f\xff\xd9tail",
    ];
    parts.concat()
}

fn info(folder: &Folder, line: &str) -> Value {
    json_lines(&folder.ok(&format!("info --json {line}")).stdout).remove(0)
}

fn sections(info: &Value) -> Vec<(&str, u64)> {
    let rows = info["sections"].as_array().unwrap().iter();
    rows.map(|row| {
        (
            row["section"].as_str().unwrap(),
            row["bytes"].as_u64().unwrap(),
        )
    })
    .collect()
}

#[test]
fn info_accounts_for_every_byte_of_a_jpeg() {
    let folder = Folder::with(&[("a", &jpeg())]);
    let found = info(&folder, "a");
    assert_eq!((&found["width"], &found["height"]), (&7.into(), &5.into()));
    assert_eq!(found["segments"][1]["label"], "note");
    let expected = [
        ("headers", 27),
        ("metadata", 9),
        ("tables", 114),
        ("DC codewords", 1),
        ("AC codewords", 2),
        ("stuffing, padding and restarts", 1),
        ("after the picture", 4),
    ];
    assert_eq!(sections(&found), expected);
    assert_eq!(found["modelled_bytes"], 4);
    let limited = info(&folder, "--max-pixels 34 a");
    assert_eq!(limited["modelled_bytes"], 0);
    assert_eq!(limited["not_modelled"][0]["reason"], limited["not_decoded"]);
    assert!(
        limited["not_decoded"]
            .as_str()
            .unwrap()
            .contains("--max-pixels")
    );
}

#[test]
fn info_takes_a_jpeg_cut_anywhere() {
    let (folder, jpeg) = (Folder::new(), jpeg());
    for len in (2..jpeg.len()).step_by(5) {
        folder.write("a", &jpeg[..len]);
        let found = info(&folder, "a");
        assert_eq!(
            sections(&found)
                .iter()
                .map(|section| section.1)
                .sum::<u64>(),
            len as u64
        );
    }
}

#[test]
fn info_reads_jpeg_ls() {
    let folder = Folder::with(&[("a.pgm", b"P5 3 2 255 abcdef")]);
    folder.ok("image encode a.pgm -o a --format jpeg-ls --near 2");
    let found = info(&folder, "a");
    assert_eq!(
        (&found["format"], &found["width"]),
        (&"JPEG-LS".into(), &3.into())
    );
    assert_eq!(
        (&found["lossless"], &found["scans"][0]["near"]),
        (&false.into(), &2.into())
    );
}

#[test]
fn info_lists_the_frames_of_joined_files() {
    let joined = [ec_pack::compress(b"abc"), ec_pack::compress(b"de")].concat();
    let folder = Folder::with(&[
        ("a", &joined),
        ("cut", &joined[..20]),
        ("text", b"text"),
        ("empty", b""),
    ]);
    let found = info(&folder, "a");
    assert_eq!(
        (&found["streams"], &found["original_bytes"]),
        (&2.into(), &5.into())
    );
    assert_eq!(found["codecs"][0]["codec"], "stored");
    assert_eq!(
        sections(&found),
        [("header", 12), ("data", 5), ("checksum", 16)]
    );
    folder.fails("info cut", "cut short");
    folder.fails("info text", "not an .ec, JPEG or JPEG-LS file");
    folder.fails("info empty", "is empty");
}

#[test]
fn compare_puts_each_coder_between_its_bounds() {
    let folder = Folder::with(&[("a", &text(20_000, 1))]);
    let lines = json_lines(&folder.ok("compare --json a").stdout);
    let bytes = |name: &str| {
        let line = lines.iter().find(|line| line["codec"] == name).unwrap();
        line["bytes"].as_f64().unwrap()
    };
    // The letters have 4, 3, 2 and seven times 1 chance in 16.
    let entropy = lines[0]["entropy_by_order"][0].as_f64().unwrap();
    assert!((entropy - 3.078).abs() < 0.02, "{entropy}");
    assert!(lines.len() > 25 && bytes("stored") == 20_000.0);
    assert_eq!(bytes("plain-huffman"), bytes("min-variance"));
    assert!(bytes("integer") < bytes("plain-huffman") && bytes("plain-huffman") < bytes("shannon"));
    for line in &lines {
        assert!(
            line["bytes"].as_f64().unwrap() > entropy * 20_000.0 / 8.0,
            "{line}"
        );
        assert!(
            line["encode_mb_s"].as_f64() > Some(0.0) && line["decode_mb_s"].as_f64() > Some(0.0)
        );
    }
}

#[test]
fn compare_takes_the_smallest_files() {
    let every_byte: Vec<u8> = (0..=255).collect();
    let folder = Folder::with(&[
        ("empty", b""),
        ("one", b"x"),
        ("same", &[7; 99]),
        ("all", &every_byte),
    ]);
    for name in folder.names() {
        let table = String::from_utf8(folder.ok(&format!("compare {name}")).stdout).unwrap();
        assert!(
            table.contains("\nrans1 ") && !table.contains("NaN"),
            "{table}"
        );
    }
    assert_eq!(
        json_lines(&folder.ok("compare --json --codec rice,qm one").stdout).len(),
        2
    );
}

#[test]
fn info_lists_the_parts_of_a_wrapper_before_and_after_compressing() {
    let folder = Folder::with(&[(
        "a",
        include_bytes!("../../../ec-pack/tests/samples/photo.zip"),
    )]);
    folder.ok("compress a");
    let (before, after) = (info(&folder, "a"), info(&folder, "a.ec"));
    assert_eq!(
        (&before["format"], &before["parts"]),
        (&"wrapper".into(), &after["parts"])
    );
    let [stream, photo] = [0, 1].map(|row| &after["parts"][row]);
    assert_eq!(
        (&stream["found_in"], &stream["offset"]),
        (&"ZIP".into(), &34.into())
    );
    assert_eq!(
        (&photo["part"], &photo["depth"]),
        (&"JPEG".into(), &1.into())
    );
    assert!(stream["saved"].as_f64().unwrap() > 0.1);
}
