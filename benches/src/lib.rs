//! Benchmarks of ec beside its peers: `cargo xtask bench`.
//!
//! A group is a function that times some jobs and records a [`Row`] for each
//! piece of data. To add one, write `groups/NAME.rs` and list it in
//! `groups/mod.rs`; `groups/bytes.rs` is the shortest example.

pub mod chart;
pub mod codec;
pub mod data;
pub mod groups;
pub mod page;
pub mod peers;
pub mod photo;
pub mod report;
pub mod results;
pub mod row;
pub mod timing;

use std::path::Path;
use std::time::Duration;

pub use codec::Codec;
pub use data::{Corpus, Sample};
pub use row::{Job, Race, Row};

/// Any error will do: the runner only prints it.
pub type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error + Send + Sync>>;

/// The top folder of the checkout.
pub fn workspace_root() -> &'static Path {
    let benches = Path::new(env!("CARGO_MANIFEST_DIR"));
    benches
        .parent()
        .expect("benches is a folder of the checkout")
}

/// One group's run: its settings, and what it has found.
pub struct Bench {
    /// The test data.
    pub corpus: Corpus,
    /// Whether this is a repeat at a narrower width, for the jobs that ask for one.
    pub is_repeat: bool,
    filters: Vec<String>,
    budget: Duration,
    rows: Vec<Row>,
    notes: Vec<String>,
    charts: Vec<(String, String)>,
}

impl Bench {
    /// A run that spends about `budget` on each race, and skips rows that lack one of `filters`.
    pub fn new(corpus: Corpus, filters: Vec<String>, budget: Duration) -> Self {
        Self {
            corpus,
            is_repeat: false,
            filters,
            budget,
            rows: Vec::new(),
            notes: Vec::new(),
            charts: Vec::new(),
        }
    }

    /// Whether this row is to run.
    pub fn wants(&self, job: &Job, data: &str) -> bool {
        let name = format!("{} {data}", job.name);
        (job.at_each_width || !self.is_repeat)
            && self.filters.iter().all(|filter| name.contains(filter))
    }

    /// Runs the contestants in turn, again and again, and returns each one's time in seconds.
    pub fn race_all(&self, contestants: &mut [&mut dyn FnMut() -> Result]) -> Result<Vec<f64>> {
        timing::race(self.budget, contestants)
    }

    /// Times our code and, if there is one, the peer's. Check the outputs afterwards.
    pub fn race(
        &self,
        mut ours: impl FnMut() -> Result,
        peer: Option<impl FnMut() -> Result>,
    ) -> Result<Race> {
        let seconds = match peer {
            Some(mut peer) => self.race_all(&mut [&mut ours, &mut peer])?,
            None => self.race_all(&mut [&mut ours])?,
        };
        Ok(Race {
            ours: seconds[0],
            peer: seconds.get(1).copied(),
        })
    }

    /// Adds a line to the table of its job.
    pub fn record(&mut self, row: Row) {
        self.rows.push(row);
    }

    /// Adds Markdown below the group's tables, unless it is there already.
    pub fn note(&mut self, markdown: impl Into<String>) {
        let markdown = markdown.into();
        if !self.notes.contains(&markdown) {
            self.notes.push(markdown);
        }
    }

    /// Adds a picture, which `--write` saves as `docs/charts/NAME.svg`.
    pub fn chart(&mut self, name: &str, svg: String) {
        self.charts.push((name.into(), svg));
    }

    /// The peer, or `None` and a note that says how to get it.
    pub fn optional<T>(&mut self, peer: Result<T>) -> Option<T> {
        peer.map_err(|error| self.note(format!("**Not compared:** {error}")))
            .ok()
    }

    /// The pictures so far, by name.
    pub fn charts(&self) -> &[(String, String)] {
        &self.charts
    }

    /// The rows so far.
    pub fn rows(&self) -> &[Row] {
        &self.rows
    }

    /// The rows so far, to add to.
    pub fn rows_mut(&mut self) -> &mut [Row] {
        &mut self.rows
    }
}
