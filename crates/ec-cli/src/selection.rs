//! From arguments, lists and folders to the files of a batch.

use std::{
    collections::HashSet,
    io::{self, IsTerminal},
    path::{Component, Path, PathBuf},
    sync::OnceLock,
};

use glob::{MatchOptions, Pattern, PatternError};
use walkdir::{DirEntry, WalkDir};

use crate::{
    error::{Error, Result},
    input, output, platform,
};

/// Which files a command works on.
#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(crate) struct Selection {
    /// Files, or folders with -r; none or - is standard input
    #[arg(value_name = "PATH")]
    paths: Vec<PathBuf>,
    #[arg(skip)]
    expanded: OnceLock<Vec<PathBuf>>,
    /// Go through folders
    #[arg(short, long)]
    pub(crate) recursive: bool,
    /// Read more paths from a file (- is standard input), one a line or ended by NUL
    #[arg(long, value_name = "LIST", alias = "filelist")]
    pub(crate) files_from: Option<PathBuf>,
    /// Take only files with these extensions or names, such as jpg,jpeg or 'IMG_*'
    #[arg(long, value_name = "TYPES", value_delimiter = ',', value_parser = FileType::parse)]
    include: Vec<FileType>,
    /// Pass over files with these extensions or names, such as mp4,mov
    #[arg(long, value_name = "TYPES", value_delimiter = ',', value_parser = FileType::parse)]
    exclude: Vec<FileType>,
}

pub(crate) struct Input {
    pub(crate) path: PathBuf,
    pub(crate) origin: Origin,
    /// Its place under an output folder: the last components of `path`.
    pub(crate) relative: PathBuf,
}

pub(crate) enum Origin {
    /// The user named it.
    Named,
    /// A regular file in a folder.
    Found,
    /// Something that is left alone, and why.
    Skipped(&'static str),
    /// A folder that could not be listed, and why.
    Unreadable(String),
}

impl Input {
    pub(crate) fn is_stdin(&self) -> bool {
        input::is_dash(&self.path)
    }
}

pub(crate) fn has_ec_suffix(path: &Path) -> bool {
    path.extension()
        .is_some_and(|suffix| suffix.eq_ignore_ascii_case("ec"))
}

impl Selection {
    /// The arguments. No shell on Windows expands wildcards, and no name there can hold one.
    pub(crate) fn paths(&self) -> &[PathBuf] {
        let expand_all = || self.paths.iter().flat_map(|path| expand(path)).collect();
        match cfg!(windows) {
            true => self.expanded.get_or_init(expand_all),
            false => &self.paths,
        }
    }

    /// Whether it may stand for any number of files, so that the output cannot be one file.
    pub(crate) fn is_open_ended(&self) -> bool {
        self.recursive || self.files_from.is_some()
    }

    /// Lists everything before any work starts, so that no output is taken for an input.
    ///
    /// Of what is in folders, `wants` picks by the path. With `tidies`, the temporary files that
    /// killed runs left there are removed.
    pub(crate) fn list(&self, wants: impl Fn(&Path) -> bool, tidies: bool) -> Result<Vec<Input>> {
        // Arguments count from the folder that holds them all. A list's paths stay whole, so that
        // the jobs of a split list fill one tree.
        let paths = self.paths();
        let shared = shared_depth(paths);
        let named = paths.iter().map(|path| (path.clone(), shared));
        let mut inputs = Vec::new();
        for (path, depth) in named.chain(self.unnamed()?.into_iter().map(|path| (path, 0))) {
            let mut add = |path: PathBuf, origin| {
                let relative = names(&path).skip(depth).collect();
                inputs.push(Input {
                    path,
                    origin,
                    relative,
                });
            };
            if input::is_dash(&path) {
                add(path, Origin::Named);
            } else if self.recursive && path.is_dir() {
                walk(&path, |path| wants(path) && self.admits(path), tidies, add);
            } else if self.admits(&path) || path.is_dir() {
                add(path, Origin::Named);
            } else {
                add(path, Origin::Skipped("is not of a chosen type"));
            }
        }
        Ok(inputs)
    }

    /// The paths of the list, or standard input if nothing at all is named.
    fn unnamed(&self) -> Result<Vec<PathBuf>> {
        let sources = self.paths.iter().chain(&self.files_from);
        if sources.filter(|path| input::is_dash(path)).count() > 1 {
            return Err(Error::usage("standard input can be read only once"));
        }
        match &self.files_from {
            Some(list) => Ok(parse_list(&input::read(list)?)),
            None if !self.paths.is_empty() => Ok(Vec::new()),
            None if io::stdin().is_terminal() => Err(Error::usage(
                "no input; name a file or pipe one in (see --help)",
            )),
            None => Ok(vec!["-".into()]),
        }
    }

