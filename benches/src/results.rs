//! Measurements as JSON: what `--json` prints, and what the page is written from.

use std::fs;
use std::path::PathBuf;

use ec_simd::Simd;
use serde_json::{Map, Value, json};

use crate::row::{Pair, WIDTHS};
use crate::{Bench, Result, Row, workspace_root};

const WAYS: [&str; 2] = ["encode", "decode"];

/// One object for each row of a group, and one for each of its notes.
pub fn of(group: &str, bench: &Bench) -> Vec<Value> {
    let row = |row: &Row| {
        let others: Map<_, _> = row
            .other_sizes
            .iter()
            .map(|&(name, size)| (name.into(), size.into()))
            .collect();
        let mut object = json!({
            "group": group, "job": row.job.name, "peer": row.job.peer, "data": row.data, "simd": Simd::best().name(),
            "unit": row.job.unit, "count": row.count, "bytes": row.size, "peer_bytes": row.peer_size,
            "other_bytes": others, "memcpy_seconds": row.memcpy,
        });
        for (way, race) in WAYS.into_iter().zip(row.races()) {
            object[way] = race
                .map(|race| json!({ "seconds": race.ours, "peer_seconds": race.peer }))
                .into();
        }
        object
    };
    let notes = bench.notes.iter().filter(|_| !bench.is_repeat);
    bench
        .rows
        .iter()
        .map(row)
        .chain(notes.map(|note| json!({ "group": group, "note": note })))
        .collect()
}

/// Reads one object a line.
pub fn parse(lines: &[u8]) -> Result<Vec<Value>> {
    Ok(serde_json::Deserializer::from_slice(lines)
        .into_iter()
        .collect::<std::result::Result<_, _>>()?)
}

/// Writes one object a line.
pub fn to_lines(results: &[Value]) -> String {
    results.iter().map(|result| format!("{result}\n")).collect()
}

fn path(group: &str) -> PathBuf {
    workspace_root().join(format!("target/bench/{group}.jsonl"))
}

/// Keeps a group's results, so that a table of several groups can be written after one has run.
pub fn save(group: &str, results: &[Value]) -> Result {
    fs::create_dir_all(workspace_root().join("target/bench"))?;
    Ok(fs::write(path(group), to_lines(results))?)
}

/// What was last kept of a group, if anything.
pub fn load(group: &str) -> Vec<Value> {
    fs::read(path(group))
        .ok()
        .and_then(|lines| parse(&lines).ok())
        .unwrap_or_default()
}

/// The place in [`WIDTHS`] of the instruction set that a row was measured with.
pub fn width(row: &Value) -> Option<usize> {
    WIDTHS
        .iter()
        .position(|names| names.iter().any(|name| row["simd"] == *name))
}

fn divide(row: &Value, numerator: impl Fn(&Value) -> Option<f64>) -> Pair {
    WAYS.map(|way| Some(numerator(&row[way])? / row[way]["seconds"].as_f64()?))
}

/// Our speeds over the peer's.
pub fn ratios(row: &Value) -> Pair {
    divide(row, |race| race["peer_seconds"].as_f64())
}

/// Our speeds, in millions a second.
pub fn speeds(row: &Value) -> Pair {
    divide(row, |_| Some(row["count"].as_f64()? / 1e6))
}
