//! The manual, as a newcomer meets it: each page's commands run in a fresh clone, and its links lead
//! somewhere.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use super::checks::{Checks, ensure};
use super::h264::FFMPEG;
use crate::corpus::Corpus;
use crate::programs::{Program, Scratch};
use crate::{Missing, Result, workspace_root};

const BASH: Program = Program::new("bash", "bash");
const GIT: Program = Program::new("git", "git");

/// Makes the files that the pages suppose a reader to have.
const READERS_FILES: &str = "
    mkdir -p photos archive ~/.local/share/{bash-completion/completions,man/man1} target
    cp docs/sample.jpg photo.jpg; cp photo.jpg photos/a.jpg
    cp README.md book.txt; echo : >machines; zip -qj album.zip docs/sample.jpg
    for picture in scan.pgm scan.png page.pbm; do ffmpeg -v error -i photo.jpg -s 96x64 $picture; done
    ffmpeg -v error -f lavfi -i testsrc2=d=0.4 -profile:v baseline film.mp4";

/// A page's blocks may be different ways to take the same archive, so each starts with a photo in it.
const FILL_ARCHIVE: &str = "test ! -d archive || cp docs/sample.jpg archive/a.jpg";

/// A block with one of these is never run here, for this reason.
const NOT_RUN: &[(&str, &str)] = &[
    (
        "cargo test --workspace",
        "it is the test command, which .ci/run calls",
    ),
    ("cargo xtask bench", "it is a benchmark"),
    ("cargo xtask web", "it serves until it is stopped"),
    ("+nightly", "it needs nightly Rust"),
];

fn pages() -> Result<Vec<String>> {
    let root = workspace_root().to_string_lossy();
    let listed = Scratch::new()?.run(GIT, &["-C", &root, "ls-files", "*.md"]);
    let listed =
        listed.map_err(|_| Missing("the manual is checked only in a git checkout".into()))?;
    Ok(String::from_utf8(listed)?
        .lines()
        .map(String::from)
        .collect())
}

/// The commands of each fenced block: all of one in `sh`, and the lines after `$` in a transcript.
fn blocks(page: &str) -> Vec<String> {
    let commands = |block: &str| match block.split_once('\n')? {
        ("sh", script) => Some(script.into()),
        (_, transcript) => Some(
            transcript
                .lines()
                .filter_map(|line| line.strip_prefix("$ "))
                .collect::<Vec<_>>()
                .join("\n"),
        ),
    };
    page.split("```")
        .skip(1)
        .step_by(2)
        .filter_map(commands)
        .filter(|script| !script.is_empty())
        .collect()
}

fn builds(script: &str) -> bool {
    script
        .lines()
        .any(|line| line.starts_with("cargo ") || line.starts_with("pip "))
}

pub(super) fn run(_: &Corpus, checks: &Checks) -> Result {
    for page in pages()? {
        checks.check(format!("links of {page}"), || {
            check_links(&workspace_root().join(&page))
        });
    }
    run_commands(checks, false)
}

/// Each of these compiles the project again.
pub(super) fn run_builds(_: &Corpus, checks: &Checks) -> Result {
    run_commands(checks, true)
}

fn run_commands(checks: &Checks, wants_builds: bool) -> Result {
    let mut build = Command::new(env!("CARGO"));
    ensure(
        build
            .args(["build", "--release", "--quiet", "--package", "ec-cli"])
            .current_dir(workspace_root())
            .status()?
            .success(),
        "ec-cli did not build",
    )?;
    Scratch::new()?.run(FFMPEG, &["-version"])?;
    let binaries = env::current_exe()?.with_file_name("../release");
    for page in pages()? {
        let mut script = String::new();
        for block in blocks(&fs::read_to_string(workspace_root().join(&page))?) {
            let reason = NOT_RUN
                .iter()
                .find(|(command, _)| block.contains(command))
                .map(|(_, reason)| *reason);
            match reason.or((builds(&block) && !wants_builds)
                .then_some("it compiles the project; use --only manual-builds"))
            {
                Some(reason) => checks.check(&page, || {
                    Err(Missing(format!("a block is not run, as {reason}")).into())
                }),
                None => script += &format!("{FILL_ARCHIVE}\n{block}\n"),
            }
        }
        if !script.is_empty() && builds(&script) == wants_builds {
            checks.check(&page, || run_in_clone(&script, &binaries));
        }
    }
    Ok(())
}

/// What a page installs or writes to the home folder stays in the scratch folder.
fn run_in_clone(script: &str, binaries: &Path) -> Result {
    let (scratch, root) = (Scratch::new()?, workspace_root().to_string_lossy());
    scratch.run(GIT, &["clone", "--quiet", &root, "ec"])?;
    let python = if script.contains("pip ") {
        "python3 -m venv ~/venv; . ~/venv/bin/activate"
    } else {
        ""
    };
    let start = r#"set -eo pipefail; trap 'echo "failed: $BASH_COMMAND" >&2' ERR
        export CARGO_HOME=${CARGO_HOME:-~/.cargo} RUSTUP_HOME=${RUSTUP_HOME:-~/.rustup} CARGO_INSTALL_ROOT=$PWD
        unset CARGO_TARGET_DIR; export PATH=$PWD/bin:$0:$PATH"#;
    // pip and pyenv find their settings in the real home folder.
    let home = if python.is_empty() {
        "export HOME=$PWD"
    } else {
        ""
    };
    let python = python.replace('~', "$PWD");
    let files = if home.is_empty() { "" } else { READERS_FILES };
    let script = [start, home, &python, "cd ec", files, script].join("\n");
    scratch
        .run(BASH, &["-c", &script, &binaries.to_string_lossy()])
        .map(drop)
}

/// A heading as it stands in a link.
fn anchor(heading: &str) -> String {
    let kept = heading
        .trim_start_matches('#')
        .trim()
        .chars()
        .filter(|&c| c.is_alphanumeric() || " -_".contains(c));
    kept.collect::<String>().to_lowercase().replace(' ', "-")
}

fn check_links(page: &Path) -> Result {
    let text = fs::read_to_string(page)?;
    let prose: String = text.split("```").step_by(2).collect();
    let links = prose
        .split("](")
        .skip(1)
        .filter_map(|rest| rest.split(')').next());
    for link in links.filter(|link| !link.contains("::") && !link.contains("://")) {
        let (file, section) = link.split_once('#').unwrap_or((link, ""));
        let target = if file.is_empty() {
            page.into()
        } else {
            page.with_file_name(file)
        };
        let has_section = |text: String| {
            text.lines()
                .any(|line| line.starts_with('#') && anchor(line) == section)
        };
        let is_there = target.exists()
            && (section.is_empty() || fs::read_to_string(&target).is_ok_and(has_section));
        ensure(is_there, format!("{link} leads nowhere"))?;
    }
    Ok(())
}
