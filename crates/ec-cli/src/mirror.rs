//! An output folder that takes the shape of the inputs' tree.

use std::{
    collections::HashSet,
    fs,
    io::{self, ErrorKind},
    path::{self, Path, PathBuf},
    sync::{Mutex, PoisonError},
};

use crate::{
    error::{About, Error, Result},
    input::is_dash,
    output, platform, report,
    selection::{Input, Origin, Selection},
};

/// Whether `-o` names a folder: one that exists, has a final slash, or is to hold a tree.
pub(crate) fn is_folder(output: &Path, selection: &Selection) -> bool {
    let has_slash = output.to_string_lossy().ends_with(path::is_separator);
    let holds_tree = selection.recursive && selection.paths().iter().any(|path| path.is_dir());
    !is_dash(output) && (output.is_dir() || has_slash || holds_tree)
}

pub(crate) struct Mirror {
    root: PathBuf,
    /// Held while folders are made, so that no thread uses one before it is on disk.
    making: Mutex<()>,
}

impl Mirror {
    /// Fails if `inputs`, which have no repeats, cannot all have a place of their own in `root`.
    pub(crate) fn new(root: PathBuf, inputs: &[Input]) -> Result<Self> {
        if root.exists() && !root.is_dir() {
            let root = report::name(&root);
            return Err(Error::usage(format_args!(
                "{root} is a file, so it cannot be the output folder; use -c to join several"
            )));
        }
        let mut places = HashSet::new();
        for input in inputs {
            let fault = match input.origin {
                Origin::Skipped(_) | Origin::Unreadable(_) => continue,
                _ if input.is_stdin() => "has no name to take in a folder; give -o a file",
                _ if !places.insert(&input.relative) => {
                    "would have the same place in the output folder as another input"
                }
                _ => continue,
            };
            let name = report::name(&input.path);
            return Err(Error::usage(format_args!("{name} {fault}")));
        }
        let making = Mutex::new(());
        Ok(Self { root, making })
    }

    /// The place of `input`, under its own name.
    pub(crate) fn place(&self, input: &Input) -> PathBuf {
        self.root.join(&input.relative)
    }

    /// Makes the folders above the place of `input`, each as private as the one that it mirrors.
    pub(crate) fn make_folders(&self, input: &Input) -> Result<()> {
        let _making = self.making.lock().unwrap_or_else(PoisonError::into_inner);
        let place = self.place(input);
        let models = input.path.ancestors().map(Some);
        let models =
            (models.take(input.relative.components().count() + 1)).chain(std::iter::repeat(None));
        let missing: Vec<_> = (place.ancestors().zip(models).skip(1))
            .take_while(|(folder, _)| !folder.as_os_str().is_empty() && !folder.is_dir())
            .collect();
        (missing.into_iter().rev())
            .try_for_each(|(folder, model)| make_folder(folder, model).about(folder))
    }
}

fn make_folder(folder: &Path, model: Option<&Path>) -> io::Result<()> {
    let model = model.and_then(|model| fs::metadata(model).ok());
    match platform::create_folder(folder, model.as_ref()) {
        // Another run may have made it meanwhile.
        Err(error) if error.kind() == ErrorKind::AlreadyExists && folder.is_dir() => {}
        made => made?,
    }
    output::sync_folder(folder)
}
