//! `cargo xtask cross`: the systems that this machine is not.

use std::path::PathBuf;
use std::process::Command;
use std::{env, iter};

use crate::programs::{Program, Scratch};
use crate::{Missing, Result, workspace_root};

const ARM_LINUX: &str = "aarch64-unknown-linux-gnu";
const LINKER: Program = Program::new("aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu");
const EMULATOR: Program = Program::new("qemu-aarch64", "qemu-user");

const LINT_CLI: &str = "clippy --package ec-cli -- -D warnings";

/// Each target, with its cargo commands.
const TARGETS: &[(&str, &[&str])] = &[
    ("x86_64-pc-windows-msvc", &[LINT_CLI]),
    ("aarch64-apple-darwin", &[LINT_CLI]),
    (
        "wasm32-unknown-unknown",
        &["build --workspace --exclude ec-cli --exclude xtask --exclude ec-benches"],
    ),
    (
        ARM_LINUX,
        &[
            "test --release --package ec-simd --package ec-jpeg-entropy --package ec-image-models \
                --package ec-pack --lib --test pinned",
            // The test that loops over instruction sets starts itself, which qemu cannot follow.
            "test --release --package ec-simd --package ec-jpeg-entropy --package ec-image-models \
                --package ec-pack --test frozen -- --ignored --exact decode_all",
        ],
    ),
];

#[derive(clap::Args)]
pub(crate) struct Args {
    /// A Rust installation that has the other targets' libraries [default: the one on PATH]
    #[arg(long, value_name = "DIR")]
    toolchain: Option<PathBuf>,
    /// Check only this target (may be repeated)
    #[arg(long, value_name = "TARGET", value_parser = Vec::from_iter(TARGETS.iter().map(|row| row.0)))]
    only: Vec<String>,
}

pub(crate) fn run(args: &Args) -> Result {
    let (mut passed, mut report) = (0, String::new());
    for &(target, commands) in TARGETS {
        if !args.only.is_empty() && !args.only.iter().any(|only| only == target) {
            continue;
        }
        match check(args, target, commands) {
            Ok(()) => {
                passed += 1;
                report += &format!("{target}: passed\n");
            }
            Err(error) if error.is::<Missing>() => {
                report += &format!("{target}: SKIPPED: {error}\n")
            }
            Err(error) => return Err(format!("{target}: {error}").into()),
        }
    }
    print!("{report}");
    match passed {
        0 => Err("nothing could be checked".into()),
        _ => Ok(()),
    }
}

fn check(args: &Args, target: &str, commands: &[&str]) -> Result {
    let mut rustc = args.tool("rustc")?;
    let library = rustc.args(["--print=target-libdir", "--target", target]);
    if !PathBuf::from(String::from_utf8(library.output()?.stdout)?.trim()).is_dir() {
        return Err(Missing(format!("no standard library: rustup target add {target}")).into());
    }
    if target == ARM_LINUX {
        for program in [LINKER, EMULATOR] {
            Scratch::new()?.run(program, &["--version"])?;
        }
    }
    for command in commands {
        let status = (args.tool("cargo")?.args(command.split_whitespace()))
            .env("CARGO_BUILD_TARGET", target)
            // Its own folder, as another compiler would make the usual one stale.
            .env("CARGO_TARGET_DIR", workspace_root().join("target/cross"))
            .env(
                "CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_LINKER",
                LINKER.name(),
            )
            .env(
                "CARGO_TARGET_AARCH64_UNKNOWN_LINUX_GNU_RUNNER",
                format!("{} -L /usr/aarch64-linux-gnu", EMULATOR.name()),
            )
            .status()?;
        if !status.success() {
            return Err(format!("`cargo {command}` failed").into());
        }
    }
    Ok(())
}

impl Args {
    /// One of the toolchain's programs, which finds the others on its `PATH`.
    fn tool(&self, name: &str) -> Result<Command> {
        let Some(toolchain) = &self.toolchain else {
            let mut command = Command::new(name);
            command.current_dir(workspace_root());
            return Ok(command);
        };
        let bin = toolchain.join("bin").canonicalize();
        let bin = bin.map_err(|error| format!("{}/bin: {error}", toolchain.display()))?;
        let path = env::var_os("PATH").unwrap_or_default();
        let mut command = Command::new(bin.join(name));
        let path = env::join_paths(iter::once(bin).chain(env::split_paths(&path)))?;
        // Cargo points the programs that it starts at its own compiler's libraries.
        command.env("PATH", path).env_remove("LD_LIBRARY_PATH");
        command.current_dir(workspace_root());
        Ok(command)
    }
}
