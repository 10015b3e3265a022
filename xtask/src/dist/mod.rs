//! `cargo xtask dist`: what users install, built into `target/dist`.

mod check;
pub(crate) mod web;

use std::env::consts::{ARCH, DLL_PREFIX, DLL_SUFFIX, EXE_SUFFIX, OS};
use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use crate::cross::Toolchain;
use crate::{Result, workspace_root};

const VERSION: &str = env!("CARGO_PKG_VERSION");

#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Part {
    /// The binary, with completions and a manual page
    Cli,
    /// The libraries, the header and a pkg-config file
    C,
    /// A wheel and a source archive; needs maturin
    Python,
    /// The page, and the package for npm; needs the wasm32-unknown-unknown target
    Web,
}

#[derive(clap::Args)]
pub(crate) struct Args {
    /// Build only this part (may be repeated)
    #[arg(long, value_name = "PART")]
    only: Vec<Part>,
    /// Install each archive outside the checkout and run its main job; needs cc, pkg-config,
    /// valgrind, python3 and npm
    #[arg(long)]
    check: bool,
    /// Also build from the source archive and from git's HEAD, as pip and cargo do; slow
    #[arg(long, requires = "check")]
    from_source: bool,
    #[command(flatten)]
    toolchain: Toolchain,
}

pub(crate) fn run(args: &Args) -> Result {
    let parts = match &args.only[..] {
        [] => clap::ValueEnum::value_variants(),
        only => only,
    };
    for &part in parts {
        let archives = match part {
            Part::Cli => vec![cli()?],
            Part::C => vec![c()?],
            Part::Python => python()?,
            Part::Web => vec![web::package(&args.toolchain)?],
        };
        for archive in archives {
            println!("built {}", archive.display());
            if args.check {
                check::archive(part, &archive, args.from_source)?;
            }
        }
        if args.from_source {
            check::git(part)?;
        }
    }
    Ok(())
}

/// A path in the checkout.
fn at(path: &str) -> PathBuf {
    workspace_root().join(path)
}

fn dist() -> PathBuf {
    at("target/dist")
}

/// An empty folder in `target/dist`, but for the licences and a README.
fn start_folder(name: &str, readme: &str) -> Result<PathBuf> {
    let folder = dist().join(name);
    if folder.exists() {
        fs::remove_dir_all(&folder)?;
    }
    for file in ["LICENSE-APACHE", "LICENSE-MIT", readme] {
        copy(&at(file), &folder)?;
    }
    Ok(folder)
}

fn write(path: &Path, bytes: impl AsRef<[u8]>) -> Result {
    fs::create_dir_all(path.parent().ok_or("a file is in no folder")?)?;
    Ok(fs::write(path, bytes)?)
}

fn copy(file: &Path, folder: &Path) -> Result {
    fs::create_dir_all(folder)?;
    let copied = fs::copy(
        file,
        folder.join(file.file_name().ok_or("a file has no name")?),
    );
    Ok(copied
        .map(drop)
        .map_err(|error| format!("{}: {error}", file.display()))?)
}

/// A command with the words of `line` for its first arguments.
fn command(program: impl AsRef<OsStr>, line: &str) -> Command {
    let mut command = Command::new(program);
    command
        .args(line.split_whitespace())
        .current_dir(workspace_root());
    command
}

/// Runs a command, and returns its standard output.
fn output(command: &mut Command) -> Result<Vec<u8>> {
    let name = command.get_program().display().to_string();
    let output = command.stderr(Stdio::inherit()).output();
    match output.map_err(|error| format!("cannot run {name}: {error}"))? {
        output if output.status.success() => Ok(output.stdout),
        output => Err(format!("{name} failed ({})", output.status).into()),
    }
}

fn cargo(line: &str) -> Command {
    let mut cargo = command(env!("CARGO"), line);
    cargo.env("CARGO_TARGET_DIR", at("target"));
    cargo
}

/// The program in `xtask/generate`.
fn generate(task: &str) -> Command {
    cargo(&format!(
        "run --locked --manifest-path xtask/generate/Cargo.toml -- {task}"
    ))
}

/// Packs a folder of `parent` into `target/dist`.
fn archive(parent: &Path, folder: &str, name: &str) -> Result<PathBuf> {
    let path = dist().join(name);
    output(
        command("tar", "-czf")
            .arg(&path)
            .arg("-C")
            .arg(parent)
            .arg(folder),
    )?;
    Ok(path)
}

/// Apart, their dependencies would get other features, and be built twice.
fn build_native() -> Result {
    output(&mut cargo("build --release --locked -p ec-cli -p ec-c")).map(drop)
}

fn native_archive(folder: &str) -> Result<PathBuf> {
    archive(
        &dist(),
        folder,
        &format!("{folder}-{VERSION}-{ARCH}-{OS}.tar.gz"),
    )
}

fn cli() -> Result<PathBuf> {
    build_native()?;
    let (folder, program) = (
        start_folder("ec-cli", "README.md")?,
        at(&format!("target/release/ec-cli{EXE_SUFFIX}")),
    );
    copy(&program, &folder)?;
    for (file, line) in [
        ("man/man1/ec-cli.1", "man"),
        ("completions/ec-cli.bash", "completions bash"),
        ("completions/ec-cli.fish", "completions fish"),
        ("completions/_ec-cli", "completions zsh"),
        ("completions/_ec-cli.ps1", "completions powershell"),
    ] {
        write(&folder.join(file), output(&mut command(&program, line))?)?;
    }
    native_archive("ec-cli")
}

fn c() -> Result<PathBuf> {
    let (header, fresh) = (
        at("crates/ec-c/include/ec.h"),
        output(&mut generate("header crates/ec-c"))?,
    );
    if fs::read(&header).ok().as_ref() != Some(&fresh) {
        write(&header, fresh)?;
        return Err(
            "ec.h was out of date, and has been written again; commit it and run this again".into(),
        );
    }
    build_native()?;
    let folder = start_folder("libec", "crates/ec-c/README.md")?;
    copy(&header, &folder.join("include"))?;
    copy(&at("crates/ec-c/examples/pack.c"), &folder.join("examples"))?;
    let others: &[_] = if cfg!(target_env = "msvc") {
        &["ec.lib", "ec.dll.lib"]
    } else {
        &["libec.a"]
    };
    for library in [&format!("{DLL_PREFIX}ec{DLL_SUFFIX}")[..]]
        .iter()
        .chain(others)
    {
        copy(&at("target/release").join(library), &folder.join("lib"))?;
    }
    let template = fs::read_to_string(at("crates/ec-c/ec.pc.in"))?;
    write(
        &folder.join("lib/pkgconfig/ec.pc"),
        template.replace("@VERSION@", VERSION),
    )?;
    native_archive("libec")
}

fn python() -> Result<Vec<PathBuf>> {
    let folder = start_folder("python", "crates/ec-python/README.md")?;
    for task in ["build --release --locked", "sdist"] {
        let line = format!("{task} --manifest-path crates/ec-python/Cargo.toml --out");
        output(command("maturin", &line).arg(&folder))?;
    }
    let mut files = Vec::new();
    for entry in fs::read_dir(folder)? {
        let path = entry?.path();
        files.extend(
            path.extension()
                .is_some_and(|it| it == "whl" || it == "gz")
                .then_some(path),
        );
    }
    Ok(files)
}
