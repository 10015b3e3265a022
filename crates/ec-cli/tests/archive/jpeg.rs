//! `jpeg optimize` and `jpeg dump`.

use ec_jpeg_entropy::{Encoder, Frame, Marker, Plane, Segment, Tables, decode};
use serde_json::json;

use crate::{Folder, expect, json_lines};

/// A grey picture with a comment, whose blocks have the DC `3 x` and a -2 below it.
fn picture(precision: u8) -> Vec<u8> {
    let mut frame = Frame::new(160, 80, &[(1, 1)]);
    (frame.process, frame.precision) = (ec_jpeg_entropy::Process::Extended, precision);
    let plane = Plane::from_fn(&frame, 0, [7; 64], |x, _| {
        let mut block = [0; 64];
        (block[0], block[2]) = (3 * x as i16, -2);
        block
    });
    let comment = Segment::new(Marker::COM, b"a comment").unwrap();
    let encoder = Encoder::new()
        .tables(Tables::default())
        .metadata(&comment)
        .unwrap();
    encoder.encode(&frame, &[plane]).unwrap()
}

#[test]
fn flags_choose_the_form_and_keep_the_coefficients() {
    let (folder, original) = (Folder::new(), picture(8));
    let forms = [
        ("--baseline", 0xC0, 0),
        ("--baseline --restart 7", 0xC0, 7),
        ("--progressive --strip", 0xC2, 0),
        ("--arithmetic", 0xC9, 0),
        ("--arithmetic --progressive", 0xCA, 0),
    ];
    for (flags, sof, restarts) in forms {
        let file = expect(
            folder.pipe(&format!("jpeg optimize - {flags}"), &original),
            0,
            "",
        )
        .stdout;
        let jpeg = decode(&file).unwrap();
        assert_eq!(jpeg.planes(), decode(&original).unwrap().planes());
        assert_eq!(jpeg.frame().marker(), Marker(sof));
        assert_eq!(jpeg.scans()[0].tables().restart_interval, restarts);
        assert_eq!(
            file[6..].starts_with(b"a comment"),
            !flags.contains("strip")
        );
    }
}

#[test]
fn a_batch_goes_on_past_files_that_it_refuses() {
    let (good, deep) = (picture(8), picture(12));
    let cut = &good[..good.len() - 50];
    let folder = Folder::with(&[
        ("cut", cut),
        ("deep", &deep),
        ("good", &good),
        ("text", b"hello"),
    ]);
    let line = "jpeg optimize --baseline --in-place --json -T1 cut deep text absent good";
    let reports = json_lines(&folder.fails(line, "1 done, 4 failed").stdout);
    let causes = [
        "damaged: scan data cut short",
        "baseline has 8 bits",
        "not a JPEG",
        "absent: ",
    ];
    for (report, cause) in reports.iter().zip(causes) {
        assert!(
            report["error"].as_str().unwrap().contains(cause),
            "{report}"
        );
    }
    assert_eq!(reports[4]["optimized_bytes"], folder.read("good").len());
    assert!(folder.read("good").len() < good.len());
    assert_eq!(
        (folder.read("cut"), folder.read("deep")),
        (cut.to_vec(), deep)
    );
    assert_eq!(folder.names(), ["cut", "deep", "good", "text"]);
    folder.fails(
        "jpeg optimize good --max-pixels 100",
        "raise it with --max-pixels",
    );
}

#[test]
fn outputs_are_not_overwritten_unasked() {
    let file = picture(8);
    let folder = Folder::with(&[
        ("a", &file),
        ("b", &file),
        ("in/a", &file),
        ("out/b", b"old"),
    ]);
    folder.fails("jpeg optimize a b -o out", "already exists");
    assert_eq!(folder.read("out/b"), b"old");
    folder.ok("jpeg optimize a b -o out -f");
    assert_eq!(folder.read("out/b"), folder.read("out/a"));
    for line in [
        "a b",
        "a b -o c",
        "a in/a -o out",
        "- --in-place",
        "a --baseline --progressive",
    ] {
        expect(folder.pipe(&format!("jpeg optimize {line}"), b""), 2, "");
    }
}

#[cfg(unix)]
#[test]
fn in_place_keeps_permissions_and_links_and_then_leaves_the_file_alone() {
    use std::fs;
    use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

    let folder = Folder::with(&[("a", &picture(8))]);
    fs::set_permissions(folder.path("a"), fs::Permissions::from_mode(0o640)).unwrap();
    symlink("a", folder.path("link")).unwrap();
    expect(
        folder.pipe("jpeg optimize --in-place link", b""),
        0,
        "% saved",
    );
    let first = fs::metadata(folder.path("a")).unwrap();
    assert_eq!(first.mode() & 0o777, 0o640);
    assert!(folder.path("link").is_symlink());
    expect(
        folder.pipe("jpeg optimize --in-place a", b""),
        0,
        "left as it was",
    );
    assert_eq!(fs::metadata(folder.path("a")).unwrap().ino(), first.ino());
}

#[test]
fn dump_gives_coefficients_and_codewords() {
    let folder = Folder::with(&[("a", &picture(8))]);
    let blocks = json_lines(&folder.ok("jpeg dump a --json").stdout);
    assert_eq!(blocks.len(), 200);
    let mut values = [0; 64];
    (values[0], values[8]) = (9, -2);
    assert_eq!(
        blocks[23],
        json!({"component": 0, "x": 3, "y": 1, "coefficients": values[..]})
    );

    let block = &json_lines(&folder.ok("jpeg dump a --json --zigzag --block 3,1").stdout)[0];
    assert_eq!(block["coefficients"][2], -2);
    assert_eq!(block["symbols"][1]["codeword"], "11011");

    let text = String::from_utf8(folder.ok("jpeg dump a --block 3,1").stdout).unwrap();
    let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
    assert!(text.ends_with(
        "DC difference 3 0x02 011 11 run 1, then -2 at 2 0x12 11011 01 EOB 0x00 1010 16 bits"
    ));
    folder.fails("jpeg dump a --block 20,0", "the last is 19,9");
    folder.fails("jpeg dump a --component 1", "the last is 0");
}
