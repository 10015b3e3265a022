//! `ec-cli image`, as a user runs it.

use std::fs;
use std::process::Command;

use tempfile::TempDir;

struct Folder(TempDir);

impl Folder {
    fn with(name: &str, bytes: &[u8]) -> Self {
        let folder = Self(TempDir::new().unwrap());
        fs::write(folder.0.path().join(name), bytes).unwrap();
        folder
    }

    /// The exit status and the messages.
    fn run(&self, arguments: &str) -> (i32, String) {
        let mut command = Command::new(env!("CARGO_BIN_EXE_ec-cli"));
        let output = command
            .arg("image")
            .args(arguments.split(' '))
            .current_dir(&self.0)
            .output()
            .unwrap();
        (
            output.status.code().unwrap(),
            String::from_utf8(output.stderr).unwrap(),
        )
    }

    fn succeeds(&self, arguments: &str) {
        assert_eq!(self.run(arguments), (0, String::new()), "{arguments}");
    }

    fn read(&self, name: &str) -> Option<Vec<u8>> {
        fs::read(self.0.path().join(name)).ok()
    }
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
        let folder = Folder::with("in", file);
        for format in ["jpeg-ls", "lossless-jpeg", "jbig"]
            .into_iter()
            .take(2 + usize::from(extension == "pbm"))
        {
            folder.succeeds(&format!("encode in -f -o a --format {format}"));
            folder.succeeds("decode a -f -o a.png");
            folder.succeeds(&format!("encode a.png -f -o b --format {format}"));
            folder.succeeds(&format!("decode b -f -o out.{extension}"));
            assert_eq!(
                folder.read(&format!("out.{extension}")).unwrap(),
                file,
                "{format}"
            );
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
        let folder = Folder::with("in", file);
        let (got, message) = folder.run(arguments);
        assert!(
            got == status && message.contains(words),
            "{arguments}: {got} {message}"
        );
        assert_eq!(
            (folder.read("out"), folder.read("in").unwrap()),
            (None, file.to_vec())
        );
    }
}
