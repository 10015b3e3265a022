//! The public test data, which is kept outside the repository.

use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::{Missing, Result, workspace_root};

/// The corpus folder. Flatten it into a task's arguments to get `--corpus`.
#[derive(clap::Args)]
pub(crate) struct Corpus {
    /// The folder of test data [default: ../shared/corpus, beside the checkout]
    #[arg(long, value_name = "DIR")]
    corpus: Option<PathBuf>,
}

impl Corpus {
    /// The path of a file or folder of the corpus, or [`Missing`].
    pub(crate) fn path(&self, relative: impl AsRef<Path>) -> Result<PathBuf> {
        let path = match &self.corpus {
            Some(root) => root.join(relative),
            None => workspace_root().join("../shared/corpus").join(relative),
        };
        if !path.exists() {
            let reason = format!(
                "{} is missing; name the corpus with --corpus DIR",
                path.display()
            );
            return Err(Missing(reason).into());
        }
        Ok(path)
    }

    /// The files at any depth below `folder` that have one of `extensions`, in
    /// order of name. No extensions means every file; no files is [`Missing`].
    pub(crate) fn files(&self, folder: &str, extensions: &[&str]) -> Result<Vec<PathBuf>> {
        let folder = self.path(folder)?;
        let wanted = |path: &Path| {
            let extension = path.extension().unwrap_or_default();
            extensions.is_empty() || extensions.iter().any(|e| extension.eq_ignore_ascii_case(e))
        };
        let mut files = Vec::new();
        for entry in WalkDir::new(&folder).follow_links(true).sort_by_file_name() {
            let entry = entry?;
            if entry.file_type().is_file() && wanted(entry.path()) {
                files.push(entry.into_path());
            }
        }
        if files.is_empty() {
            return Err(Missing(format!("{} has no test files", folder.display())).into());
        }
        Ok(files)
    }
}
