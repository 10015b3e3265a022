//! `cargo xtask cross`: the systems that this machine is not.

use std::path::PathBuf;
use std::process::Command;
use std::{env, iter};

use crate::programs::{Program, Scratch};
use crate::{Missing, Result, workspace_root};

pub(crate) struct Target {
    triple: &'static str,
    needs: &'static [Program],
    /// Cargo's `CARGO_TARGET_<triple>_` settings.
    settings: &'static [(&'static str, &'static str)],
    /// Cargo commands, each in pieces.
    commands: &'static [&'static [&'static str]],
}

const LINT_CLI: &[&[&str]] = &[&["clippy --package ec-cli -- -D warnings"]];

/// The crates that test their kernels in `--lib`. The pins reach those of Huffman and rANS.
const TEST: &str = "test --release -p ec-simd -p ec-jpeg-entropy -p ec-image-models -p ec-pack";

/// Tests can print nothing there. One that fails is a trap, which Node.js reports.
pub(crate) const WASM: Target = Target {
    triple: "wasm32-unknown-unknown",
    needs: &[Program::new("node", "nodejs")],
    settings: &[
        // The property tests are seeded, so they need no source of randomness.
        (
            "RUSTFLAGS",
            "-Ctarget-feature=+simd128 --cfg=getrandom_backend=\"unsupported\"",
        ),
        (
            "RUNNER",
            "node -e WebAssembly.instantiate(fs.readFileSync(process.argv[1]))\
                    .then(it=>process.exit(it.instance.exports.main()))",
        ),
    ],
    commands: &[
        // These two depend on all the other libraries.
        &["build --release -p ec-pack -p ec-h264"],
        &["test --release -p ec-simd --lib"],
        &["test --release -p ec-pack --test pinned"],
        &["test --release -p ec-arith --test ans"],
    ],
};

const TARGETS: &[Target] = &[
    Target {
        triple: "x86_64-pc-windows-msvc",
        needs: &[],
        settings: &[],
        commands: LINT_CLI,
    },
    Target {
        triple: "aarch64-apple-darwin",
        needs: &[],
        settings: &[],
        commands: LINT_CLI,
    },
    WASM,
    Target {
        triple: "aarch64-unknown-linux-gnu",
        needs: &[
            Program::new("aarch64-linux-gnu-gcc", "gcc-aarch64-linux-gnu"),
            Program::new("qemu-aarch64", "qemu-user"),
        ],
        settings: &[
            ("LINKER", "aarch64-linux-gnu-gcc"),
            ("RUNNER", "qemu-aarch64 -L /usr/aarch64-linux-gnu"),
        ],
        commands: &[
            &[TEST, "--lib --test pinned"],
            &["test --release -p ec-golomb --test split"],
            &["test --release -p ec-arith --lib --test ans"],
            // The test that loops over instruction sets starts itself, which qemu cannot follow.
            &[TEST, "--test frozen -- --ignored --exact decode_all"],
        ],
    },
];

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    toolchain: Toolchain,
    /// Check only this target (may be repeated)
    #[arg(long, value_name = "TARGET", value_parser = triples())]
    only: Vec<String>,
}

fn triples() -> clap::builder::PossibleValuesParser {
    TARGETS.iter().map(|target| target.triple).into()
}

pub(crate) fn run(args: &Args) -> Result {
    let (mut passed, mut report) = (0, String::new());
    for target @ Target { triple, .. } in TARGETS {
        if !args.only.is_empty() && !args.only.iter().any(|only| only == triple) {
            continue;
        }
        report += &match check(args, target) {
            Ok(()) => {
                passed += 1;
                format!("{triple}: passed\n")
            }
            Err(error) if error.is::<Missing>() => format!("{triple}: SKIPPED: {error}\n"),
            Err(error) => return Err(format!("{triple}: {error}").into()),
        };
    }
    print!("{report}");
    match passed {
        0 => Err("nothing could be checked".into()),
        _ => Ok(()),
    }
}

fn check(args: &Args, target: &Target) -> Result {
    for &program in target.needs {
        Scratch::new()?.run(program, &["--version"])?;
    }
    (target.commands.iter()).try_for_each(|pieces| args.toolchain.cargo(target, &pieces.join(" ")))
}

#[derive(clap::Args)]
pub(crate) struct Toolchain {
    /// A Rust installation that has the other targets' libraries [default: the one on PATH]
    #[arg(long, value_name = "DIR")]
    toolchain: Option<PathBuf>,
}

impl Toolchain {
    /// Runs a cargo command for `target`, into `target/cross`.
    pub(crate) fn cargo(&self, target: &Target, command: &str) -> Result {
        let (triple, mut rustc) = (target.triple, self.tool("rustc")?);
        let library = rustc.args(["--print=target-libdir", "--target", triple]);
        if !PathBuf::from(String::from_utf8(library.output()?.stdout)?.trim()).is_dir() {
            return Err(Missing(format!("no standard library: rustup target add {triple}")).into());
        }
        let prefix = format!("CARGO_TARGET_{}", triple.to_uppercase().replace('-', "_"));
        let mut cargo = self.tool("cargo")?;
        cargo
            .args(command.split(' '))
            .env("CARGO_BUILD_TARGET", triple);
        // A folder of its own, as another compiler would make the usual one stale.
        cargo.env("CARGO_TARGET_DIR", workspace_root().join("target/cross"));
        for (name, value) in target.settings {
            cargo.env(format!("{prefix}_{name}"), value);
        }
        match cargo.status()?.success() {
            true => Ok(()),
            false => Err(format!("`cargo {command}` failed").into()),
        }
    }

    /// One of the toolchain's programs, which finds the others on its `PATH`.
    fn tool(&self, name: &str) -> Result<Command> {
        let mut command = Command::new(name);
        if let Some(toolchain) = &self.toolchain {
            let bin = toolchain.join("bin").canonicalize();
            let bin = bin.map_err(|error| format!("{}/bin: {error}", toolchain.display()))?;
            command = Command::new(bin.join(name));
            let path = env::var_os("PATH").unwrap_or_default();
            let path = env::join_paths(iter::once(bin).chain(env::split_paths(&path)))?;
            // Cargo has pointed this program at the libraries of its own compiler.
            command.env("PATH", path).env_remove("LD_LIBRARY_PATH");
        }
        command.current_dir(workspace_root());
        Ok(command)
    }
}
