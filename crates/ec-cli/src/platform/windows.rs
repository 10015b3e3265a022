//! Files on Windows.

use std::{
    ffi::OsStr,
    fs::{self, File, FileTimes, Metadata},
    io,
    os::windows::{fs::FileTimesExt, io::AsHandle},
    path::{Component, Path, PathBuf, Prefix},
};

use tempfile::NamedTempFile;

pub(crate) fn as_file(stream: impl AsHandle) -> io::Result<File> {
    stream.as_handle().try_clone_to_owned().map(File::from)
}

pub(crate) fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    String::from_utf8_lossy(bytes).into_owned().into()
}

/// `NUL` and `CON` have no metadata, but their full names are those of devices, as a pipe's is.
pub(crate) fn is_stream(path: &Path) -> bool {
    let full = std::path::absolute(path).unwrap_or_default();
    let Some(Component::Prefix(prefix)) = full.components().next() else {
        return false;
    };
    let is_one = |name: &OsStr| {
        ["nul", "con", "pipe"]
            .iter()
            .any(|one| name.eq_ignore_ascii_case(one))
    };
    matches!(prefix.kind(), Prefix::DeviceNS(name) if is_one(name))
}

/// Stable Rust has no file index here. A wrong "yes" only refuses an overwrite.
pub(crate) fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    a.created().ok() == b.created().ok() && is_unchanged(a, b)
}

/// Metadata alone calls a pipe a file, whose length is what waits in it.
pub(crate) fn is_regular(file: &File, metadata: &Metadata) -> bool {
    winapi_util::file::typ(file).is_ok_and(|kind| kind.is_disk()) && metadata.is_file()
}

pub(crate) fn has_hard_links(file: &File, _metadata: &Metadata) -> bool {
    winapi_util::file::information(file).is_ok_and(|facts| facts.number_of_links() > 1)
}

pub(crate) fn create_folder(path: &Path, _model: Option<&Metadata>) -> io::Result<()> {
    fs::create_dir(path)
}

pub(crate) fn is_unchanged(before: &Metadata, after: &Metadata) -> bool {
    before.len() == after.len() && before.modified().ok() == after.modified().ok()
}

pub(crate) fn create_new(path: &Path, _is_private: bool) -> io::Result<File> {
    File::create_new(path)
}

/// Syncing takes a handle that may write.
pub(crate) fn open_to_sync(path: &Path) -> io::Result<File> {
    while_writable(path, || File::options().read(true).write(true).open(path))
}

/// `tempfile` cannot replace a file that is open, and it clears the read-only attribute.
pub(crate) fn rename(mut file: NamedTempFile, target: &Path, overwrite: bool) -> io::Result<()> {
    let permissions = file.as_file().metadata()?.permissions();
    if overwrite {
        while_writable(target, || fs::rename(file.path(), target))?;
        file.disable_cleanup(true);
    } else {
        file.persist_noclobber(target)?;
    }
    // The contents are in place, and some file systems hold no attributes.
    let _ = fs::set_permissions(target, permissions);
    Ok(())
}

/// Runs `action` with the read-only attribute of `path`, if it has one, lifted.
fn while_writable<T>(path: &Path, action: impl FnOnce() -> io::Result<T>) -> io::Result<T> {
    let permissions = fs::metadata(path).map(|metadata| metadata.permissions());
    let Some(read_only) = permissions.ok().filter(fs::Permissions::readonly) else {
        return action();
    };
    let mut writable = read_only.clone();
    #[expect(
        clippy::permissions_set_readonly_false,
        reason = "here it grants nobody anything"
    )]
    writable.set_readonly(false);
    fs::set_permissions(path, writable)?;
    let result = action();
    let _ = fs::set_permissions(path, read_only);
    result
}

/// A folder cannot be synced, and NTFS journals renames and removals in order.
pub(crate) fn sync_folder(_folder: &Path) -> io::Result<()> {
    Ok(())
}

pub(crate) fn with_creation(times: FileTimes, metadata: &Metadata) -> FileTimes {
    (metadata.created()).map_or(times, |created| times.set_created(created))
}

/// Only attributes such as read-only and hidden pass: the ACL is the folder's.
pub(crate) fn copy_access(from: &File, file: &File) -> io::Result<()> {
    file.set_permissions(from.metadata()?.permissions())
}
