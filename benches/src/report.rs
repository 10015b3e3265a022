//! Rows as Markdown, with every miss marked.

use ec_simd::Simd;

use crate::row::{WIDTHS, width_of};
use crate::timing::cycles_per_second;
use crate::{Bench, Job, Row};

const MISS: &str = " **miss**";

/// A Markdown table, aligned for a terminal too. Columns with no cell are dropped.
pub fn table(header: &[&str], lines: &[Vec<String>]) -> String {
    let width = |column: usize| {
        let widest = lines
            .iter()
            .map(|line| line[column].chars().count())
            .max()
            .filter(|&width| width > 0);
        Some((column, widest?.max(header[column].len()).max(3)))
    };
    let columns: Vec<_> = (0..header.len()).filter_map(width).collect();
    let line = |cell: &dyn Fn(usize, usize) -> String| {
        let cells = columns.iter().map(|&(column, width)| match column {
            0 => format!("| {:width$} ", cell(column, width)),
            _ => format!("| {:>width$} ", cell(column, width)),
        });
        cells.collect::<String>() + "|\n"
    };
    let mut text = line(&|column, _| header[column].into());
    text += &line(&|column, width| "-".repeat(width - 1) + if column == 0 { "-" } else { ":" });
    text.extend(
        lines
            .iter()
            .map(|cells| line(&|column, _| cells[column].clone())),
    );
    text
}

/// The rows of each job, in the order in which the jobs first appear.
fn by_job(rows: &[Row]) -> Vec<(Job, Vec<&Row>)> {
    let mut jobs: Vec<(Job, Vec<&Row>)> = Vec::new();
    for row in rows {
        match jobs.iter_mut().find(|(job, _)| *job == row.job) {
            Some((_, rows)) => rows.push(row),
            None => jobs.push((row.job, vec![row])),
        }
    }
    jobs
}

impl Bench {
    /// The group's tables and notes.
    pub fn markdown(&self) -> String {
        let tables = by_job(&self.rows).into_iter().map(|(job, rows)| {
            let [encode, decode, memcpy] =
                ["encode", "decode", "memcpy"].map(|what| format!("{what} {}", job.unit));
            let mut header = vec![
                "data", "bytes", "vs peer", &encode, "cycles", "vs peer", &decode, "cycles",
                "vs peer", &memcpy,
            ];
            header.extend(WIDTHS.map(|names| names[0]));
            header.push("others");
            let lines: Vec<_> = rows.into_iter().map(cells).collect();
            format!(
                "**{}**, beside {}.{}\n\n{}",
                job.name,
                job.peer,
                targets(&job),
                table(&header, &lines)
            )
        });
        let notes = self
            .notes
            .iter()
            .map(|note| format!("{}\n", note.trim_end()));
        tables.chain(notes).collect::<Vec<_>>().join("\n")
    }
}

fn targets(job: &Job) -> String {
    let speeds = ["encode", "decode"].into_iter().zip(job.targets());
    let speeds = speeds.filter_map(|(what, target)| Some(format!("{what} {}x", target?)));
    let narrower = (WIDTHS.iter().zip(job.speed_targets))
        .skip(width_of(Simd::best()) + 1)
        .filter(|(_, targets)| job.at_each_width && *targets != [None; 2])
        .map(|(names, targets)| {
            let both = targets.map(|target| target.map(|ratio| format!("{ratio}x")));
            format!("{} with {}", join(both), names[0])
        });
    let size = job
        .size_target
        .map(|ratio| format!("size at most {:+.1}%", 100.0 * (ratio - 1.0)));
    match speeds
        .chain(narrower)
        .chain(size)
        .collect::<Vec<_>>()
        .join(", ")
    {
        list if list.is_empty() => list,
        list => format!(" Targets: {list}."),
    }
}

fn join(both: [Option<String>; 2]) -> String {
    both.into_iter().flatten().collect::<Vec<_>>().join(" / ")
}

/// Rounded down, so that a miss never looks like its target.
fn times(ratio: f64) -> String {
    format!("{:.2}x", (ratio * 100.0).floor() / 100.0)
}

fn speed_ratio(ratio: Option<f64>, target: Option<f64>) -> String {
    let Some(ratio) = ratio else {
        return String::new();
    };
    times(ratio)
        + if target.is_some_and(|target| ratio < target) {
            MISS
        } else {
            ""
        }
}

