//! No photo of the corpus comes out larger than its peers' recorded sizes.

use std::fs;
use std::path::Path;

use ec_pack::{Level, Options};

use super::checks::{Checks, ensure};
use crate::Result;
use crate::corpus::Corpus;

pub(super) fn run(corpus: &Corpus, checks: &Checks) -> Result {
    let table = fs::read_to_string(corpus.path("jpeg/PEERS.tsv")?)?;
    // The columns are the file, its size, Lepton's and paq8px's.
    let recorded = |path: &Path, column: usize| -> Option<usize> {
        let mut rows = table
            .lines()
            .map(|line| line.split('\t').collect::<Vec<_>>());
        rows.find(|row| path.ends_with(row[0]))?
            .get(column)?
            .parse()
            .ok()
    };
    let contests = [
        (
            &["jpeg/test", "jpeg/resaved", "jpeg/odd"][..],
            Level::Default,
            2,
            "Lepton",
        ),
        (&["jpeg/resaved"], Level::Max, 3, "paq8px"),
    ];
    for (folders, level, column, peer) in contests {
        for folder in folders {
            let mut files = corpus.files(folder, &["jpg"])?;
            files.retain(|path| recorded(path, column).is_some());
            checks.each_file(&files, |path| {
                let limit = recorded(path, column).ok_or("no recorded size")?;
                let size = ec_pack::compress_with(
                    &fs::read(path)?,
                    &Options::default().level(level).verify(false),
                )
                .len();
                ensure(
                    size <= limit,
                    format!(
                        "{size} bytes at the {} level, but {peer} needs {limit}",
                        level.name()
                    ),
                )
            });
        }
    }
    Ok(())
}