    /// An `.ec` file also has the type of what it holds.
    fn admits(&self, path: &Path) -> bool {
        let inner = path.file_stem().filter(|_| has_ec_suffix(path));
        let is_of = |file_type: &FileType| {
            let mut names = path.file_name().into_iter().chain(inner);
            names.any(|name| file_type.matches(&name.to_string_lossy()))
        };
        (self.include.is_empty() || self.include.iter().any(is_of))
            && !self.exclude.iter().any(is_of)
    }
}

/// A pattern for a whole file name or for its extension, in any case.
#[derive(Clone)]
struct FileType([Pattern; 2]);

impl FileType {
    fn parse(text: &str) -> std::result::Result<Self, String> {
        let text = text.trim();
        if text.is_empty() || text.contains('/') {
            return Err("expected an extension or a file name, without folders".into());
        }
        let extension = format!("*.{}", text.trim_start_matches('.'));
        let pattern = |text| Pattern::new(text).map_err(|error: PatternError| error.msg);
        Ok(Self([pattern(text)?, pattern(&extension)?]))
    }

    fn matches(&self, name: &str) -> bool {
        (self.0.iter()).any(|pattern| pattern.matches_with(name, any_case()))
    }
}

/// What the `*` and `?` in `path` match, in any case; or `path` itself, for an error to name.
fn expand(path: &Path) -> Vec<PathBuf> {
    // Brackets are ordinary characters in a name.
    let pattern = (path.to_str().filter(|text| text.contains(['*', '?'])))
        .and_then(|text| glob::glob_with(&text.replace('[', "[[]"), any_case()).ok());
    let found: Vec<_> = pattern.into_iter().flatten().flatten().collect();
    match found.is_empty() {
        true => vec![path.into()],
        false => found,
    }
}

fn any_case() -> MatchOptions {
    MatchOptions {
        case_sensitive: false,
        ..MatchOptions::new()
    }
}

/// The components of `path` after its root and its last `..`, which cannot lead out of a folder.
pub(crate) fn names(path: &Path) -> impl Iterator<Item = Component<'_>> {
    let is_name = |component: &Component| matches!(component, Component::Normal(_));
    let kept = path.components().rev().take_while(is_name).count();
    path.components().skip(path.components().count() - kept)
}

/// How many [`names`] lead to the deepest folder that is or holds each of `paths`.
fn shared_depth(paths: &[PathBuf]) -> usize {
    let depth_in_common = |path: &PathBuf| {
        let folders = names(path).count().saturating_sub((!path.is_dir()).into());
        let pairs = names(path).zip(names(&paths[0])).take(folders);
        pairs.take_while(|(a, b)| a == b).count()
    };
    paths.iter().map(depth_in_common).min().unwrap_or(0)
}

/// Drops repeats, which would race for the same output.
pub(crate) fn remove_repeats(inputs: &mut Vec<Input>) {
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
    // Windows PowerShell's `>` writes UTF-16.
    if let Some(wide) = list.strip_prefix(b"\xFF\xFE") {
        let units = wide.as_chunks().0.iter().copied().map(u16::from_le_bytes);
        return parse_list(String::from_utf16_lossy(&Vec::from_iter(units)).as_bytes());
    }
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

fn walk(
    folder: &Path,
    wants: impl Fn(&Path) -> bool,
    tidies: bool,
    mut add: impl FnMut(PathBuf, Origin),
) {
    for entry in WalkDir::new(folder).min_depth(1).sort_by_file_name() {
        match entry {
            Ok(entry) if output::is_temporary(entry.file_name()) => {
                if tidies {
                    output::clear_leftovers(entry.path());
                }
            }
            Ok(entry) if entry.file_type().is_dir() || !wants(entry.path()) => {}
            Ok(entry) => {
                let origin = classify(&entry);
                add(entry.into_path(), origin);
            }
            Err(error) => {
                let cause = match error.io_error() {
                    Some(cause) => cause.to_string(),
                    None => error.to_string(),
                };
                let path = error.path().unwrap_or(folder);
                add(path.into(), Origin::Unreadable(cause));
            }
        }
    }
}

fn classify(entry: &DirEntry) -> Origin {
    match entry.file_type() {
        kind if kind.is_file() => Origin::Found,
        kind if kind.is_symlink() => Origin::Skipped("is a symbolic link"),
        _ => Origin::Skipped("is not a regular file"),
    }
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
            let wide = "\u{feff}".encode_utf16().chain(list.encode_utf16());
            let wide: Vec<u8> = wide.flat_map(u16::to_le_bytes).collect();
            assert_eq!(parse_list(&wide), names);
        }
    }

    #[test]
    fn wildcards_as_windows_reads_them() {
        let folder = tempfile::tempdir().unwrap();
        let path = |name: &str| folder.path().join(name);
        for name in ["a.jpg", "B.JPG", "[a].jpg", "a.png"] {
            std::fs::write(path(name), "").unwrap();
        }
        let cases: [(&str, &[&str]); 5] = [
            ("*.jpg", &["B.JPG", "[a].jpg", "a.jpg"]),
            ("?.png", &["a.png"]),
            ("[a]*", &["[a].jpg"]),
            ("[a].png", &["[a].png"]),
            ("*.gif", &["*.gif"]),
        ];
        for (pattern, names) in cases {
            let expected: Vec<_> = names.iter().copied().map(path).collect();
            assert_eq!(expand(&path(pattern)), expected, "{pattern}");
        }
    }
}
