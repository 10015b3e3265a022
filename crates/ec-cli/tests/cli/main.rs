//! Every command, run as a user runs it.

mod basics;
mod batches;
#[cfg(unix)]
mod files;
mod h264;
mod habits;
mod image;
#[cfg(unix)]
mod interruptions;
mod jpeg;
mod lessons;
mod reports;

use std::{
    fs,
    io::Write,
    path::PathBuf,
    process::{Command, Output, Stdio},
    thread,
};

const PROGRAM: &str = env!("CARGO_BIN_EXE_ec-cli");

/// A scratch folder in which commands run.
struct Folder(tempfile::TempDir);

impl Folder {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn with(files: &[(&str, &[u8])]) -> Self {
        let folder = Self::new();
        files
            .iter()
            .for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    fn unpack(&self, name: &str) -> Vec<u8> {
        ec_pack::decompress(&self.read(name)).unwrap()
    }

    /// Everything but folders, hidden files too, in order.
    fn names(&self) -> Vec<String> {
        let entries = walkdir::WalkDir::new(&self.0)
            .sort_by_file_name()
            .into_iter()
            .flatten();
        let files = entries.filter(|entry| !entry.file_type().is_dir());
        let name = |entry: walkdir::DirEntry| {
            let relative = entry.path().strip_prefix(&self.0).unwrap();
            relative.to_string_lossy().replace('\\', "/")
        };
        files.map(name).collect()
    }

    fn command(&self, line: &str) -> Command {
        let mut command = Command::new(PROGRAM);
        command.args(line.split_whitespace()).current_dir(&self.0);
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        command
    }

    fn pipe(&self, line: &str, input: &[u8]) -> Output {
        let mut child = self.command(line).spawn().unwrap();
        let mut stdin = child.stdin.take().unwrap();
        thread::scope(|scope| {
            scope.spawn(move || stdin.write_all(input));
            child.wait_with_output().unwrap()
        })
    }

    /// Runs a command that must succeed.
    #[track_caller]
    fn ok(&self, line: &str) -> Output {
        expect(self.pipe(line, b""), 0, "")
    }

    /// Runs a command that must succeed and say nothing.
    #[track_caller]
    fn quietly(&self, line: &str) {
        assert_eq!(str::from_utf8(&self.ok(line).stderr), Ok(""), "{line}");
    }

    /// Runs a command that must succeed and say `message`.
    #[track_caller]
    fn warns(&self, line: &str, message: &str) {
        expect(self.pipe(line, b""), 0, message);
    }

    /// Runs a command that must exit with 1 and say `message`.
    #[track_caller]
    fn fails(&self, line: &str, message: &str) -> Output {
        expect(self.pipe(line, b""), 1, message)
    }
}

#[track_caller]
fn expect(output: Output, code: i32, message: &str) -> Output {
    let stderr = String::from_utf8_lossy(&output.stderr);
    assert_eq!(output.status.code(), Some(code), "{stderr}");
    assert!(stderr.contains(message), "no {message:?} in {stderr:?}");
    output
}

fn json_lines(text: &[u8]) -> Vec<serde_json::Value> {
    let lines = str::from_utf8(text).unwrap().lines();
    lines
        .map(|line| serde_json::from_str(line).unwrap())
        .collect()
}

/// Letters of uneven frequency, different for each seed.
fn text(len: usize, seed: u32) -> Vec<u8> {
    let mut random = fastrand::Rng::with_seed(seed.into());
    (0..len)
        .map(|_| b"eeeetttaaoin shr"[random.usize(..16)])
        .collect()
}
