//! Peers that are programs.

use std::ffi::OsStr;
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use crate::{Bench, Race, Result, timing};

/// An installed program that writes its result to standard output.
#[derive(Clone, Copy)]
pub struct Program {
    name: &'static str,
    start_up_seconds: f64,
}

impl Program {
    /// The program `name` of the Debian package `package`. With `idle_flag` it must do no work.
    pub fn find(name: &'static str, idle_flag: &str, package: &str) -> Result<Self> {
        let program = Self {
            name,
            start_up_seconds: 0.0,
        };
        let mut idle = || program.run(&[idle_flag]).map(drop);
        let seconds = match cfg!(feature = "peers") {
            true => timing::race(Duration::from_millis(20), &mut [&mut idle]),
            false => Err("ec-benches was built without `--features peers`".into()),
        };
        let start_up_seconds = seconds.map_err(|error| super::missing(name, package, &error))?[0];
        Ok(Self {
            name,
            start_up_seconds,
        })
    }

    /// Runs it once, leaves what it wrote in `output`, and returns the seconds less its start-up.
    pub fn time(self, args: &[&OsStr], output: &mut Vec<u8>) -> Result<f64> {
        let start = Instant::now();
        *output = self.run(args)?;
        Ok(start.elapsed().as_secs_f64() - self.start_up_seconds)
    }

    /// Runs it and returns what it wrote.
    fn run(self, args: &[impl AsRef<OsStr>]) -> Result<Vec<u8>> {
        // A file takes the output without the waits of a pipe.
        let file = tempfile::NamedTempFile::new()?;
        let mut command = Command::new(self.name);
        let status = command
            .args(args)
            .stdout(file.reopen()?)
            .stderr(Stdio::null())
            .status()?;
        if !status.success() {
            return Err(format!("{} failed ({status})", self.name).into());
        }
        Ok(std::fs::read(file)?)
    }
}

impl Bench {
    /// Times our code and, if it is installed, a program, whose output is left in `output`. The
    /// time that it takes to start the program is not counted, since our side does not pay it.
    pub fn race_program(
        &self,
        ours: impl FnMut() -> Result,
        program: Option<Program>,
        args: &[&OsStr],
        output: &mut Vec<u8>,
    ) -> Result<Race> {
        let peer = program.map(|program| move || program.run(args).map(|bytes| *output = bytes));
        let race = self.race(ours, peer)?;
        let peer = race
            .peer
            .zip(program)
            .map(|(seconds, program)| seconds - program.start_up_seconds);
        Ok(Race { peer, ..race })
    }
}
