//! Writing files so that they appear whole or not at all.

mod signals;
mod temporary;

use std::{
    fs::{self, File},
    io::{self, Write},
    path::{Path, PathBuf},
};

pub(crate) use temporary::{Temporary, clear_leftovers, is_temporary, remove_if, sync_folder};

use crate::{
    error::{About, Error, Result},
    input, platform, report,
};

/// Fails if `path` exists and `force` is not set. Call it before long work.
pub(crate) fn check_free(path: &Path, force: bool) -> Result<()> {
    if input::is_dash(path) {
        return Ok(());
    }
    if path.is_dir() {
        return Err(Error::about(
            path,
            "is a folder, so it cannot be the output",
        ));
    }
    if !force && path.symlink_metadata().is_ok() && !platform::is_stream(path) {
        return Err(already_exists(path));
    }
    Ok(())
}

fn already_exists(path: &Path) -> Error {
    Error::about(path, "already exists; use -f to overwrite it")
}

/// Writes a new file, or standard output for `-`. A file that is overwritten keeps its access.
pub(crate) fn write(path: &Path, bytes: &[u8], force: bool) -> Result<()> {
    write_like(path, bytes, force, None)
}

/// As [`write()`], but the file gets the access of `model` if there is one.
pub(crate) fn write_like(
    path: &Path,
    bytes: &[u8],
    force: bool,
    model: Option<&File>,
) -> Result<()> {
    if input::is_dash(path) {
        return report::print(bytes);
    }
    check_free(path, force)?;
    if let Some(mut device) = open_device(path)? {
        return device.write_all(bytes).about(path);
    }
    let target = follow_link(path)?;
    let temporary = create_like(&target, model)?;
    temporary.file().write_all(bytes).about(path)?;
    if target.exists() {
        temporary.file().sync_all().about(path)?;
    }
    temporary.commit(force)
}

/// A temporary file for `target`, with the access of `model` or else of what it will overwrite.
pub(crate) fn create_like(target: &Path, model: Option<&File>) -> Result<Temporary> {
    let open = |_| File::open(target).or_else(|_| File::options().write(true).open(target));
    let existing = (model.is_none() && target.is_file()).then_some(target);
    let existing = existing.map(open).transpose().about(target)?;
    let model = model.or(existing.as_ref());
    let temporary = Temporary::create(target, model.is_some())?;
    // Some file systems hold no permissions. That is worth a warning, not the file.
    if let Some(Err(error)) = model.map(|model| platform::copy_access(model, temporary.file())) {
        Error::about(target, format_args!("cannot set its permissions: {error}")).print();
    }
    Ok(temporary)
}

/// Durably replaces the contents of `path`, which is open as `old` and had `metadata` before it was
/// read. Fails rather than lose an attribute.
pub(crate) fn replace(
    path: &Path,
    bytes: &[u8],
    old: &File,
    metadata: &fs::Metadata,
) -> Result<()> {
    let temporary = Temporary::create(&follow_link(path)?, true)?;
    let mut file = temporary.file();
    file.write_all(bytes).about(path)?;
    copy_attributes(old, metadata, file).map_err(|error| {
        let cause = format_args!("cannot keep its permissions or times: {error}; use -o instead");
        Error::about(path, cause)
    })?;
    file.sync_all().about(path)?;
    temporary.commit(true)
}

/// Opens `path` if it is a device or a pipe: renaming a file over one would destroy it.
pub(crate) fn open_device(path: &Path) -> Result<Option<File>> {
    let is_device = match fs::metadata(path) {
        Ok(metadata) if cfg!(unix) => !metadata.is_file(),
        _ => cfg!(windows) && platform::is_stream(path),
    };
    let open = || File::options().write(true).open(path);
    is_device.then(open).transpose().about(path)
}

/// The file that a named output stands for, so that a link to it stays a link.
pub(crate) fn follow_link(path: &Path) -> Result<PathBuf> {
    match path.is_symlink() && path.exists() {
        true => fs::canonicalize(path).about(path),
        false => Ok(path.into()),
    }
}

/// Gives `file` the access and the extended attributes of `from`, and the times in its `metadata`.
pub(crate) fn copy_attributes(from: &File, metadata: &fs::Metadata, file: &File) -> io::Result<()> {
    let access = platform::copy_access(from, file);
    let times = fs::FileTimes::new().set_modified(metadata.modified()?);
    let times = platform::with_creation(times, metadata);
    file.set_times((metadata.accessed()).map_or(times, |time| times.set_accessed(time)))?;
    access
}
