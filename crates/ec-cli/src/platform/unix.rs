//! Files on Linux, macOS and the like.

use std::{
    ffi::{OsStr, OsString},
    fs::{DirBuilder, File, FileTimes, Metadata, Permissions},
    io,
    os::{
        fd::AsFd,
        unix::{
            ffi::OsStrExt,
            fs::{DirBuilderExt, FileTypeExt, MetadataExt, OpenOptionsExt, PermissionsExt, fchown},
        },
    },
    path::{Path, PathBuf},
};

use tempfile::NamedTempFile;
use xattr::FileExt;

/// A standard stream as a file: no line buffering, and it has metadata.
pub(crate) fn as_file(stream: impl AsFd) -> io::Result<File> {
    stream.as_fd().try_clone_to_owned().map(File::from)
}

pub(crate) fn path_from_bytes(bytes: &[u8]) -> PathBuf {
    OsStr::from_bytes(bytes).into()
}

/// Whether writing to it overwrites nothing: a pipe, a terminal, `/dev/null`.
pub(crate) fn is_stream(path: &Path) -> bool {
    let kind = path.metadata().map(|metadata| metadata.file_type());
    kind.is_ok_and(|kind| kind.is_char_device() || kind.is_fifo())
}

pub(crate) fn is_same_file(a: &Metadata, b: &Metadata) -> bool {
    (a.dev(), a.ino()) == (b.dev(), b.ino())
}

/// Whether an open file is a regular one, not a pipe or a device.
pub(crate) fn is_regular(_file: &File, metadata: &Metadata) -> bool {
    metadata.is_file()
}

/// Whether the file has other names.
pub(crate) fn has_hard_links(_file: &File, metadata: &Metadata) -> bool {
    metadata.nlink() > 1
}

/// Makes a folder that its owner can fill, and that is closed to whoever `model` is.
pub(crate) fn create_folder(path: &Path, model: Option<&Metadata>) -> io::Result<()> {
    let mode = model.map_or(0o777, |model| model.mode() & 0o777 | 0o700);
    DirBuilder::new().mode(mode).create(path)
}

/// Whether two looks found the same file, and nothing wrote to it in between.
pub(crate) fn is_unchanged(before: &Metadata, after: &Metadata) -> bool {
    let contents = |m: &Metadata| (m.len(), m.mtime(), m.mtime_nsec());
    // A writer can put mtime back but not ctime. Removing another link moves it too.
    let status = |m: &Metadata| (m.ctime(), m.ctime_nsec());
    is_same_file(before, after)
        && contents(before) == contents(after)
        && (status(before) == status(after) || before.nlink() > 1 || after.nlink() != 1)
}

pub(crate) fn create_new(path: &Path, is_private: bool) -> io::Result<File> {
    let mode = if is_private { 0o600 } else { 0o666 };
    File::options()
        .read(true)
        .write(true)
        .create_new(true)
        .mode(mode)
        .open(path)
}

/// Opens a file to read it, and then to set its attributes and sync it.
pub(crate) fn open_to_sync(path: &Path) -> io::Result<File> {
    File::open(path)
}

/// Renames `file`. With `overwrite`, a `target` that is open or read-only is replaced too.
pub(crate) fn rename(file: NamedTempFile, target: &Path, overwrite: bool) -> io::Result<()> {
    match overwrite {
        true => file.persist(target)?,
        false => file.persist_noclobber(target)?,
    };
    Ok(())
}

/// Makes the names in `folder` survive a power cut, where the file system can.
pub(crate) fn sync_folder(folder: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, Unsupported};
    match File::open(folder)?.sync_all() {
        Err(error) if matches!(error.kind(), InvalidInput | Unsupported) => Ok(()),
        synced => synced,
    }
}

/// Adds the time of creation, on a system that lets it be set.
pub(crate) fn with_creation(times: FileTimes, _metadata: &Metadata) -> FileTimes {
    #[cfg(target_os = "macos")]
    if let Ok(created) = _metadata.created() {
        return std::os::macos::fs::FileTimesExt::set_created(times, created);
    }
    times
}

/// Copies the permissions, the ACL and the extended attributes, and the owner and group as far
/// as this user may.
pub(crate) fn copy_access(from: &File, file: &File) -> io::Result<()> {
    let metadata = from.metadata()?;
    let mut mode = metadata.mode() & 0o7777;
    if fchown(file, Some(metadata.uid()), Some(metadata.gid())).is_err() {
        // Set-id bits must not pass to another owner.
        mode &= 0o777;
        let _ = fchown(file, None, Some(metadata.gid()));
    }
    // Attributes come first: setting them takes the write permission that the mode may lack.
    let (attributes, acl) = (copy_extended_attributes(from, file), copy_acl(from, file));
    if acl.is_err() {
        // With an ACL these bits are its mask. Without, they would be the group's own rights.
        mode &= !0o070;
    }
    file.set_permissions(Permissions::from_mode(mode))?;
    acl.and(attributes)
}

/// The attribute in which Linux keeps a file's ACL.
const ACL: &str = "system.posix_acl_access";

fn copy_acl(from: &File, file: &File) -> io::Result<()> {
    let has_acl = |file| attribute_names(file).map(|names| names.contains(&ACL.into()));
    if has_acl(from)? {
        copy_attribute(from, file, ACL.as_ref())
    } else if has_acl(file)? {
        // It has inherited its folder's default ACL.
        file.remove_xattr(ACL)
    } else {
        Ok(())
    }
}

fn copy_extended_attributes(from: &File, file: &File) -> io::Result<()> {
    let copy = |name: &OsString| match name.as_bytes() {
        // The first two vouch for the old contents, and the third would empower the new.
        b"security.ima" | b"security.evm" | b"security.capability" => Ok(()),
        bytes if bytes == ACL.as_bytes() => Ok(()),
        // The system's labels are for its policy to grant.
        bytes if is_label(bytes) => copy_attribute(from, file, name).or(Ok(())),
        _ => copy_attribute(from, file, name),
    };
    let results: Vec<_> = attribute_names(from)?.iter().map(copy).collect();
    results.into_iter().collect()
}

fn is_label(name: &[u8]) -> bool {
    name.starts_with(b"security.") || matches!(name, b"com.apple.macl" | b"com.apple.provenance")
}

fn copy_attribute(from: &File, file: &File, name: &OsStr) -> io::Result<()> {
    let copied = (from.get_xattr(name))
        .and_then(|value| value.map_or(Ok(()), |value| file.set_xattr(name, &value)));
    copied.map_err(|error| io::Error::other(format!("attribute {name:?}: {error}")))
}

fn attribute_names(file: &File) -> io::Result<Vec<OsString>> {
    match file.list_xattr() {
        Err(error) if error.kind() == io::ErrorKind::Unsupported => Ok(Vec::new()),
        names => Ok(names?.collect()),
    }
}
