//! From results to the lines of a table, and from those to Markdown and a chart.

use serde_json::Value;

use super::sections::Section;
use crate::chart::bars;
use crate::results;
use crate::row::Pair;

/// The first three of [`WIDTHS`](crate::row::WIDTHS).
const WIDTH_NAMES: [&str; 3] = ["AVX-512", "AVX2", "128-bit"];

/// The rows that one line sums up, at every width.
pub(super) struct Line<'a> {
    label: String,
    rows: Vec<&'a Value>,
}

impl<'a> Line<'a> {
    fn new(label: &str, all: &'a [Value], job: &str, data: &str) -> Option<Self> {
        let is_chosen = |row: &&Value| {
            row["job"] == job && row["data"].as_str().is_some_and(|name| name.contains(data))
        };
        let rows: Vec<_> = all.iter().filter(is_chosen).collect();
        (!rows.is_empty()).then(|| Self {
            label: label.into(),
            rows,
        })
    }

    fn at(&self, width: usize) -> impl Iterator<Item = &&'a Value> {
        self.rows
            .iter()
            .filter(move |row| results::width(row) == Some(width))
    }

    fn widest(&self) -> usize {
        self.rows
            .iter()
            .filter_map(|row| results::width(row))
            .min()
            .unwrap_or(0)
    }

    /// The geometric mean over the data.
    fn mean(&self, width: usize, figures: impl Fn(&Value) -> Pair) -> Pair {
        [0, 1].map(|way| {
            let logs: Vec<_> = self
                .at(width)
                .filter_map(|row| figures(row)[way])
                .map(f64::ln)
                .collect();
            (!logs.is_empty()).then(|| (logs.iter().sum::<f64>() / logs.len() as f64).exp())
        })
    }

    fn total(&self, size: impl Fn(&Value) -> &Value) -> Option<f64> {
        self.at(self.widest()).map(|row| size(row).as_f64()).sum()
    }

    fn saved(&self, size: impl Fn(&Value) -> &Value) -> String {
        let share = self.total(size).zip(self.total(|row| &row["count"]));
        share.map_or(String::new(), |(size, whole)| {
            format!("{:.1}%", 100.0 * (1.0 - size / whole)).replace("-0.0", "0.0")
        })
    }
}

/// `None` if a job has no results.
pub(super) fn lines<'a>(section: &Section, all: &'a [Value]) -> Option<Vec<Line<'a>>> {
    let mut lines = Vec::new();
    for &(label, job, data) in section.lines {
        let line = Line::new(label, all, job, data)?;
        match label {
            "" => lines.extend(
                line.at(line.widest())
                    .filter_map(|row| row["data"].as_str())
                    .filter_map(|data| Line::new(data, all, job, data)),
            ),
            _ => lines.push(line),
        }
    }
    Some(lines)
}

/// Two or three digits, rounded down, so that nothing looks better than it is.
fn figure(value: f64) -> String {
    let decimals = usize::from(value < 10.0) + usize::from(value < 1.0);
    let scale = 10_f64.powi(decimals as i32);
    format!("{:.decimals$}", (value * scale).floor() / scale)
}

/// Encode and decode. A ratio below 1 is in bold if `marks_losses`.
fn pair(figures: Pair, marks_losses: bool) -> String {
    let cell = |value: Option<f64>| match value {
        Some(value) if marks_losses && value < 1.0 => format!("**{}**", figure(value)),
        Some(value) => figure(value),
        None => "–".into(),
    };
    if figures == [None; 2] {
        String::new()
    } else {
        figures.map(cell).join("/")
    }
}

/// Without padding, as this one is read rendered. Columns with no cell are dropped.
fn table(header: &[&str], lines: &[Vec<String>]) -> String {
    let columns: Vec<_> = (0..header.len())
        .filter(|&column| lines.iter().any(|line| !line[column].is_empty()))
        .collect();
    let row = |cell: &dyn Fn(usize) -> String| {
        format!(
            "| {} |\n",
            columns
                .iter()
                .map(|&column| cell(column))
                .collect::<Vec<_>>()
                .join(" | ")
        )
    };
    let rule: String = columns
        .iter()
        .map(|&column| {
            if column == 0 || header[column] == "peer" {
                "|---"
            } else {
                "|--:"
            }
        })
        .collect();
    let body: String = lines
        .iter()
        .map(|line| row(&|column| line[column].clone()))
        .collect();
    format!("{}{rule}|\n{body}", row(&|column| header[column].into()))
}

