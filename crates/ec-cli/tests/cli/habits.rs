//! What users of gzip and zstd type.

use crate::{Folder, expect, json_lines, reports::jpeg, text};

/// Bytes that no coder shrinks, like a video's.
fn dense(len: usize) -> Vec<u8> {
    let packed = ec_pack::compress(&text(4 * len, 9));
    packed[100..][..len].to_vec()
}

#[test]
fn numbers_and_words_choose_a_level_and_the_last_one_wins() {
    let folder = Folder::with(&[("a", &jpeg())]);
    let packed = |flags: &str| folder.ok(&format!("compress -c a {flags}")).stdout;
    let spellings = [
        ("fast", "-1|-2|--fast|--fast=3|-19 -1|--best --fast|-k1f"),
        ("default", "-3|-6|-8|--fast -5|--best --level default|-T1"),
        ("max", "-9|-10|-19|--best|--fast --best|-19T2|-q9 -qq"),
    ];
    let levels = spellings.map(|(level, _)| packed(&format!("--level {level}")));
    assert!(levels[0] != levels[1] && levels[1] != levels[2]);
    for ((_, spellings), expected) in spellings.iter().zip(levels) {
        for flags in spellings.split('|') {
            assert!(packed(flags) == expected, "{flags}");
        }
    }
    for flags in ["-0", "-20", "--max-output 1M"] {
        expect(folder.pipe(&format!("compress a {flags}"), b""), 2, "");
    }
    folder.write("-19", b"a name");
    folder.ok("compress -o7 -- -19");
    assert_eq!(folder.unpack("7"), b"a name");
}

#[test]
fn one_command_goes_both_ways_as_tar_runs_it() {
    let (folder, original) = (Folder::new(), text(5000, 1));
    for command in ["compress", "compress -19 -T0", "compress --level fast"] {
        let packed = expect(folder.pipe(command, &original), 0, "").stdout;
        let restored = expect(folder.pipe(&format!("{command} -d"), &packed), 0, "");
        assert!(restored.stdout == original);
    }
    folder.write("a.ec", &ec_pack::compress(&original));
    assert!(folder.ok("compress -dc a.ec").stdout == original);
    folder.fails("compress -d --max-output 1K a.ec", "--max-output");
    folder.ok("decompress -dk a.ec");
    assert_eq!(folder.names(), ["a", "a.ec"]);
}

#[test]
fn an_output_folder_mirrors_the_tree() {
    let files: [(&str, &[u8]); 3] = [("in/a", b"1"), ("in/x/a", b"2"), ("in/x/y/b", b"3")];
    let cases = [
        ("-r in -o out", "a x/a x/y/b"),
        ("-r ./in/x/ -o out", "a y/b"),
        ("-r in/x/y in/a -o out", "a x/y/b"),
        ("in/x/y/b -o out/", "b"),
        ("in/a in/x/a -o out/", "a x/a"),
        ("--files-from list -o out/", "in/x/a"),
        ("-r in/x/../x/y in/a --output-dir-mirror out", "in/a x/y/b"),
    ];
    for (arguments, expected) in cases {
        let folder = Folder::with(&files);
        folder.write("list", b"in/x/a\n");
        folder.ok(&format!("compress {arguments}"));
        let mut made = folder.names();
        made.retain(|name| name.ends_with(".ec"));
        let expected = expected.split(' ').map(|name| format!("out/{name}.ec"));
        assert_eq!(made, expected.collect::<Vec<_>>(), "{arguments}");
    }

    let folder = Folder::with(&files);
    folder.ok("compress -r in -o deep/packed");
    let again = folder.pipe("compress -r --rm in -o deep/packed", b"");
    expect(again, 0, "(3 by an earlier run)");
    folder.ok("decompress -r --rm deep/packed -o in");
    assert_eq!(folder.names(), files.map(|(name, _)| name));
    assert!(files.iter().all(|(name, old)| folder.read(name) == *old));
}

