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

#[cfg(target_os = "linux")]
#[test]
fn times_attributes_and_access_pass_to_the_new_file() {
    use std::fs::{self, File};
    use std::os::unix::fs::{MetadataExt, PermissionsExt};
    use std::time::{Duration, UNIX_EPOCH};

    const ACL: &str = "system.posix_acl_access";
    // The owner and user 1234 may write, and the group may only read.
    let entries: [u64; 5] = [
        0x0006_0001,
        0x04D2_0006_0002,
        0x0004_0004,
        0x0006_0010,
        0x0020,
    ];
    let acl = [&[2, 0, 0, 0], entries.map(u64::to_le_bytes).as_flattened()].concat();
    let folder = Folder::with(&[("in/a", &picture(8)), ("in/plain", &picture(8))]);
    let (path, then) = (folder.path("in/a"), UNIX_EPOCH + Duration::new(1 << 30, 5));
    fs::set_permissions(folder.path("in/plain"), fs::Permissions::from_mode(0o640)).unwrap();
    File::open(&path).unwrap().set_modified(then).unwrap();
    let has_attributes = (xattr::set(&path, "user.rating", b"5"))
        .and_then(|()| xattr::set(&path, ACL, &acl))
        .and_then(|()| xattr::set(folder.path("in"), "system.posix_acl_default", &acl));
    let attributes = |name| [ACL, "user.rating"].map(|key| xattr::get(folder.path(name), key).ok());
    let before = ["in/a", "in/plain"].map(attributes);

    folder.ok("jpeg optimize in/plain -o copy");
    folder.ok("compress in/a -o packed");
    folder.ok("jpeg optimize --in-place in/a in/plain");
    assert!(folder.read("in/a").len() < picture(8).len());
    assert_eq!(fs::metadata(&path).unwrap().modified().unwrap(), then);
    let mode = fs::metadata(folder.path("copy")).unwrap().mode();
    assert_eq!(mode & 0o777, 0o640);
    if let Err(error) = has_attributes {
        return eprintln!("skipped: this file system has no attributes or ACLs: {error}");
    }
    assert_eq!(["in/a", "in/plain"].map(attributes), before);
    assert_eq!(attributes("packed"), before[0]);
}

#[test]
fn the_switches_of_jpegtran_are_not_misread() {
    let folder = Folder::with(&[("a", &picture(8))]);
    for (switches, advice) in [
        ("-optimize", "--baseline"),
        ("-opt", "--baseline"),
        ("-Optimise", "--baseline"),
        ("-outfile b", "-o OUT"),
        ("-out b", "-o OUT"),
        ("-copy none", "--strip"),
        ("-prog", "--progressive"),
        ("-a", "--arithmetic"),
        ("-restart 1", "--restart N"),
        ("-rot 90", "never changes the picture"),
        ("-o", "PATH"),
    ] {
        let line = format!("jpeg optimize {switches} a");
        expect(folder.pipe(&line, b""), 2, advice);
    }
    folder.ok("jpeg optimize -ooptimal.jpg a");
    folder.ok("jpeg optimize -fq -T1 -ooptimal.jpg a");
    assert_eq!(folder.names(), ["a", "optimal.jpg"]);
}

#[test]
fn folders_lists_and_dry_runs() {
    let file = picture(8);
    let folder = Folder::with(&[
        ("in/a.JPG", &file),
        ("in/deep/b.jpeg", &file),
        ("in/list", b"in/a.JPG\n"),
    ]);
    let names = folder.names();
    let planned = json_lines(&folder.ok("jpeg optimize -nr -T1 --json in").stdout);
    folder.ok("jpeg optimize --dry-run -r in --in-place");
    folder.ok("jpeg optimize --dry-run -r in -o out");
    assert!(folder.names() == names && folder.read("in/a.JPG") == file);
    assert!(!folder.path("out").exists());

    folder.fails("jpeg optimize --in-place in", "use -r");
    folder.ok("jpeg optimize -r in -o out");
    assert_eq!(folder.names()[3..], ["out/a.JPG", "out/deep/b.jpeg"]);
    assert_eq!(
        planned[0]["optimized_bytes"],
        folder.read("out/a.JPG").len()
    );
    folder.ok("jpeg optimize --in-place --files-from in/list");
    assert_eq!(folder.read("in/a.JPG"), folder.read("out/a.JPG"));
    assert_eq!(folder.read("in/deep/b.jpeg"), file);
}

#[test]
fn flags_choose_what_to_strip_and_whether_to_break_a_signature() {
    let file = picture(8);
    let signed = [&file[..2], b"\xFF\xEB\0\x0CJPjumdc2pa", &file[2..]].concat();
    let folder = Folder::with(&[("a", &file), ("signed", &signed)]);
    for (flags, keeps_comment) in [
        ("--strip", false),
        ("--strip=icc,thumbnail", true),
        ("--strip=comment", false),
        ("--keep icc", false),
        ("--strip --keep exif,comment", true),
    ] {
        let output = folder.ok(&format!("jpeg optimize {flags} a")).stdout;
        assert_eq!(output[6..].starts_with(b"a comment"), keeps_comment);
    }
    let left = folder.pipe("jpeg optimize --strip signed", b"");
    assert_eq!(expect(left, 0, "--break-signature").stdout, signed);
    let broken = folder.ok("jpeg optimize --break-signature signed");
    assert!(broken.stdout.len() < signed.len());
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
