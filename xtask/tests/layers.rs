//! A crate may depend only on crates in rows above its own.

use std::process::Command;

use serde_json::{Value, json};

const ROWS: &[&[&str]] = &[
    &["ec-simd"],
    &["ec-bits"],
    &["ec-models", "ec-golomb"],
    &["ec-huffman", "ec-arith"],
    &["ec-jpeg-entropy", "ec-lossless", "ec-h264"],
    &["ec-image-models"],
    &["ec-pack"],
    &["ec-cli", "ec-python", "ec-c", "ec-web"],
    &["ec-benches"],
    &["xtask"],
];

fn row(package: &Value) -> Option<usize> {
    let name = package["name"].as_str()?;
    ROWS.iter().position(|row| row.contains(&name))
}

/// Every kind of dependency counts, since a crate's tests are published with it.
fn violations(packages: &Value) -> Vec<String> {
    let mut found = Vec::new();
    for package in packages.as_array().expect("a list of packages") {
        let name = &package["name"];
        let Some(own_row) = row(package) else {
            found.push(format!("{name} has no row"));
            continue;
        };
        for dependency in package["dependencies"].as_array().expect("a list") {
            if row(dependency).is_some_and(|row| row >= own_row) {
                found.push(format!("{name} depends on {}", dependency["name"]));
            }
        }
    }
    found
}

#[test]
fn the_workspace_keeps_its_layers() {
    let output = Command::new(env!("CARGO"))
        .args(["metadata", "--format-version=1", "--no-deps", "--offline"])
        .output()
        .expect("cargo runs");
    assert!(output.status.success(), "{output:?}");
    let metadata: Value = serde_json::from_slice(&output.stdout).expect("cargo prints JSON");
    let packages = &metadata["packages"];
    assert_eq!(violations(packages), Vec::<String>::new());
    assert_eq!(packages.as_array().map(Vec::len), Some(ROWS.concat().len()));
}

#[test]
fn sideways_and_downward_dependencies_and_unknown_crates_are_caught() {
    let packages = json!([
        { "name": "ec-huffman", "dependencies": [
            { "name": "ec-bits" }, { "name": "smallvec" }, { "name": "ec-arith" }, { "name": "ec-pack" },
        ] },
        { "name": "ec-new", "dependencies": [] },
    ]);
    let expected = [
        r#""ec-huffman" depends on "ec-arith""#,
        r#""ec-huffman" depends on "ec-pack""#,
        r#""ec-new" has no row"#,
    ];
    assert_eq!(violations(&packages), expected);
}