pub(super) fn markdown(section: &Section, lines: &[Line]) -> String {
    let cells = |line: &Line| {
        let peer = line.rows[0]["peer"]
            .as_str()
            .filter(|_| section.shows_peer)
            .unwrap_or_default();
        let sizes = line
            .total(|row| &row["bytes"])
            .zip(line.total(|row| &row["peer_bytes"]));
        let mut cells = vec![
            line.label.clone(),
            peer.into(),
            if section.shows_saving {
                line.saved(|row| &row["bytes"])
            } else {
                String::new()
            },
            line.saved(|row| &row["other_bytes"]["xz"]),
            line.saved(|row| &row["other_bytes"]["JPEG XL"]),
            sizes.map_or(String::new(), |(ours, theirs)| {
                format!("{:+.1}%", 100.0 * (ours / theirs - 1.0)).replace("-0.0", "+0.0")
            }),
            pair(line.mean(line.widest(), results::speeds), false),
        ];
        // A wrapper's peer is our own speed on the bare pictures, which it cannot beat.
        let has_rival = line.rows[0]["group"] != "wrappers";
        cells.extend(
            (0..WIDTH_NAMES.len()).map(|width| pair(line.mean(width, results::ratios), has_rival)),
        );
        cells
    };
    let header = [
        &["job", "peer", "saved", "xz", "JPEG XL", "size", "speed"][..],
        &WIDTH_NAMES,
    ]
    .concat();
    table(&header, &lines.iter().map(cells).collect::<Vec<_>>())
}

/// With AVX2 where that was measured, as most machines stop there.
pub(super) fn chart(title: &str, lines: &[Line]) -> String {
    let has_avx2 = |line: &Line| line.at(1).next().is_some();
    let widths = if lines.iter().any(has_avx2) {
        vec![0, 1]
    } else {
        vec![lines[0].widest().min(2)]
    };
    let series: Vec<_> = widths
        .iter()
        .flat_map(|&width| ["encode", "decode"].map(|way| format!("{way}, {}", WIDTH_NAMES[width])))
        .collect();
    let group = |line: &Line| {
        (
            line.label.replace('`', ""),
            widths
                .iter()
                .flat_map(|&width| line.mean(width, results::ratios))
                .collect(),
        )
    };
    bars(title, &series, &lines.iter().map(group).collect::<Vec<_>>())
}

/// The README's table: photos with the check on, in MB/s.
pub(super) fn headline(all: &[Value]) -> Option<String> {
    let [fast, default] = ["fast", "default"].map(|level| {
        Line::new(
            &format!("`--level {level}`"),
            all,
            &format!("Photos, {level}, checked"),
            "",
        )
    });
    let (fast, default) = (fast?, default?);
    let row = |line: &Line, label: &str, size: &str, speeds: &dyn Fn(&Value) -> Pair| {
        let [avx512, avx2] = [0, 1].map(|width| line.mean(width, speeds));
        let cells = [avx2[0], avx512[0], avx2[1], avx512[1]]
            .map(|speed| speed.map_or(String::new(), |speed| format!("{speed:.1}")));
        [&[label.into(), line.saved(|row| &row[size])][..], &cells].concat()
    };
    let theirs = |row: &Value| {
        [0, 1].map(|way| Some(results::speeds(row)[way]? / results::ratios(row)[way]?))
    };
    let lines = [
        row(&default, &default.label, "bytes", &results::speeds),
        row(&fast, &fast.label, "bytes", &results::speeds),
        row(&default, "Lepton", "peer_bytes", &theirs),
    ];
    Some(table(
        &[
            "coder",
            "saved",
            "compress, AVX2",
            "AVX-512",
            "decompress, AVX2",
            "AVX-512",
        ],
        &lines,
    ))
}

#[cfg(test)]
mod tests {
    use serde_json::json;

    use super::*;

    #[test]
    fn a_line_is_the_mean_at_each_width_and_a_loss_is_bold() {
        let row = |simd, peer_seconds| {
            json!({ "job": "job", "peer": "rival", "data": "text", "simd": simd, "count": 4e6, "bytes": 99, "peer_bytes": 100,
                    "encode": { "seconds": 1.0, "peer_seconds": peer_seconds } })
        };
        let all = [row("avx512", 2.0), row("avx512", 8.5), row("neon", 0.999)];
        let section = Section {
            name: "",
            chart: None,
            shows_saving: false,
            shows_peer: true,
            lines: &[("ours", "job", "")],
        };
        let text = markdown(&section, &lines(&section, &all).unwrap());
        assert!(text.starts_with("| job | peer | size | speed | AVX-512 | 128-bit |\n"));
        assert!(
            text.ends_with("| ours | rival | -1.0% | 4.0/– | 4.1/– | **0.99**/– |\n"),
            "{text}"
        );
        assert!(lines(&section, &[]).is_none());
    }
}
