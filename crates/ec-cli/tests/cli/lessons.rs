//! `code`, `check` and `explain`, run as a user runs them.

use std::process::Command;

use serde_json::{Value, json};

/// Splits at spaces; `~` stands for a space inside an argument.
fn run(line: &str) -> (i32, String, String) {
    let arguments = line.split(' ').map(|word| word.replace('~', " "));
    let output = Command::new(env!("CARGO_BIN_EXE_ec-cli"))
        .args(arguments)
        .output()
        .unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    (
        output.status.code().unwrap(),
        text(output.stdout),
        text(output.stderr),
    )
}

#[track_caller]
fn ok(line: &str) -> String {
    let (code, stdout, stderr) = run(line);
    assert_eq!((code, &stderr[..]), (0, ""), "{line}");
    stdout
}

/// Checks the keys that `expected` has.
#[track_caller]
fn gives(line: &str, expected: Value) {
    let stdout = ok(&format!("{line} --json"));
    assert_eq!(stdout.lines().count(), 1);
    let object: Value = serde_json::from_str(&stdout).unwrap();
    for (key, value) in expected.as_object().unwrap() {
        assert_eq!(object.get(key), Some(value), "{key} of {line}");
    }
}

#[test]
fn each_method_builds_its_code() {
    for (method, codewords) in [
        ("huffman", ["01", "1", "000", "0010", "0011"]),
        ("min-variance", ["10", "00", "11", "010", "011"]),
        ("huffman --radix 3", ["2", "0", "10", "11", "12"]),
        ("limited --max-length 3", ["00", "01", "10", "110", "111"]),
        ("shannon", ["011", "00", "100", "110", "11110"]),
        ("shannon-fano", ["10", "0", "110", "1110", "1111"]),
        ("hu-tucker", ["00", "01", "10", "110", "111"]),
        ("modified", ["01", "1", "000", "0010", "0011100"]),
    ] {
        gives(
            &format!("code {method} --probs .2,2/5,20%,.15,.05"),
            json!({"codewords": codewords}),
        );
    }
}

#[test]
fn figures_are_for_one_symbol_even_in_blocks() {
    gives(
        "code huffman --probs 2,1,1,0",
        json!({"entropy": 1.5, "average_length": 1.5, "lengths": [1, 2, 2, 0]}),
    );
    gives(
        "code huffman --probs a=3,b=1 --extend 2",
        json!({"symbols": ["aa", "ab", "ba", "bb"], "average_length": 0.84375, "block_average_length": 1.6875}),
    );
    gives(
        "code huffman --text aaa",
        json!({"codewords": ["0"], "entropy": 0.0, "overhead": null}),
    );
}

#[test]
fn tables_and_files_are_sources_and_pictures_overwrite_nothing() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name: &str| folder.path().join(name).to_str().unwrap().replace(' ', "~");
    std::fs::write(
        folder.path().join("t.csv"),
        "\u{feff}symbol;p\r\nx;0,25\r\ny;0,75\r\n",
    )
    .unwrap();
    std::fs::write(folder.path().join("bytes"), b"\xffA\xff\xff").unwrap();
    gives(
        &format!("code huffman --table {}", path("t.csv")),
        json!({"symbols": ["x", "y"], "probabilities": [0.25, 0.75]}),
    );
    gives(
        &format!("code huffman --file {}", path("bytes")),
        json!({"symbols": ["A", "0xff"], "probabilities": [0.25, 0.75]}),
    );

    let draw = format!("code huffman --probs 1,1 --svg {}", path("bytes"));
    let (code, _, stderr) = run(&draw);
    assert!(code == 1 && stderr.contains("already exists"));
    assert!(ok(&format!("{draw} -f")).contains("average length  1 bit a symbol"));
    assert!(
        std::fs::read(folder.path().join("bytes"))
            .unwrap()
            .starts_with(b"<svg ")
    );
}

#[test]
fn check_classifies_and_gives_a_witness() {
    let verdict = |prefix_free, decodable| json!({"prefix_free": prefix_free, "uniquely_decodable": decodable});
    gives("check 1 01 001", verdict(true, true));
    gives("check 1,10,100", verdict(false, true));
    gives(
        "check 00 10 00",
        json!({"non_singular": false, "uniquely_decodable": false}),
    );
    gives(
        "check 0 01 10",
        json!({"ambiguous_string": "010", "kraft_sum": 1.0}),
    );
    gives(
        "check 0 1 20 21 22",
        json!({"radix": 3, "prefix_free": true}),
    );
    gives("check 0 10 11 --probs 2,1,1", json!({"compact": true}));
    gives(
        "check 0 10 11 --probs 1,2,1",
        json!({"compact": false, "average_length": 1.75}),
    );
}

