//! One file at a time, pipes, and the manual.

use crate::{Folder, expect, json_lines, text};

#[test]
fn a_file_comes_back_and_the_input_stays() {
    let original = text(50_000, 1);
    let folder = Folder::with(&[("a.txt", &original)]);
    let output = expect(folder.pipe("compress a.txt", b""), 0, "% saved");
    assert!(output.stdout.is_empty());
    assert!(folder.read("a.txt.ec").len() < original.len() / 2);
    folder.ok("test a.txt.ec");
    assert_eq!(folder.names(), ["a.txt", "a.txt.ec"]);
    assert!(folder.ok("decompress -q a.txt.ec -o b").stderr.is_empty());
    assert_eq!(folder.read("b"), original);
}

#[test]
fn a_photo_is_known_by_its_content_also_inside_another_file() {
    let photo = crate::reports::jpeg();
    let wrapped = [&text(512, 1), &photo[..], &text(100, 2)].concat();
    let folder = Folder::with(&[("A.JPG", &photo), ("bare", &photo), ("b.tar", &wrapped)]);
    let lines = json_lines(&folder.ok("compress --json -r --rm .").stdout);
    assert!(lines.len() == 3 && lines.iter().all(|line| line["codec"] == "jpeg"));
    assert_eq!(folder.read("A.JPG.ec"), folder.read("bare.ec"));
    folder.fails("test --max-frame 100 bare.ec", "raise it with --max-frame");
    folder.ok("decompress -r .");
    assert_eq!(
        (folder.read("bare"), folder.read("b.tar")),
        (photo, wrapped)
    );

    let limited = json_lines(
        &folder
            .ok("compress --json --max-pixels 10 bare -o x")
            .stdout,
    );
    assert_ne!(limited[0]["codec"], "jpeg");
}

#[test]
fn pipes_work_with_and_without_a_dash() {
    let (folder, original) = (Folder::new(), text(3 << 20, 2));
    let packed = expect(folder.pipe("compress --level fast -T 3", &original), 0, "");
    assert!(packed.stderr.is_empty());
    assert!(folder.pipe("decompress -", &packed.stdout).stdout == original);
    expect(folder.pipe("decompress -o out", &packed.stdout), 0, "");
    assert!(folder.read("out") == original);
}

#[test]
fn several_files_to_standard_output_stay_in_order() {
    let folder = Folder::with(&[("a", b"first "), ("b", b"second ")]);
    let packed = folder.ok("compress -c --rm a b a").stdout;
    assert_eq!(
        folder.pipe("decompress", &packed).stdout,
        b"first second first "
    );
    assert_eq!(folder.names(), ["a", "b"]);
}

#[test]
fn nothing_is_overwritten_without_force() {
    let folder = Folder::with(&[("a", b"new"), ("a.ec", b"old")]);
    folder.fails("compress a", "a.ec: already exists; use -f");
    folder.fails("compress --rm a", "does not match its input");
    assert_eq!(folder.read("a.ec"), b"old");
    folder.ok("compress -f a");
    folder.write("a", b"edited");
    folder.fails("decompress a.ec", "a: already exists; use -f");
    folder.fails("decompress --rm a.ec", "does not match its input");
    assert_eq!(
        (folder.read("a"), folder.unpack("a.ec")),
        (b"edited".into(), b"new".into())
    );
}

#[test]
fn a_damaged_file_leaves_no_output_and_spoils_no_old_one() {
    let packed = ec_pack::compress(&text(2 << 20, 3));
    let mut flipped = packed.clone();
    flipped[packed.len() - 1] ^= 1;
    let mut newer = packed.clone();
    newer[3] += 1;
    let cases: [(&[u8], &str); 4] = [
        (&packed[..packed.len() - 1], "a.ec: the file is cut short"),
        (&flipped, "a.ec: the file is damaged"),
        (&newer, "from a newer version"),
        (b"plain text", "a.ec: not an .ec file"),
    ];
    for (bytes, message) in cases {
        let folder = Folder::with(&[("a.ec", bytes), ("old", b"old")]);
        folder.fails("decompress --rm a.ec", message);
        folder.fails("decompress -f a.ec -o old", message);
        folder.fails("test a.ec", message);
        assert_eq!(folder.names(), ["a.ec", "old"]);
        assert_eq!(folder.read("old"), b"old");
    }
}

