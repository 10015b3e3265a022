//! Temporary files that leave no trace.
//!
//! An error removes one by dropping it, and a signal by way of `LIVE`. After `kill -9` or a
//! power cut the next run does: a temporary file is locked for as long as its writer lives, so
//! one that can be locked is a leftover.

use std::{
    collections::BTreeSet,
    ffi::OsStr,
    fs::{self, File},
    io::{self, ErrorKind},
    path::{Path, PathBuf},
    sync::{Mutex, MutexGuard, PoisonError},
};

use tempfile::NamedTempFile;

use crate::{
    error::{About, Error, Result},
    platform,
};

const PREFIX: &str = ".ec-cli-";
const RANDOM_CHARS: usize = 12;
const SUFFIX: &str = ".tmp";

/// The temporary files of this process. Its lock also orders renames and removals.
static LIVE: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());
static CLEARED_FOLDERS: Mutex<BTreeSet<PathBuf>> = Mutex::new(BTreeSet::new());

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A file that gets its name only when it is complete.
pub(crate) struct Temporary {
    file: NamedTempFile,
    target: PathBuf,
    _entry: LiveEntry,
}

struct LiveEntry(PathBuf);

impl Drop for LiveEntry {
    fn drop(&mut self) {
        lock(&LIVE).remove(&self.0);
    }
}

impl Temporary {
    /// Creates one beside `target`. A private one is for its owner's eyes only.
    pub(crate) fn create(target: &Path, is_private: bool) -> Result<Self> {
        super::signals::watch();
        clear_leftovers(target);
        let mut builder = tempfile::Builder::new();
        builder
            .prefix(PREFIX)
            .rand_bytes(RANDOM_CHARS)
            .suffix(SUFFIX);
        let mut live = lock(&LIVE);
        let mut failure = None;
        let file = builder.make_in(folder_of(target), |path| {
            create_locked(path, is_private).inspect_err(|error| failure = Some(error.to_string()))
        });
        // The crate's own message would name the temporary file.
        let file = file.map_err(|error| {
            let cause = failure.unwrap_or_else(|| error.to_string());
            Error::about(target, format_args!("cannot create it: {cause}"))
        })?;
        live.insert(file.path().into());
        Ok(Self {
            _entry: LiveEntry(file.path().into()),
            file,
            target: target.into(),
        })
    }

    pub(crate) fn file(&self) -> &File {
        self.file.as_file()
    }

    /// Renames it to its target, which only `overwrite` lets exist.
    pub(crate) fn commit(self, overwrite: bool) -> Result<()> {
        let live = lock(&LIVE);
        let renamed = platform::rename(self.file, &self.target, overwrite);
        drop(live);
        match renamed {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {
                Err(super::already_exists(&self.target))
            }
            renamed => renamed.about(&self.target),
        }
    }
}

fn create_locked(path: &Path, is_private: bool) -> io::Result<File> {
    let file = platform::create_new(path, is_private)?;
    // Without locks in the file system, nobody can take it for a leftover either.
    if file.lock().is_ok() && !path.exists() {
        // Another run cleared it before the lock was taken. This asks for a new name.
        return Err(ErrorKind::AlreadyExists.into());
    }
    Ok(file)
}

/// Removes `path` if `check` agrees, with no rename by another thread in between.
pub(crate) fn remove_if(path: &Path, check: impl FnOnce() -> Result<()>) -> Result<()> {
    let _live = lock(&LIVE);
    check()?;
    fs::remove_file(path).map_err(|error| Error::about(path, format!("cannot remove it: {error}")))
}

/// Removes this process's temporary files, and lets no more be made until `exit` returns.
#[cfg(unix)]
pub(super) fn remove_all_and(exit: impl FnOnce()) {
    let live = lock(&LIVE);
    for path in live.iter() {
        let _ = fs::remove_file(path);
    }
    exit();
}

/// Whether a file name is that of a temporary file.
pub(crate) fn is_temporary(name: &OsStr) -> bool {
    let name = name.as_encoded_bytes().strip_prefix(PREFIX.as_bytes());
    name.and_then(|name| name.strip_suffix(SUFFIX.as_bytes()))
        .is_some_and(|random| {
            random.len() == RANDOM_CHARS && random.iter().all(u8::is_ascii_alphanumeric)
        })
}

/// Removes what killed runs left in the folder of `path`. Each folder is searched once.
pub(crate) fn clear_leftovers(path: &Path) {
    let folder = folder_of(path);
    // Held throughout: some network file systems let a process take its own locks again.
    let mut cleared = lock(&CLEARED_FOLDERS);
    if !cleared.insert(folder.into()) {
        return;
    }
    for entry in fs::read_dir(folder).into_iter().flatten().flatten() {
        if is_temporary(&entry.file_name())
            && entry.file_type().is_ok_and(|kind| kind.is_file())
            && let Ok(file) = File::open(entry.path())
            && file.try_lock_shared().is_ok()
        {
            // One that cannot be removed harms nothing.
            let _ = fs::remove_file(entry.path());
        }
    }
}

/// Makes the name of `path` survive a power cut.
pub(crate) fn sync_folder(path: &Path) -> io::Result<()> {
    platform::sync_folder(folder_of(path))
}

fn folder_of(path: &Path) -> &Path {
    let parent = path
        .parent()
        .filter(|parent| !parent.as_os_str().is_empty());
    parent.unwrap_or(Path::new("."))
}