#[test]
fn explain_encodes_and_decodes() {
    let cab = json!(["c", "a", "b"]);
    for (method, input, bits, how_to_stop) in [
        ("huffman --probs a=2,b=5,c=3", "--message cab", "10110", ""),
        (
            "adaptive-huffman --alphabet abc",
            "--text cab",
            "100001001",
            "",
        ),
        (
            "integer --probs a=13,b=32,c=19",
            "--message c,a,b",
            "101110",
            " --length 3",
        ),
    ] {
        gives(
            &format!("explain {method} {input}"),
            json!({"encoded": bits, "decoded": cab}),
        );
        gives(
            &format!("explain {method} --decode {bits}{how_to_stop}"),
            json!({"decoded": cab}),
        );
    }
    gives(
        "explain arithmetic --probs a=2/3,b=1/3 --then 1,1 --then 2,3 --message bab",
        json!({"low": "11/15", "high": "5/6", "shortest_point": "11", "prefix_free_code": "1100"}),
    );
    gives(
        "explain arithmetic --probs .6,.2,.1,.1 --decode 0.538 --end-symbol s4",
        json!({"decoded": ["s1", "s3", "s4"]}),
    );
    gives(
        "explain golomb -m 5 7 13",
        json!({"encoded": "0110001110", "decoded": [7, 13]}),
    );
    gives(
        "explain exp-golomb --signed -3",
        json!({"encoded": "00111", "decoded": [-3]}),
    );
    gives(
        "explain exp-golomb --decode 00000100111",
        json!({"decoded": [38]}),
    );
    gives(
        "explain jpeg --zigzag 42,0,0,0,0,0,-3 --previous-dc 40",
        json!({"encoded": "0111011111110111001010"}),
    );
    gives(
        "explain jpeg --block 8,0/3,0",
        json!({"symbols": ["(0,8)", "(1,3)", "EOB"]}),
    );
}

#[test]
fn the_integer_coder_shows_its_scalings() {
    let text = ok("explain integer --probs a=13,b=32,c=19 --message cab");
    assert!(
        text.contains("E3 middle half          8    36    2\n"),
        "{text}"
    );
    assert!(
        text.contains("E1 lower half           26   54    0        011\n"),
        "{text}"
    );
}

#[test]
fn odd_symbols_stay_text() {
    let text = "--text <&>\n\x1b\u{ffff}";
    gives(
        &format!("code huffman {text}"),
        json!({"symbols": ["<", "&", ">", "\n", "\x1b", "\u{ffff}"]}),
    );
    for command in [
        "code huffman",
        "explain huffman",
        "explain adaptive-huffman",
        "explain arithmetic",
        "explain integer",
    ] {
        let (table, picture) = (
            ok(&format!("{command} {text}")),
            ok(&format!("{command} {text} --svg")),
        );
        for shown in [&table, &picture] {
            assert!(
                shown.contains(r"\n") && !shown.contains(['\x1b', '\u{ffff}']),
                "{shown}"
            );
        }
        let entities = ["&lt;", "&amp;", "&gt;"].map(|entity| picture.matches(entity).count());
        assert!(!entities.contains(&0));
        assert_eq!(picture.matches('&').count(), entities.iter().sum::<usize>());
        assert!(
            picture
                .lines()
                .all(|line| line.matches('<').count() == line.matches('>').count())
        );
    }
}

#[test]
fn wrong_usage_is_named() {
    for (line, message) in [
        ("code huffman", "give the source"),
        ("code huffman --probs -.5,1.5", "'-.5' is negative"),
        ("code huffman --probs .5,.4", "sum to 0.9"),
        (
            "code huffman --probs 1,1,1 --extend 4000000000",
            "too large to build",
        ),
        (
            "code huffman --probs 1,1 --extend 11 --svg",
            "at most 1024 codewords",
        ),
        ("code huffman --probs 1,1 --svg --json", "give --svg a file"),
        (
            "code limited --probs 1,1,1 --max-length 1",
            "3 symbols do not fit",
        ),
        (
            "code hu-tucker --probs 1,1 --radix 3",
            "this method is binary",
        ),
        ("check 0 1 --probs 1,1,1", "2 codewords for 3 symbols"),
        ("check 0 1 2 --radix 2", "3 different digits"),
        ("check 0 ~", "cannot be empty"),
        (
            "explain huffman --probs a=1,b=1 --message abc",
            "'c' is not a symbol",
        ),
        ("explain huffman --probs 1,1,1 --decode 0", "ends too early"),
        (
            "explain arithmetic --probs a=1,b=0 --message ab",
            "'b' has probability 0",
        ),
        (
            "explain arithmetic --probs 1,1 --decode 1.5 --length 1",
            "below 1",
        ),
        ("explain arithmetic --probs 1,1 --decode 1", "where to stop"),
        (
            "explain arithmetic --probs 1,1 --decode 0 --end-symbol s2",
            "does not come",
        ),
        (
            "explain integer --probs a=99,b=1 --message a --precision 6",
            "'b' could become empty",
        ),
        (
            "explain unary 18446744073709551615",
            "longer than the limit",
        ),
        ("explain gamma --decode 0001", "ends too early"),
        (
            "explain truncated-binary -m 1 --decode 0",
            "only the empty codeword",
        ),
        ("explain jpeg --block 1,2,3", "square"),
    ] {
        let (code, stdout, stderr) = run(line);
        assert!(
            code == 2 && stdout.is_empty() && stderr.contains(message),
            "{line}: {stderr}"
        );
    }
}
