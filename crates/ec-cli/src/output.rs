//! Writing files so that they appear whole or not at all.

use std::{fs, io::Write, path::Path};

use crate::{
    error::{About, Error, Result},
    input, report,
};

/// Fails if `path` exists and `force` is not set. Call it before long work.
pub(crate) fn check_free(path: &Path, force: bool) -> Result<()> {
    if !force && !input::is_dash(path) && path.symlink_metadata().is_ok() {
        return Err(Error::about(path, "already exists; use -f to overwrite it"));
    }
    Ok(())
}

/// Writes a new file, or standard output for `-`.
pub(crate) fn write(path: &Path, bytes: &[u8], force: bool) -> Result<()> {
    if input::is_dash(path) {
        return report::print(bytes);
    }
    check_free(path, force)?;
    replace(path, bytes)
}

/// Replaces the contents of an existing file durably, keeping its permissions.
pub(crate) fn replace(path: &Path, bytes: &[u8]) -> Result<()> {
    let folder = path.parent().unwrap_or(Path::new("."));
    let mut file = tempfile::NamedTempFile::new_in(folder).about(path)?;
    file.write_all(bytes).about(path)?;
    if let Ok(old) = fs::metadata(path) {
        fs::set_permissions(file.path(), old.permissions()).about(path)?;
    }
    file.persist(path).about(path).map(drop)
}
