//! Attributes, links, devices and odd names.

use std::{
    ffi::OsStr,
    fs::{self, File, Permissions},
    os::unix::{
        ffi::OsStrExt,
        fs::{MetadataExt, PermissionsExt, symlink},
        net::UnixListener,
        process::CommandExt,
    },
    process::Command,
    time::{Duration, UNIX_EPOCH},
};

use crate::{Folder, PROGRAM, expect, json_lines};

#[test]
fn times_and_permissions_survive_both_ways() {
    let folder = Folder::with(&[("a", b"contents")]);
    let time = UNIX_EPOCH + Duration::from_secs(1_000_000_000);
    File::open(folder.path("a"))
        .unwrap()
        .set_modified(time)
        .unwrap();
    fs::set_permissions(folder.path("a"), Permissions::from_mode(0o440)).unwrap();
    for (line, name) in [("compress --rm a", "a.ec"), ("decompress --rm a.ec", "a")] {
        folder.ok(line);
        assert_eq!(folder.names(), [name]);
        let metadata = fs::metadata(folder.path(name)).unwrap();
        assert_eq!(
            (metadata.mode() & 0o7777, metadata.modified().unwrap()),
            (0o440, time)
        );
    }
}

#[test]
fn the_output_is_never_the_input_under_any_name() {
    let folder = Folder::with(&[("a", b"only copy")]);
    fs::hard_link(folder.path("a"), folder.path("hard")).unwrap();
    symlink("a", folder.path("a.ec")).unwrap();
    for output in ["-o a", "-o ./a", "-o hard", "-o a.ec", ""] {
        folder.fails(
            &format!("compress -f --rm a {output}"),
            "is also the output",
        );
    }
    let open = || {
        File::options()
            .read(true)
            .append(true)
            .open(folder.path("a"))
            .unwrap()
    };
    expect(
        folder
            .command("compress -c a")
            .stdout(open())
            .output()
            .unwrap(),
        1,
        "is also the output",
    );
    expect(
        folder
            .command("compress -f -o a")
            .stdin(open())
            .output()
            .unwrap(),
        1,
        "is also the output",
    );
    assert_eq!(folder.read("a"), b"only copy");
}

#[test]
fn links_are_followed_only_when_named_and_forced() {
    let folder = Folder::with(&[("outside/a", b"target"), ("d/b", b"twice")]);
    symlink("../outside/a", folder.path("d/link")).unwrap();
    symlink("../outside", folder.path("d/tree")).unwrap();
    fs::hard_link(folder.path("d/b"), folder.path("d/c")).unwrap();
    expect(
        folder.pipe("compress -r -f --rm d", b""),
        0,
        "2 files compressed, 2 skipped",
    );
    folder.fails("compress d/link", "is a symbolic link; use -f");
    folder.ok("compress -f --rm d/link");
    assert_eq!(
        folder.names(),
        ["d/b.ec", "d/c.ec", "d/link.ec", "d/tree", "outside/a"]
    );
    assert_eq!(folder.unpack("d/link.ec"), b"target");
}

#[test]
fn a_link_in_the_outputs_place_is_not_written_through() {
    let folder = Folder::with(&[("a", b"new"), ("precious", b"old")]);
    symlink("precious", folder.path("a.ec")).unwrap();
    folder.fails("compress --rm a", "already exists");
    folder.ok("compress -f a");
    assert_eq!(
        (folder.read("precious"), folder.unpack("a.ec")),
        (b"old".into(), b"new".into())
    );
}

#[test]
fn devices_are_used_but_never_replaced_or_removed() {
    let folder = Folder::with(&[("d/a", b"kept")]);
    symlink("/dev/null", folder.path("null")).unwrap();
    let _socket = UnixListener::bind(folder.path("d/socket")).unwrap();
    folder.ok("compress --rm d/a -o null");
    folder.fails("compress -f null", "is not a regular file");
    folder.ok("compress -f --rm null -o nothing.ec");
    expect(
        folder.pipe("compress -r d", b""),
        0,
        "socket: is not a regular file; skipped",
    );
    assert_eq!(
        folder.names(),
        ["d/a", "d/a.ec", "d/socket", "nothing.ec", "null"]
    );
    assert!(folder.path("null").is_symlink() && folder.unpack("nothing.ec").is_empty());
}

#[test]
fn odd_names_come_back_and_cannot_drive_the_terminal() {
    let folder = Folder::new();
    let long = [b'n'; 252];
    let names: [&[u8]; 4] = [b"caf\xe9", b"two\nlines\x1b[2J", b"-rf", &long];
    let path = |name| folder.0.path().join(OsStr::from_bytes(name));
    if let Err(error) = names
        .iter()
        .try_for_each(|name| fs::write(path(name), name))
    {
        return eprintln!("skipped: this file system refuses odd names: {error}");
    }
    let output = expect(
        folder.pipe("compress -v --json -r --rm .", b""),
        0,
        r"caf\xe9",
    );
    assert!(!output.stderr.contains(&0x1b));
    assert_eq!(json_lines(&output.stdout).len(), names.len());
    folder.ok("decompress -r --rm .");
    assert!(
        names
            .iter()
            .all(|name| fs::read(path(name)).unwrap() == *name)
    );
}

#[test]
fn a_read_only_folder_keeps_its_files() {
    let folder = Folder::with(&[("d/a", b"kept")]);
    let set_mode =
        |name, mode| fs::set_permissions(folder.path(name), Permissions::from_mode(mode)).unwrap();
    let mut command = Command::new(PROGRAM);
    if fs::metadata(&folder.0).unwrap().uid() == 0 {
        // Permissions do not bind root. Another user may not reach the build folder.
        fs::copy(PROGRAM, folder.path("ec-cli")).unwrap();
        command = Command::new(folder.path("ec-cli"));
        command.uid(65534).gid(65534);
    }
    set_mode(".", 0o755);
    set_mode("d/a", 0o644);
    set_mode("d", 0o555);
    let output = command
        .args(["compress", "-r", "--rm"])
        .arg(folder.path("d"))
        .output();
    set_mode("d", 0o755);
    match output {
        Ok(output) => drop(expect(
            output,
            1,
            "a.ec: cannot create it: Permission denied",
        )),
        Err(error) => return eprintln!("skipped: cannot run as another user: {error}"),
    }
    assert_eq!(fs::read_dir(folder.path("d")).unwrap().count(), 1);
    assert_eq!(folder.read("d/a"), b"kept");
}

#[cfg(target_os = "linux")]
#[test]
fn compressed_data_is_not_written_to_a_terminal() {
    let folder = Folder::with(&[("a", b"text")]);
    let Ok(terminal) = File::options().read(true).write(true).open("/dev/ptmx") else {
        return eprintln!("skipped: no pseudo-terminal");
    };
    let output = folder
        .command("compress -c a")
        .stdout(terminal)
        .output()
        .unwrap();
    expect(output, 1, "not written to a terminal");
}
