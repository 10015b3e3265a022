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
    input, report,
};

/// Fails if `path` exists and `force` is not set. Call it before long work.
pub(crate) fn check_free(path: &Path, force: bool) -> Result<()> {
    if input::is_dash(path) {
        return Ok(());
    }
    let metadata = fs::metadata(path).ok();
    if metadata.as_ref().is_some_and(fs::Metadata::is_dir) {
        return Err(Error::about(
            path,
            "is a folder, so it cannot be the output",
        ));
    }
    let holds_nothing = metadata.is_some_and(|metadata| crate::platform::is_stream(&metadata));
    if !force && !holds_nothing && path.symlink_metadata().is_ok() {
        return Err(already_exists(path));
    }
    Ok(())
}

fn already_exists(path: &Path) -> Error {
    Error::about(path, "already exists; use -f to overwrite it")
}

/// Writes a new file, or standard output for `-`.
pub(crate) fn write(path: &Path, bytes: &[u8], force: bool) -> Result<()> {
    if input::is_dash(path) {
        return report::print(bytes);
    }
    check_free(path, force)?;
    if let Some(mut device) = open_device(path)? {
        return device.write_all(bytes).about(path);
    }
    if force && path.is_file() {
        return replace(path, bytes);
    }
    let temporary = Temporary::create(path, false)?;
    temporary.file().write_all(bytes).about(path)?;
    temporary.commit(force)
}

/// Replaces the contents of an existing file durably, keeping its owner and permissions.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let target = follow_link(path)?;
    let temporary = Temporary::create(&target, true)?;
    let mut file = temporary.file();
    file.write_all(bytes).about(path)?;
    crate::platform::copy_access(&fs::metadata(&target).about(path)?, file).about(path)?;
    file.sync_all().about(path)?;
    temporary.commit(true)
}

/// Opens `path` if it is a device or a pipe: renaming a file over one would destroy it.
pub(crate) fn open_device(path: &Path) -> Result<Option<File>> {
    match fs::metadata(path) {
        Ok(metadata) if !metadata.is_file() => {
            File::options().write(true).open(path).map(Some).about(path)
        }
        _ => Ok(None),
    }
}

/// The file that a named output stands for, so that a link to it stays a link.
pub(crate) fn follow_link(path: &Path) -> Result<PathBuf> {
    match path.is_symlink() && path.exists() {
        true => fs::canonicalize(path).about(path),
        false => Ok(path.into()),
    }
}

/// Gives `file` the owner, permissions and times of another.
pub(crate) fn copy_attributes(from: &fs::Metadata, file: &File) -> io::Result<()> {
    let access = crate::platform::copy_access(from, file);
    let times = fs::FileTimes::new().set_modified(from.modified()?);
    file.set_times(
        from.accessed()
            .map_or(times, |time| times.set_accessed(time)),
    )?;
    access
}
