//! `docs/benchmarks.md`, whose marked sections hold the last run.

use std::fs;
use std::path::PathBuf;

use crate::chart::{Bar, bars};
use crate::report::{by_job, spread, summary};
use crate::{Bench, Result, Row, workspace_root};

/// The page, as it will be written.
pub struct Page {
    text: String,
}

fn docs() -> PathBuf {
    workspace_root().join("docs")
}

impl Page {
    /// Reads the page.
    pub fn open() -> Result<Self> {
        Ok(Self {
            text: fs::read_to_string(docs().join("benchmarks.md"))?,
        })
    }

    /// Writes the page.
    pub fn save(&self) -> Result {
        Ok(fs::write(docs().join("benchmarks.md"), &self.text)?)
    }

    /// Replaces what stands between the marks of `name`, or adds a section for it.
    pub fn set(&mut self, name: &str, title: &str, markdown: &str) {
        let (open, close) = (
            format!("<!-- bench:{name} -->\n"),
            format!("<!-- /bench:{name} -->\n"),
        );
        match (self.text.find(&open), self.text.find(&close)) {
            (Some(start), Some(end)) if start < end => {
                self.text.replace_range(start + open.len()..end, markdown)
            }
            _ => self.text += &format!("\n## {title}\n\n{open}{markdown}{close}"),
        }
    }

    /// Sets a group's section, and writes its charts.
    pub fn set_group(&mut self, name: &str, title: &str, bench: &Bench) -> Result {
        let mut markdown = bench.markdown();
        for (name, svg) in &bench.charts {
            markdown += &save_chart(name, svg)?;
        }
        self.set(name, title, &markdown);
        Ok(())
    }

    /// Sets the summary of all groups, and writes its chart.
    pub fn set_summary(&mut self, rows: &[Row]) -> Result {
        let chart = save_chart("speed", &summary_chart(rows))?;
        self.set("summary", "Summary", &(summary(rows) + &chart));
        Ok(())
    }
}

/// Writes a chart, and returns the Markdown that shows it.
fn save_chart(name: &str, svg: &str) -> Result<String> {
    fs::create_dir_all(docs().join("charts"))?;
    fs::write(docs().join(format!("charts/{name}.svg")), svg)?;
    Ok(format!("\n![Chart: {name}](charts/{name}.svg)\n"))
}

fn summary_chart(rows: &[Row]) -> String {
    let groups = by_job(rows).into_iter().map(|(job, rows)| {
        let bar = |way: usize| {
            let [low, value, high] = spread(&rows, way)?;
            Some(Bar {
                value,
                range: Some((low, high)),
                target: job.targets()[way],
            })
        };
        (job.name.to_string(), vec![bar(0), bar(1)])
    });
    let groups: Vec<_> = groups
        .filter(|(_, bars)| bars.iter().any(Option::is_some))
        .collect();
    bars(
        "Speed as a multiple of the peer's: mean, range and target",
        "x",
        &["encode", "decode"],
        &groups,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_section_is_added_once_and_then_replaced() {
        let mut page = Page {
            text: "# Title\n".into(),
        };
        page.set("a", "A", "old\n");
        page.text += "Prose.\n";
        page.set("a", "A", "new\n");
        assert_eq!(
            page.text,
            "# Title\n\n## A\n\n<!-- bench:a -->\nnew\n<!-- /bench:a -->\nProse.\n"
        );
    }
}
