//! `h264` and `explain cavlc`, run as a user runs them.

use ec_h264::test_streams::{BASELINE, HIGH, MAIN, Mp4Shape, Setup, mp4_file, random_stream};
use ec_h264::{Coder, Options};
use serde_json::{Value, json};

use crate::{Folder, expect};

impl Folder {
    fn with_stream(stream: &[u8]) -> Self {
        Self::with(&[("in.264", stream)])
    }

    /// What a command prints that is given `in.264` as its standard input.
    #[track_caller]
    fn prints(&self, line: &str) -> Vec<u8> {
        expect(self.pipe(line, &self.read("in.264")), 0, "").stdout
    }

    #[track_caller]
    fn refuses(&self, line: &str, code: i32, message: &str) {
        assert_eq!(expect(self.pipe(line, b""), code, message).stdout, b"");
    }

    fn json(&self, line: &str) -> Value {
        serde_json::from_slice(&self.prints(&format!("{line} --json"))).unwrap()
    }
}

fn text(bytes: &[u8]) -> &str {
    std::str::from_utf8(bytes).unwrap()
}

fn to(coder: Coder, stream: &[u8]) -> Vec<u8> {
    ec_h264::transcode(stream, &Options::new(coder)).unwrap()
}

#[test]
fn files_and_pipes_are_transcoded() {
    let stream = random_stream(Setup::new(Coder::Cavlc, BASELINE), 1, 30);
    let (folder, expected) = (Folder::with_stream(&stream), to(Coder::Cabac, &stream));
    let summary = folder.json("h264 transcode in.264 -o out.264 --to cabac");
    assert_eq!(summary["output_bytes"], expected.len());
    assert!(folder.read("out.264") == expected);
    assert!(folder.prints("h264 transcode - -o - --to cabac -T 1") == expected);

    folder.refuses("h264 transcode in.264 -o out.264 --to cavlc", 1, "use -f");
    folder.refuses("h264 transcode in.264 -o x --to mq", 2, "cabac, cavlc");
    folder.prints("h264 transcode in.264 -o in.264 --to cabac -f");
    assert!(folder.read("in.264") == expected);
}

#[test]
fn a_late_large_level_takes_a_second_pass_even_between_pipes() {
    let part = |max_level| random_stream(Setup::new(Coder::Cabac, MAIN), 2, max_level);
    let stream = [part(30).repeat(50), part(30_000), part(30).repeat(50)].concat();
    let (folder, expected) = (Folder::with_stream(&stream), to(Coder::Cavlc, &stream));
    assert_eq!(expected[5], HIGH);
    let summary = folder.json("h264 transcode in.264 -o out.264 --to cavlc -T 1");
    assert_eq!(summary["raised_to_high_profile"], true);
    assert!(folder.read("out.264") == expected);
    assert!(folder.prints("h264 transcode - -o - --to cavlc -T 1") == expected);
}

#[test]
fn a_failure_names_its_cause_and_leaves_nothing() {
    let mut setup = Setup::new(Coder::Cavlc, HIGH);
    let sound = random_stream(setup, 3, 30);
    setup.mbaff = Some(true);
    let interlaced = [&sound[..], &random_stream(setup, 3, 30)].concat();
    for (stream, flags, message) in [
        (&interlaced[..], "", "interlaced"),
        (&sound[..sound.len() / 2], " --strict", ": macroblock "),
        (b"\0\0\0\x18ftypmp42", "", "there is no `moov` box"),
        (
            b"\x1A\x45\xDF\xA3 a video",
            "",
            "Matroska wrapper is not supported; copy it into",
        ),
        (
            &sound,
            " --max-macroblocks 4",
            "raise it with --max-macroblocks",
        ),
        (&sound, " --max-nal 100", "raise it with --max-nal"),
    ] {
        let folder = Folder::with_stream(stream);
        let transcode = format!("h264 transcode in.264 -o out.264 --to cabac{flags}");
        folder.refuses(&transcode, 1, message);
        folder.refuses(&format!("h264 stats in.264{flags}"), 1, message);
        assert_eq!(folder.names(), ["in.264"]);
    }
}

