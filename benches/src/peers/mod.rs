//! Loading the peers.
//!
//! None is linked. The Rust ones are built for this CPU into a library of their
//! own (`benches/peers`), so that their flags do not reach our code; C libraries
//! are loaded from the system. An error from here names the way to get the peer:
//! pass it to [`Bench::optional`](crate::Bench::optional).

mod charls;
mod command;
mod htscodecs;
mod libjpeg;
mod rust;

use std::ffi::OsStr;
use std::hash::{DefaultHasher, Hash, Hasher};
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

pub use charls::CharLs;
pub use command::Program;
pub use htscodecs::Htscodecs;
pub use libjpeg::{Coefficients, Libjpeg};
pub use rust::{RustPeer, build_rust_peers};

use crate::{Result, workspace_root};

/// A shared library that stays loaded, so that its functions are plain pointers.
#[derive(Clone, Copy)]
pub struct Library(&'static libloading::Library);

impl Library {
    fn open(file: impl AsRef<OsStr>) -> Result<Self> {
        if !cfg!(feature = "peers") {
            return Err("ec-benches was built without `--features peers`".into());
        }
        // SAFETY: the peers are ordinary libraries, whose initialisers need nothing.
        let library = unsafe { libloading::Library::new(file) }?;
        Ok(Self(Box::leak(Box::new(library))))
    }

    /// The system's `libNAME`, which the Debian package `package` installs.
    pub fn system(name: &str, package: &str) -> Result<Self> {
        Self::open(libloading::library_filename(name))
            .map_err(|error| missing(name, package, &error))
    }

    /// Compiles C `source` for this CPU, or finds it compiled, and loads it.
    /// `flags` name its libraries, which the Debian package `package` installs.
    pub fn compile(name: &str, source: &str, flags: &[&str], package: &str) -> Result<Self> {
        let mut hasher = DefaultHasher::new();
        (source, flags).hash(&mut hasher);
        let path = folder().join(libloading::library_filename(format!(
            "{name}-{:x}",
            hasher.finish()
        )));
        let build = || -> Result {
            fs::create_dir_all(folder())?;
            let scratch = tempfile::tempdir_in(folder())?;
            fs::write(scratch.path().join("peer.c"), source)?;
            let mut cc = Command::new("cc");
            cc.args([
                "-O3",
                "-march=native",
                "-shared",
                "-fPIC",
                "-o",
                "peer",
                "peer.c",
            ]);
            let output = cc.args(flags).current_dir(&scratch).output()?;
            if !output.status.success() {
                let messages = String::from_utf8_lossy(&output.stderr);
                return Err(messages
                    .lines()
                    .find(|line| line.contains("error"))
                    .unwrap_or("cc failed")
                    .into());
            }
            Ok(fs::rename(scratch.path().join("peer"), &path)?)
        };
        let built = if path.exists() || !cfg!(feature = "peers") {
            Ok(())
        } else {
            build()
        };
        built
            .and_then(|()| Self::open(&path))
            .map_err(|error| missing(name, package, &error))
    }

    /// The function called `name`.
    ///
    /// # Safety
    ///
    /// `F` must be a function pointer with that function's signature.
    pub unsafe fn function<F: Copy>(self, name: &str) -> Result<F> {
        // SAFETY: the caller vouches for the type, and the library is never unloaded.
        Ok(*unsafe { self.0.get::<F>(name.as_bytes()) }?)
    }
}

fn missing(
    name: &str,
    package: &str,
    cause: &dyn std::fmt::Display,
) -> Box<dyn std::error::Error + Send + Sync> {
    if cfg!(feature = "peers") {
        format!("{name} is missing ({cause}); install it with `sudo apt install {package}`").into()
    } else {
        cause.to_string().into()
    }
}

/// Where peers are built: `EC_PEERS_DIR`, or `target/peers`.
fn folder() -> PathBuf {
    env::var_os("EC_PEERS_DIR").map_or_else(|| workspace_root().join("target/peers"), PathBuf::from)
}
