//! From arguments, lists and folders to the files of a batch.

use std::{
    collections::HashSet,
    io::{self, IsTerminal},
    path::{Path, PathBuf},
};

use walkdir::{DirEntry, WalkDir};

use super::{Action, InputArgs};
use crate::{
    error::{Error, Result},
    input, output, platform,
};

pub(super) struct Input {
    pub(super) path: PathBuf,
    pub(super) origin: Origin,
}

pub(super) enum Origin {
    /// The user named it.
    Named,
    /// A regular file in a folder.
    Found,
    /// Something in a folder that is left alone, and why.
    Skipped(&'static str),
    /// A folder that could not be listed, and why.
    Unreadable(String),
}

impl Input {
    pub(super) fn is_stdin(&self) -> bool {
        input::is_dash(&self.path)
    }
}

pub(super) fn has_ec_suffix(path: &Path) -> bool {
    path.extension()
        .is_some_and(|suffix| suffix.eq_ignore_ascii_case("ec"))
}

/// Lists everything before any work starts, so that no output is taken for an input.
pub(super) fn list(args: &InputArgs, action: Action) -> Result<Vec<Input>> {
    let mut named = args.paths.clone();
    let list_is_stdin = args.files_from.as_deref().is_some_and(input::is_dash);
    if named.iter().filter(|path| input::is_dash(path)).count() + usize::from(list_is_stdin) > 1 {
        return Err(Error::usage("standard input can be read only once"));
    }
    if let Some(list) = &args.files_from {
        named.extend(parse_list(&input::read(list)?));
    } else if named.is_empty() {
        if io::stdin().is_terminal() {
            return Err(Error::usage(
                "no input; name a file or pipe one in (see --help)",
            ));
        }
        named.push("-".into());
    }

    let mut inputs = Vec::new();
    for path in named {
        if args.recursive && !input::is_dash(&path) && path.is_dir() {
            inputs.extend(walk(&path, action));
        } else {
            let origin = Origin::Named;
            inputs.push(Input { path, origin });
        }
    }
    Ok(inputs)
}

/// Drops repeats, which would race for the same output.
pub(super) fn remove_repeats(inputs: &mut Vec<Input>) {
    let mut seen = HashSet::new();
    let is_new: Vec<_> = inputs
        .iter()
        .map(|input| seen.insert(&input.path))
        .collect();
    let mut is_new = is_new.into_iter();
    inputs.retain(|_| is_new.next() == Some(true));
}

/// A list with any NUL is split at those; otherwise at line ends, Windows' too.
fn parse_list(list: &[u8]) -> Vec<PathBuf> {
    let names: Vec<&[u8]> = if list.contains(&0) {
        list.split(|&byte| byte == 0).collect()
    } else {
        let text = list.strip_prefix("\u{feff}".as_bytes()).unwrap_or(list);
        let lines = text.split(|&byte| byte == b'\n');
        lines
            .map(|line| line.strip_suffix(b"\r").unwrap_or(line))
            .collect()
    };
    let names = names.into_iter().filter(|name| !name.is_empty());
    // In a list, `-` is a file like any other.
    let names = names.map(|name| if name == b"-" { b"./-" } else { name });
    names.map(platform::path_from_bytes).collect()
}

fn walk(folder: &Path, action: Action) -> impl Iterator<Item = Input> {
    let entries = WalkDir::new(folder)
        .min_depth(1)
        .sort_by_file_name()
        .into_iter();
    entries.filter_map(move |entry| match entry {
        Ok(entry) => classify(entry, action),
        Err(error) => Some(Input {
            path: error.path().unwrap_or(folder).into(),
            origin: Origin::Unreadable(match error.io_error() {
                Some(cause) => cause.to_string(),
                None => error.to_string(),
            }),
        }),
    })
}

fn classify(entry: DirEntry, action: Action) -> Option<Input> {
    let kind = entry.file_type();
    if output::is_temporary(entry.file_name()) {
        if action != Action::Test {
            output::clear_leftovers(entry.path());
        }
        return None;
    }
    if kind.is_dir() || has_ec_suffix(entry.path()) == (action == Action::Compress) {
        return None;
    }
    let origin = if kind.is_file() {
        Origin::Found
    } else if kind.is_symlink() {
        Origin::Skipped("is a symbolic link")
    } else {
        Origin::Skipped("is not a regular file")
    };
    let path = entry.into_path();
    Some(Input { path, origin })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_by_line_or_by_nul() {
        let cases: [(&str, &[&str]); 4] = [
            ("a b\n\nc", &["a b", "c"]),
            ("\u{feff}a\r\n-\r\n", &["a", "./-"]),
            ("two\nlines\r\0b\0", &["two\nlines\r", "b"]),
            ("", &[]),
        ];
        for (list, names) in cases {
            let names: Vec<_> = names.iter().map(PathBuf::from).collect();
            assert_eq!(parse_list(list.as_bytes()), names);
        }
    }
}