#[test]
fn the_output_limit_names_its_flag() {
    let folder = Folder::with(&[("a.ec", &ec_pack::compress(&[0; 2048]))]);
    folder.fails(
        "decompress --max-output 1K a.ec",
        "1024 output bytes; raise it with --max-output",
    );
    assert_eq!(folder.names(), ["a.ec"]);
    folder.ok("decompress --max-output 2K a.ec");
}

#[test]
fn json_has_the_figures_and_stays_out_of_the_data() {
    let folder = Folder::with(&[("a", &text(9000, 4))]);
    let object = &json_lines(&folder.ok("compress --json --codec huffman a").stdout)[0];
    assert_eq!(object["original_bytes"], 9000);
    assert_eq!(object["compressed_bytes"], folder.read("a.ec").len());
    assert_eq!(
        (&object["codec"], &object["output"]),
        (&"huffman".into(), &"a.ec".into())
    );
    let piped = folder.ok("decompress --json -c a.ec");
    assert_eq!(piped.stdout, folder.read("a"));
    assert_eq!(json_lines(&piped.stderr)[0]["status"], "ok");
}

#[test]
fn wrong_usage_exits_with_2_and_a_bad_input_with_1() {
    let folder = Folder::with(&[("a", b"a"), ("d/b", b"b")]);
    let lines = [
        "",
        "squeeze",
        "compress a d/b -o x",
        "compress --codec zip a",
        "compress -c -o x a",
        "compress - -",
    ];
    for line in lines {
        expect(folder.pipe(line, b""), 2, "");
    }
    folder.fails("compress missing", "missing: ");
    folder.fails("compress d", "d: is a folder; use -r");
    folder.fails("compress a -o nowhere/x", "nowhere/x: cannot create it");
    folder.fails("decompress a", "a: has no .ec suffix");
    assert_eq!(folder.names(), ["a", "d/b"]);
}

/// The names that a help text lists under "Commands:".
fn subcommands(help: &str) -> Vec<&str> {
    let lines = help.lines().skip_while(|&line| line != "Commands:").skip(1);
    let names = lines.map_while(|line| line.split_whitespace().next());
    names.filter(|&name| name != "help").collect()
}

#[test]
fn every_help_has_an_example_and_a_place_in_the_manual() {
    let folder = Folder::new();
    let stdout = |line: &str| String::from_utf8(folder.ok(line).stdout).unwrap();
    let (manual, completions) = (stdout("man"), stdout("completions bash"));
    let (mut pending, mut count) = (vec![String::new()], 0);
    while let Some(command) = pending.pop() {
        let help = stdout(&format!("{command} --help"));
        let example = help
            .split_once("\nExample")
            .map_or("", |(_, example)| example);
        assert!(example.contains(&format!("ec-cli{command}")), "{help}");
        assert!(
            manual.contains(&format!(".SH \"EC-CLI{}\"", command.to_uppercase())),
            "{command}"
        );
        for name in subcommands(&help) {
            assert!(completions.contains(name));
            pending.push(format!("{command} {name}"));
        }
        count += 1;
    }
    assert!(count > 5);
}

#[test]
fn the_version_names_the_instruction_set_and_an_unknown_one_gets_a_warning() {
    let folder = Folder::new();
    let version = |cap: &str| {
        let output = folder
            .command("--version")
            .env("EC_SIMD", cap)
            .output()
            .unwrap();
        [output.stdout, output.stderr].map(|text| String::from_utf8(text).unwrap())
    };
    for name in ec_simd::Simd::available().map(ec_simd::Simd::name) {
        let expected = format!("ec-cli {} ({name})\n", env!("CARGO_PKG_VERSION"));
        assert_eq!(version(name), [expected, String::new()]);
    }
    let [stdout, stderr] = version("avx");
    assert_eq!(stdout, version("")[0]);
    assert!(stderr.contains("EC_SIMD=\"avx\" is ignored; it takes portable, sse4,"));
}