#[test]
fn two_inputs_never_share_a_place_in_the_output_folder() {
    let folder = Folder::with(&[("a", b"1"), ("d/a", b"2")]);
    let mut command = folder.command("compress -f --rm a ../a -o out/");
    let output = command.current_dir(folder.path("d")).output().unwrap();
    expect(output, 2, "the same place");
    assert_eq!(folder.names(), ["a", "d/a"]);
}

#[test]
fn files_are_chosen_by_type_both_ways() {
    let names = ["a.JPG", "b.jpeg", "c.mp4", "d/IMG_1.png", "d/e.jpg"];
    let folder = Folder::with(&names.map(|name| (name, &b"x"[..])));
    folder.ok("compress -r --rm . --include jpg,.jpeg --include img_* --exclude e.*");
    let packed = [
        "a.JPG.ec",
        "b.jpeg.ec",
        "c.mp4",
        "d/IMG_1.png.ec",
        "d/e.jpg",
    ];
    assert_eq!(folder.names(), packed);
    let named = folder.pipe("compress c.mp4 --exclude *.mp4", b"");
    expect(named, 0, "c.mp4: is not of a chosen type; skipped");
    folder.ok("decompress -r --rm . --exclude png");
    let left = ["a.JPG", "b.jpeg", "c.mp4", "d/IMG_1.png.ec", "d/e.jpg"];
    assert_eq!(folder.names(), left);
}

#[test]
fn files_that_do_not_shrink_can_be_left_alone() {
    let video = dense(20_000);
    let folder = Folder::with(&[("empty", b""), ("text", &text(9000, 1)), ("video", &video)]);
    folder.ok("compress -r --rm --min-saving 90% .");
    assert_eq!(folder.names(), ["empty", "text", "video"]);
    let lines = json_lines(
        &folder
            .ok("compress -r --rm --min-saving 0 -T1 --json .")
            .stdout,
    );
    let statuses: Vec<_> = lines.iter().map(|line| &line["status"]).collect();
    assert_eq!(statuses, ["skipped", "ok", "skipped"]);
    assert_eq!(folder.names(), ["empty", "text.ec", "video"]);
    assert!(folder.read("video") == video);
    expect(folder.pipe("compress --min-saving 0", b"piped"), 2, "files");
}

#[cfg(unix)]
#[test]
fn a_file_with_other_links_is_removed_only_by_force() {
    let folder = Folder::with(&[("a", b"twice")]);
    std::fs::hard_link(folder.path("a"), folder.path("b")).unwrap();
    for line in ["compress -r --rm .", "compress --rm a -o c"] {
        expect(folder.pipe(line, b""), 0, "a: has other hard links");
        assert_eq!(folder.names(), ["a", "b"]);
    }
    folder.ok("compress -f --rm a");
    assert_eq!(folder.names(), ["a.ec", "b"]);
}

#[cfg(unix)]
#[test]
fn a_private_folder_is_mirrored_as_one() {
    use std::{fs, os::unix::fs::PermissionsExt};

    let folder = Folder::with(&[("in/private/a", b"secret")]);
    fs::set_permissions(folder.path("in/private"), fs::Permissions::from_mode(0o700)).unwrap();
    folder.ok("compress -r in -o out");
    let metadata = fs::metadata(folder.path("out/private")).unwrap();
    assert_eq!(metadata.permissions().mode() & 0o777, 0o700);
}

#[test]
fn a_picture_over_a_limit_says_so_even_in_a_pipe() {
    let folder = Folder::with(&[("a", &jpeg())]);
    let message = "a: a picture got a general coder, as it is over the limit of 9 pixels; \
        raise it with --max-pixels";
    expect(folder.pipe("compress -c --max-pixels 9 a", b""), 0, message);
    let quiet = folder.ok("compress -q --json --max-pixels 9 a");
    assert!(quiet.stderr.is_empty());
    assert_eq!(json_lines(&quiet.stdout)[0]["warnings"][0], message[3..]);
}