fn cells(row: &Row) -> Vec<String> {
    let speed = |seconds: f64| match row.count as f64 / seconds / 1e6 {
        speed if speed < 1.0 => format!("{speed:.2}"),
        speed if speed < 100.0 => format!("{speed:.1}"),
        speed => format!("{speed:.0}"),
    };
    let size_ratio = row.size_ratio().map(|ratio| {
        let is_miss = row.job.size_target.is_some_and(|target| ratio > target);
        format!(
            "{:+.2}%{}",
            100.0 * (ratio - 1.0),
            if is_miss { MISS } else { "" }
        )
    });
    let mut cells = vec![
        Some(row.data.clone()),
        row.size.map(|size| size.to_string()),
        size_ratio,
    ];
    for (race, target) in row.races().into_iter().zip(row.job.targets()) {
        cells.push(race.map(|race| speed(race.ours)));
        cells.push(
            race.map(|race| format!("{:.2}", race.ours * cycles_per_second() / row.count as f64)),
        );
        cells.push(race.map(|race| speed_ratio(race.ratio(), target)));
    }
    cells.push(row.memcpy.map(speed));
    for (ratios, targets) in row.capped.into_iter().zip(row.job.speed_targets) {
        let marked = |way: usize| ratios[way].map(|_| speed_ratio(ratios[way], targets[way]));
        cells.push(Some(join([0, 1].map(marked))));
    }
    let others: Vec<_> = row
        .other_sizes
        .iter()
        .map(|(name, size)| format!("{name} {size}"))
        .collect();
    cells.push(Some(others.join(", ")));
    cells.into_iter().map(Option::unwrap_or_default).collect()
}

/// The lowest, the geometric mean and the highest of a job's encode (0) or decode (1) ratios.
fn spread(rows: &[&Row], way: usize) -> Option<[f64; 3]> {
    let ratios = || rows.iter().filter_map(|row| row.ratios()[way]);
    let mean = (ratios().map(f64::ln).sum::<f64>() / ratios().count() as f64).exp();
    Some([ratios().reduce(f64::min)?, mean, ratios().reduce(f64::max)?])
}

/// One line a job: the range of its ratios, and how many figures missed a target.
pub fn summary(rows: &[Row]) -> String {
    let line = |(job, rows): (Job, Vec<&Row>)| {
        let mut line = vec![job.name.into(), job.peer.into()];
        for (way, target) in job.targets().into_iter().enumerate() {
            line.push(
                spread(&rows, way).map_or_else(String::new, |[low, mean, high]| match rows.len() {
                    1 => times(mean),
                    _ => format!("{} ({} to {})", times(mean), times(low), times(high)),
                }),
            );
            line.push(target.map_or_else(String::new, |target| format!("{target}x")));
        }
        let misses: usize = rows
            .iter()
            .flat_map(|row| cells(row))
            .map(|cell| cell.matches(MISS).count())
            .sum();
        let is_compared = rows
            .iter()
            .any(|row| row.ratios() != [None; 2] || row.peer_size.is_some());
        line.push(if is_compared {
            misses.to_string()
        } else {
            "no peer".into()
        });
        line
    };
    let lines: Vec<_> = by_job(rows).into_iter().map(line).collect();
    table(
        &[
            "job", "peer", "encode", "target", "decode", "target", "misses",
        ],
        &lines,
    )
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::Race;

    #[test]
    fn marks_exactly_the_misses() {
        let mut row = Row::new(
            Job {
                speed_targets: [[Some(1.5); 2]; 4],
                ..Job::new("job", "peer").size(1.01)
            },
            "data",
            1_000_000,
        );
        row.encode = Some(Race {
            ours: 1.0,
            peer: Some(1.499),
        });
        row.decode = Some(Race {
            ours: 1.0,
            peer: Some(1.5),
        });
        (row.size, row.peer_size) = (Some(1020), Some(1000));
        row.capped[1..3].copy_from_slice(&[[Some(0.5), Some(1.5)], [Some(2.0), None]]);
        let cells = cells(&row);
        assert_eq!(
            [&cells[2], &cells[5], &cells[8]],
            ["+2.00% **miss**", "1.49x **miss**", "1.50x"]
        );
        assert_eq!(cells[10..], ["", "0.50x **miss** / 1.50x", "2.00x", "", ""]);
        assert!(summary(&[row]).ends_with(" 3 |\n"));
    }
}
