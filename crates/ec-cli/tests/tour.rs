//! The tour in the docs shows what the program really prints and draws.

use std::{fs, path::Path, process::Command};

#[test]
fn the_tour_is_current() {
    let docs = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../docs");
    let read = |path: &Path| fs::read_to_string(path).unwrap().replace("\r\n", "\n");
    let (tour, folder) = (read(&docs.join("tour.md")), tempfile::tempdir().unwrap());
    let sessions: Vec<&str> = tour.split("```console\n$ ec-cli ").skip(1).collect();
    assert_eq!(sessions.len(), 6);
    for session in sessions {
        let (command, excerpt) = session.split_once('\n').unwrap();
        let mut program = Command::new(env!("CARGO_BIN_EXE_ec-cli"));
        let output = program
            .args(command.split(' '))
            .current_dir(&folder)
            .output()
            .unwrap();
        let printed = String::from_utf8(output.stdout).unwrap();
        let mut printed = printed.lines();
        for line in excerpt.lines().take_while(|&line| line != "```") {
            assert!(
                printed.any(|other| other == line),
                "{command} does not print {line:?}"
            );
        }
        if let Some((_, name)) = command.split_once("--svg ") {
            let (drawn, shown) = (folder.path().join(name), docs.join("pictures").join(name));
            assert!(
                read(&drawn) == read(&shown),
                "draw {name} again: ec-cli {command}"
            );
        }
    }
}