#[test]
fn damage_is_copied_with_one_warning_a_unit_even_in_two_passes() {
    let part = |max_level| random_stream(Setup::new(Coder::Cabac, MAIN), 2, max_level);
    let cut = &part(30)[..part(30).len() - 10];
    let folder = Folder::with_stream(&[cut, &part(30).repeat(50), &part(30_000)].concat());
    let run = folder.ok("h264 transcode in.264 -o out.264 --to cavlc -T 1 --json");
    let summary: Value = serde_json::from_slice(&run.stdout).unwrap();
    let warnings = text(&run.stderr).matches("copied as it is").count();
    assert!(warnings > 0 && summary["copied_units"] == warnings);
    assert_eq!(summary["raised_to_high_profile"], true);
    assert_eq!(folder.json("h264 stats in.264")["damaged_units"], 1);

    let folder = Folder::with_stream(&[&part(30)[..], b"\0\0\x01\x42\x80"].concat());
    let line = "h264 transcode in.264 -o out.264 --to cavlc";
    folder.refuses(line, 1, "--copy-anyway");
    folder.prints(&format!("{line} --copy-anyway"));
    assert!(folder.read("out.264").ends_with(b"\x42\x80"));
}

#[test]
fn stats_show_each_element_and_slice_type() {
    let stream = random_stream(Setup::new(Coder::Cabac, HIGH), 4, 30);
    let folder = Folder::with_stream(&stream);
    let stats = folder.json("h264 stats -");
    assert_eq!(
        (&stats["coder"], &stats["pictures"]),
        (&json!("cabac"), &json!(7))
    );
    let elements = |name| stats["slice_types"][name]["bits"].as_object().unwrap();
    let all = ["I", "P", "B"].into_iter().flat_map(elements);
    let bits: f64 = all.map(|(_, bits)| bits.as_f64().unwrap()).sum();
    let bytes = bits / 8.0 + stats["other_bytes"].as_f64().unwrap();
    assert_eq!(bytes.round(), stream.len() as f64);
    assert!(elements("P").contains_key("mvd") && !elements("I").contains_key("mvd"));
    assert!(text(&folder.prints("h264 stats in.264")).contains("\nsignificance_map "));
}

#[test]
fn explain_walks_through_a_block() {
    let (folder, bits) = (Folder::with_stream(&[]), "000010001110010111101101");
    let lesson = folder.json("explain cavlc --block 0,3,-1,0/0,-1,1,0/1,0,0,0/0,0,0,0");
    assert_eq!(lesson["bits"], bits);
    assert_eq!(lesson["steps"][5]["bits"], "0010");
    assert_eq!(
        folder.json(&format!("explain cavlc --decode {bits}")),
        lesson
    );
    assert_eq!(
        folder.json("explain cavlc --zigzag 0 --nc 8")["bits"],
        "000011"
    );
    folder.refuses("explain cavlc --block 1,2,3", 2, "16 values");
    folder.refuses("explain cavlc --decode 0000100", 1, "end inside");
    folder.refuses("explain cavlc --decode 11", 1, "after 1 of the 2");
}

#[test]
fn an_mp4_file_is_transcoded_from_a_file_or_a_pipe_even_in_two_passes() {
    let stream = random_stream(Setup::new(Coder::Cabac, MAIN), 2, 30_000);
    let expected = mp4_file(
        &ec_h264::transcode(&stream, &Options::new(Coder::Cavlc)).unwrap(),
        Mp4Shape::FastStart,
    );
    let folder = Folder::with_stream(&mp4_file(&stream, Mp4Shape::FastStart));
    let run = folder.ok("h264 transcode in.264 -o out.mp4 --to cavlc --json");
    let summary: Value = serde_json::from_slice(&run.stdout).unwrap();
    assert_eq!(
        (&summary["pictures"], &summary["output_bytes"]),
        (&7.into(), &expected.len().into())
    );
    assert!(folder.read("out.mp4") == expected);
    assert!(folder.prints("h264 transcode - -o - --to cavlc") == expected);
    let stats: Value = serde_json::from_slice(&folder.prints("h264 stats - --json")).unwrap();
    assert_eq!(stats["pictures"], 7);
}
