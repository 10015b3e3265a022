//! Every coder on a few kinds of data, as `ec-cli compare` measures them.

use std::fs;
use std::process::Command;

use serde_json::Value;

use super::command::Cli;
use crate::{Bench, Job, Result, report};

const JOB: Job = Job::new("every coder", "");

/// Short enough for a stored table to matter.
const SHORT_LEN: usize = 1 << 10;
/// Keeps the slowest coders to a fraction of a second.
const MAX_LEN: usize = 1 << 19;

/// What `compare` says of one sample: an object for each coder.
struct Column {
    data: String,
    coders: Vec<Value>,
}

pub(super) fn run(bench: &mut Bench) -> Result {
    let mut samples = bench.byte_sources()?;
    let (name, prose) = &samples[0];
    let short = prose[prose.len() / 2..][..SHORT_LEN].to_vec();
    samples.insert(1, (format!("{name}, 1 KiB"), short));
    samples.retain(|(name, _)| bench.wants(&JOB, name));
    if samples.is_empty() {
        return Ok(());
    }
    let cli = Cli::build()?;
    let columns = samples.into_iter().map(|(data, bytes)| {
        Ok(Column {
            data,
            coders: compare(&cli, &bytes[..bytes.len().min(MAX_LEN)])?,
        })
    });
    let columns: Vec<_> = columns.collect::<Result<_>>()?;

    let bounds = (0..3).map(|order| {
        let cells = columns
            .iter()
            .map(|column| bits(&column.coders[0]["entropy_by_order"][order]));
        [format!("*entropy of order {order}*")]
            .into_iter()
            .chain(cells)
            .collect()
    });
    let sizes = table(&columns, bounds.collect(), |coder| {
        bits(&coder["bits_per_byte"])
    });
    bench.note(format!(
        "**Size** in bits a byte, with tables, from `ec-cli compare` on up to 512 KiB of each \
         source. The integer codes are given each byte's rank by frequency, and the binary coders \
         its eight bits.\n\n{sizes}"
    ));
    let speeds = table(&columns, Vec::new(), |coder| {
        format!(
            "{} / {}",
            speed(&coder["encode_mb_s"]),
            speed(&coder["decode_mb_s"])
        )
    });
    bench.note(format!("**Speed** in MB/s, encode / decode, with building tables and fitting parameters.\n\n{speeds}"));
    Ok(())
}

fn compare(cli: &Cli, bytes: &[u8]) -> Result<Vec<Value>> {
    let path = cli.path("sample");
    fs::write(&path, bytes)?;
    let output = Command::new(&cli.program)
        .args(["compare", "--json"])
        .arg(path)
        .output()?;
    if !output.status.success() {
        return Err(String::from_utf8_lossy(&output.stderr).into());
    }
    let lines = serde_json::Deserializer::from_slice(&output.stdout).into_iter();
    Ok(lines.collect::<std::result::Result<_, _>>()?)
}

/// Adds a line for each coder to `lines`.
fn table(
    columns: &[Column],
    mut lines: Vec<Vec<String>>,
    cell: impl Fn(&Value) -> String,
) -> String {
    for name in columns[0]
        .coders
        .iter()
        .filter_map(|coder| coder["codec"].as_str())
    {
        let cells = columns.iter().map(|column| {
            let coder = column.coders.iter().find(|coder| coder["codec"] == name);
            coder.map(&cell).unwrap_or_default()
        });
        lines.push([format!("`{name}`")].into_iter().chain(cells).collect());
    }
    let names = columns.iter().map(|column| &column.data[..]);
    report::table(
        &["coder"].into_iter().chain(names).collect::<Vec<_>>(),
        &lines,
    )
}

fn bits(value: &Value) -> String {
    value
        .as_f64()
        .map(|bits| format!("{bits:.3}"))
        .unwrap_or_default()
}

fn speed(value: &Value) -> String {
    let text = |speed: f64| format!("{speed:.*}", usize::from(speed < 10.0));
    value.as_f64().map(text).unwrap_or_default()
}
