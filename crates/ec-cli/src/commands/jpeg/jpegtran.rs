//! jpegtran's switches, which would otherwise be misread: `-optimize` as `-o ptimize`.

use std::ffi::OsString;

use crate::error::{Error, Result};

const NO_EDITS: &str = "this command never changes the picture, so keep jpegtran for that";

/// Words that people put after one dash, and what to do instead. jpegtran takes any abbreviation;
/// where one is ambiguous, the first word here is meant.
const WORDS: [(&[&str], &str); 18] = [
    (
        &["optimize", "optimise"],
        "tables are always optimised, so leave it out, or use --baseline for jpegtran's form",
    ),
    (&["outfile", "output"], "use -o OUT"),
    (&["progressive"], "use --progressive"),
    (&["arithmetic"], "use --arithmetic"),
    (&["baseline"], "use --baseline"),
    (
        &["copy"],
        "all metadata is copied by default; use --strip for `-copy none`, \
         --keep comment for `-copy comments` and --keep icc for `-copy icc`",
    ),
    (&["restart"], "use --restart N, which counts MCUs, not rows"),
    (&["scans"], "use --progressive, which searches for scans"),
    (&["maxmemory"], "use --max-memory SIZE"),
    (&["maxscans"], "use --max-scans N"),
    (
        &["verbose", "debug", "report"],
        "use --json for a report, or `ec-cli info`",
    ),
    (&["version"], "use `ec-cli --version`"),
    (&["strict"], "damage is always refused, so leave it out"),
    (&["strip"], "use --strip"),
    (&["icc"], "no profile can be added; --keep icc keeps one"),
    (&["revert", "fastcrush"], "leave it out, or use --baseline"),
    (
        &["rotate", "flip", "transpose", "transverse", "trim"],
        NO_EDITS,
    ),
    (
        &["perfect", "crop", "drop", "wipe", "grayscale", "greyscale"],
        NO_EDITS,
    ),
];

/// The short flags of `jpeg optimize`.
const OUR_LETTERS: [&str; 7] = ["f", "h", "n", "o", "q", "r", "T"];

/// Fails if `args`, a whole command line, give `jpeg optimize` one of jpegtran's switches.
pub(crate) fn refuse_switches(args: &[OsString]) -> Result<()> {
    let flags = match args {
        [_, jpeg, optimize, flags @ ..] if jpeg == "jpeg" && optimize == "optimize" => flags,
        _ => return Ok(()),
    };
    let flags = flags.iter().take_while(|&flag| flag != "--");
    let mut advice: Vec<_> = flags
        .filter_map(|flag| advise(&flag.to_string_lossy()))
        .collect();
    advice.dedup();
    match advice.is_empty() {
        true => Ok(()),
        false => Err(Error::usage(advice.join("\nec-cli: "))),
    }
}

fn advise(flag: &str) -> Option<String> {
    let typed = flag.strip_prefix('-')?.split('=').next()?;
    if typed.is_empty() || OUR_LETTERS.contains(&typed) {
        return None;
    }
    let start = typed.to_ascii_lowercase();
    WORDS.iter().find_map(|(words, advice)| {
        let word = words.iter().find(|word| word.starts_with(&start))?;
        Some(format!("-{typed} reads as jpegtran's -{word}: {advice}"))
    })
}
