//! Runs other people's programs in a temporary folder.

use std::ffi::OsStr;
use std::path::PathBuf;
use std::process::{Command, Output, Stdio};
use std::{env, fs, io};

use tempfile::TempDir;

use crate::{Missing, Result};

/// An external program, and the Debian package that has it.
#[derive(Clone, Copy)]
pub(crate) struct Program {
    name: &'static str,
    package: &'static str,
}

impl Program {
    pub(crate) const fn new(name: &'static str, package: &'static str) -> Self {
        Self { name, package }
    }

    /// Builds a C program on `libLIBRARY`, whose headers are in the Debian package `package`, and
    /// keeps it beside this one.
    pub(crate) fn compile(source: &str, library: &str, package: &'static str) -> Result<Self> {
        let path = env::current_exe()?.with_file_name(format!("{library}-peer"));
        let (path, scratch) = (path.to_string_lossy().into_owned().leak(), Scratch::new()?);
        scratch.write("peer.c", source)?;
        let args = ["-O2", "-o", path, "peer.c", "-l", library];
        if !scratch
            .output(Self::new("cc", "gcc"), &args)?
            .status
            .success()
        {
            let reason =
                format!("cannot build against lib{library}: sudo apt-get install {package}");
            return Err(Missing(reason).into());
        }
        Ok(Self::new(path, package))
    }

    fn missing(self) -> Missing {
        let Self { name, package } = self;
        Missing(format!(
            "{name} is not installed: sudo apt-get install {package}"
        ))
    }
}

/// A temporary working folder, removed on drop.
pub(crate) struct Scratch(TempDir);

impl Scratch {
    pub(crate) fn new() -> Result<Self> {
        Ok(Self(TempDir::with_prefix("ec-xtask-")?))
    }

    pub(crate) fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: &str, bytes: impl AsRef<[u8]>) -> Result {
        Ok(fs::write(self.path(name), bytes)?)
    }

    pub(crate) fn read(&self, name: &str) -> Result<Vec<u8>> {
        Ok(fs::read(self.path(name)).map_err(|error| format!("{name}: {error}"))?)
    }

    /// Runs `program` in this folder and returns its standard output. An exit
    /// status other than 0 is an error that quotes the program's last message.
    pub(crate) fn run(&self, program: Program, args: &[impl AsRef<OsStr>]) -> Result<Vec<u8>> {
        let output = self.output(program, args)?;
        if !output.status.success() {
            let messages = String::from_utf8_lossy(&output.stderr);
            let last = messages.trim_end().lines().last().unwrap_or_default();
            return Err(format!("{} failed ({}): {last}", program.name, output.status).into());
        }
        Ok(output.stdout)
    }

    /// Runs `program` in this folder and leaves the exit status to the caller.
    pub(crate) fn output(&self, program: Program, args: &[impl AsRef<OsStr>]) -> Result<Output> {
        let mut command = Command::new(program.name);
        command.args(args).current_dir(&self.0).stdin(Stdio::null());
        command.output().map_err(|error| match error.kind() {
            io::ErrorKind::NotFound => program.missing().into(),
            _ => format!("{}: {error}", program.name).into(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_absent_program_names_its_package() -> Result {
        let program = Program::new("ec-no-such-program", "some-package");
        let error = Scratch::new()?.run(program, &["--help"]).unwrap_err();
        assert!(error.is::<Missing>());
        assert!(error.to_string().ends_with("apt-get install some-package"));
        Ok(())
    }
}
