//! Folders, lists and second runs.

use crate::{Folder, expect, json_lines, text};

#[test]
fn a_folder_goes_there_and_back() {
    let files: [(&str, &[u8]); 3] = [
        ("d/A.JPG", b"x"),
        ("d/e/empty", b""),
        ("d/t.txt", &text(999, 1)),
    ];
    let folder = Folder::with(&files);
    expect(
        folder.pipe("compress -r --rm d", b""),
        0,
        "3 files compressed, 0 failed",
    );
    let packed = ["d/A.JPG.ec", "d/e/empty.ec", "d/t.txt.ec"];
    assert_eq!(folder.names(), packed);
    folder.ok("compress -r -f --rm d");
    assert_eq!(folder.names(), packed);
    expect(folder.pipe("test -r d", b""), 0, "3 files OK");
    folder.ok("decompress -r --rm d");
    assert_eq!(folder.names(), files.map(|(name, _)| name));
    assert!(
        files
            .iter()
            .all(|(name, bytes)| folder.read(name) == *bytes)
    );
}

#[test]
fn one_bad_file_stops_nothing_and_is_counted() {
    let folder = Folder::with(&[("a", b"1"), ("c", b"3")]);
    let output = folder.fails(
        "compress --json -T 1 a b c ./c c",
        "3 files compressed (1 by an earlier run), 1 failed",
    );
    let statuses: Vec<_> = json_lines(&output.stdout)
        .iter()
        .map(|line| line["status"].clone())
        .collect();
    assert_eq!(statuses, ["ok", "failed", "ok", "ok"]);
    assert_eq!(folder.names(), ["a", "a.ec", "c", "c.ec"]);
}

#[test]
fn an_old_output_counts_only_if_it_decodes_to_the_input() {
    let packed = ec_pack::compress(b"the original");
    let folder = Folder::with(&[
        ("cut", b"the original"),
        ("cut.ec", &packed[..packed.len() - 1]),
        ("grown", b"the original, and more"),
        ("grown.ec", &packed),
        ("other", b"the Original"),
        ("other.ec", &packed),
        ("same", b"the original"),
        ("same.ec", &packed),
        ("shrunk", b"the"),
        ("shrunk.ec", &packed),
    ]);
    let mut expected = folder.names();
    expected.retain(|name| name != "same");
    folder.fails("compress -r --rm .", "(1 by an earlier run), 4 failed");
    assert_eq!(folder.names(), expected);
    assert_eq!(folder.read("other.ec"), packed);
}

#[test]
fn a_list_can_be_given_again_after_its_files_are_gone() {
    let folder = Folder::with(&[("a b", b"1"), ("c", b"2"), ("list", b"a b\nc\n")]);
    folder.ok("compress --rm --files-from list");
    expect(
        folder.pipe("compress --rm --files-from -", b"a b\0c\0"),
        0,
        "(2 by an earlier run)",
    );
    assert_eq!(folder.names(), ["a b.ec", "c.ec", "list"]);
    folder.write("c.ec", b"damaged");
    folder.fails("compress --rm --files-from list", "1 failed");
    expect(folder.pipe("compress --files-from -", b""), 0, "0 files");
}

#[test]
fn leftovers_are_cleared_but_not_a_live_file_or_a_lookalike() {
    let (dead, live) = ("d/.ec-cli-aaaaaaaaaaaa.tmp", "d/.ec-cli-bbbbbbbbbbbb.tmp");
    let folder = Folder::with(&[(dead, b"?"), (live, b"?"), ("d/.ec-cli-notes.tmp", b"mine")]);
    let writer = std::fs::File::open(folder.path(live)).unwrap();
    writer.lock().unwrap();
    folder.ok("compress -r d");
    assert_eq!(
        folder.names(),
        [live, "d/.ec-cli-notes.tmp", "d/.ec-cli-notes.tmp.ec"]
    );
}

#[test]
fn two_runs_on_one_folder_lose_nothing() {
    let folder = Folder::new();
    (0..60).for_each(|i| folder.write(&format!("{i:02}"), &text(5000, i)));
    let runs = [(); 2].map(|()| folder.command("compress -q -r --rm .").spawn().unwrap());
    for run in runs {
        // Either may lose a race, and say so.
        assert!(matches!(
            run.wait_with_output().unwrap().status.code(),
            Some(0 | 1)
        ));
    }
    folder.ok("compress -r --rm .");
    assert_eq!(folder.names().len(), 60);
    assert!((0..60).all(|i| folder.unpack(&format!("{i:02}.ec")) == text(5000, i)));
}
