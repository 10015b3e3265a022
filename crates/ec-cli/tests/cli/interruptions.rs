//! Whatever stops a run, one whole copy of each file is left.

use std::{
    fs::File,
    io::{Read, Write},
    os::unix::{fs::FileExt, process::ExitStatusExt},
    process::{Child, Command},
    thread,
    time::Duration,
};

use crate::{Folder, PROGRAM, expect, text};

/// Runs a script in which `$0` is the program.
fn shell(folder: &Folder, script: &str) -> Command {
    let mut command = Command::new("/bin/sh");
    command.args(["-c", script, PROGRAM]).current_dir(&folder.0);
    command
}

fn signal(folder: &Folder, child: &Child, name: &str) {
    let script = format!("kill -s {name} {}", child.id());
    assert!(shell(folder, &script).status().unwrap().success());
}

/// Waits until `is_reached`. False if the child ended first.
fn wait_for(child: &mut Child, mut is_reached: impl FnMut() -> bool) -> bool {
    while !is_reached() {
        if child.try_wait().unwrap().is_some() {
            return false;
        }
        thread::sleep(Duration::from_micros(200));
    }
    true
}

fn has_temporary(folder: &Folder) -> bool {
    folder.names().iter().any(|name| name.ends_with(".tmp"))
}

#[test]
fn killed_at_any_moment_it_loses_nothing_and_resumes() {
    let originals: Vec<_> = (0..40)
        .map(|i| (format!("{i:02}"), text(60_000, i)))
        .collect();
    let folder = Folder::new();
    originals
        .iter()
        .for_each(|(name, bytes)| folder.write(name, bytes));
    for (line, suffix) in [("compress -r --rm .", ".ec"), ("decompress -r --rm .", "")] {
        let mut kills = 0;
        for delay in text(25, 9) {
            let before = folder.names();
            let mut child = folder.command(line).spawn().unwrap();
            // From the first sign of work, so that the machine's speed does not matter.
            wait_for(&mut child, || folder.names() != before);
            thread::sleep(Duration::from_micros(u64::from(delay) * 37 % 1000));
            child.kill().unwrap();
            kills += u32::from(child.wait().unwrap().signal().is_some());
            for (name, original) in &originals {
                let packed = format!("{name}.ec");
                let (has_plain, has_packed) =
                    (folder.path(name).exists(), folder.path(&packed).exists());
                assert!(has_plain || has_packed, "{name} is lost");
                assert!(!has_plain || folder.read(name) == *original);
                assert!(!has_packed || folder.unpack(&packed) == *original);
            }
        }
        assert!(kills > 0);
        folder.ok(line);
        let expected: Vec<_> = originals
            .iter()
            .map(|(name, _)| format!("{name}{suffix}"))
            .collect();
        assert_eq!(folder.names(), expected);
    }
}

#[test]
fn a_signal_leaves_no_temporary_file() {
    for (name, number) in [("INT", 2), ("TERM", 15), ("HUP", 1)] {
        let folder = Folder::new();
        let probe = shell(&folder, &format!("kill -s {name} $$"))
            .status()
            .unwrap();
        if probe.success() || (name == "HUP" && !cfg!(target_os = "linux")) {
            eprintln!("skipped: SIG{name} is ignored or left alone here");
            continue;
        }
        let mut child = folder.command("compress -o out.ec").spawn().unwrap();
        let _open_input = child.stdin.take();
        assert!(wait_for(&mut child, || has_temporary(&folder)));
        signal(&folder, &child, name);
        assert_eq!(child.wait().unwrap().signal(), Some(number));
        assert_eq!(folder.names(), [""; 0]);
    }
}

#[test]
fn a_hang_up_stays_ignored_under_nohup() {
    let folder = Folder::new();
    let mut command = shell(&folder, "trap '' HUP; exec \"$0\" compress -q -o out.ec");
    let mut child = command.stdin(std::process::Stdio::piped()).spawn().unwrap();
    assert!(wait_for(&mut child, || has_temporary(&folder)));
    signal(&folder, &child, "HUP");
    child.stdin.take().unwrap().write_all(b"late").unwrap();
    assert!(child.wait().unwrap().success());
    assert_eq!(folder.unpack("out.ec"), b"late");
}

#[test]
fn a_write_that_fails_half_way_keeps_the_input() {
    let original = text(1 << 20, 1);
    let folder = Folder::with(&[("big", &original), ("small", b"fits")]);
    let output = shell(&folder, "ulimit -f 64; exec \"$0\" compress -r --rm .")
        .output()
        .unwrap();
    expect(output, 1, "big.ec: cannot write");
    assert_eq!(folder.names(), ["big", "small.ec"]);
    assert!(folder.read("big") == original);
}

#[test]
fn a_full_disk_is_an_error() {
    let folder = Folder::with(&[("a", b"kept")]);
    let Ok(full) = File::options().write(true).open("/dev/full") else {
        return eprintln!("skipped: no /dev/full");
    };
    let output = folder
        .command("compress --rm -c a")
        .stdout(full)
        .output()
        .unwrap();
    expect(output, 1, "No space left");
    assert_eq!(folder.names(), ["a"]);
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let folder = Folder::with(&[("a.ec", &ec_pack::compress(&vec![0; 4 << 20]))]);
    let mut child = folder.command("decompress -c a.ec a.ec").spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    assert!(
        expect(child.wait_with_output().unwrap(), 1, "")
            .stderr
            .is_empty()
    );
}

#[test]
fn an_input_that_changes_while_it_is_read_is_an_error() {
    let folder = Folder::with(&[("a", &text(4 << 20, 2))]);
    let file = File::options().write(true).open(folder.path("a")).unwrap();
    let time = std::time::UNIX_EPOCH;
    file.set_modified(time).unwrap();
    // The full pipe holds the run in mid-file.
    let mut child = folder
        .command("compress -T 1 --codec stored -c a")
        .spawn()
        .unwrap();
    child.stdout.as_mut().unwrap().read_exact(&mut [0]).unwrap();
    file.write_all_at(b"edit", 0).unwrap();
    expect(
        child.wait_with_output().unwrap(),
        1,
        "a: changed while it was read",
    );
}

#[test]
fn an_input_that_is_edited_or_replaced_is_not_removed() {
    let edits: [fn(&Folder); 2] = [
        |folder| {
            let file = File::options().write(true).open(folder.path("a")).unwrap();
            let time = file.metadata().unwrap().modified().unwrap();
            file.write_all_at(b"edit", 0).unwrap();
            file.set_modified(time).unwrap();
        },
        |folder| {
            folder.write("new", b"edit");
            std::fs::rename(folder.path("new"), folder.path("a")).unwrap();
        },
    ];
    for edit in edits {
        let folder = Folder::with(&[("a", &text(2 << 20, 3))]);
        let mut child = folder
            .command("compress --codec adaptive-huffman --rm a")
            .spawn()
            .unwrap();
        wait_for(&mut child, || has_temporary(&folder));
        let was_running = child.try_wait().unwrap().is_none();
        if was_running {
            signal(&folder, &child, "STOP");
        }
        let is_in_time = has_temporary(&folder);
        if is_in_time {
            edit(&folder);
        }
        if was_running {
            signal(&folder, &child, "CONT");
        }
        let output = child.wait_with_output().unwrap();
        if !is_in_time {
            eprintln!("skipped: the run ended before the edit");
            continue;
        }
        expect(output, 1, "a: changed while it was read");
        assert!(folder.read("a").starts_with(b"edit") && !has_temporary(&folder));
    }
}
