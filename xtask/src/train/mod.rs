//! `cargo xtask train`: the JPEG models' weights, from folders of photos.

mod photo;
mod pixels;

use std::fs;
use std::path::{Path, PathBuf};
use std::time::Instant;

use ec_image_models::coefficients::train::train;
use ec_pack::Level;
use rayon::prelude::*;

use crate::corpus::Corpus;
use crate::{Result, workspace_root};
use photo::{Photo, Random};

/// How many strips each level learns from. The longest comes first, for the threads' sake.
const STRIPS: [(Level, usize); 3] = [
    (Level::Max, 7000),
    (Level::Default, 6000),
    (Level::Fast, 2000),
];

#[derive(clap::Args)]
pub(crate) struct Args {
    #[command(flatten)]
    corpus: Corpus,
    /// Folders of JPEG and RGB PNG photos [default: jpeg/train and images/kodak of the corpus]
    #[arg(value_name = "DIR")]
    folders: Vec<PathBuf>,
    /// Where to write the weights. The built-in ones belong to a released codec, so new ones need a new codec id
    #[arg(long, value_name = "DIR", default_value = "target/weights")]
    output: PathBuf,
    /// The same photos and seed give the same weights
    #[arg(long, default_value_t = 1)]
    seed: u64,
}

pub(crate) fn run(args: &Args) -> Result {
    let folders = match &args.folders[..] {
        [] => vec![
            args.corpus.path("jpeg/train")?,
            args.corpus.path("images/kodak")?,
        ],
        folders => folders.to_vec(),
    };
    let mut photos = Vec::new();
    for folder in &folders {
        photos
            .extend(read_photos(folder).map_err(|error| format!("{}: {error}", folder.display()))?);
    }
    if photos.is_empty() {
        return Err("there is no photo to learn from".into());
    }
    fs::create_dir_all(&args.output)?;
    STRIPS.par_iter().try_for_each(|&(level, strips)| {
        let (start, mut random) = (Instant::now(), Random(args.seed));
        let weights = train(level.into(), strips, args.seed, &mut || {
            photos[random.below(photos.len())].strip(&mut random)
        });
        let name = format!("{}.bin", level.name());
        fs::write(args.output.join(&name), &weights)?;
        let built_in = fs::read(
            workspace_root()
                .join("crates/ec-image-models/src/coefficients/weights")
                .join(&name),
        )?;
        let verdict = if built_in == weights {
            "the same as"
        } else {
            "not"
        };
        println!(
            "{name}: {} bytes in {:.0?}, {verdict} the built-in weights",
            weights.len(),
            start.elapsed()
        );
        Ok(())
    })
}

/// In order of name. What is not a photo is named and left out.
fn read_photos(folder: &Path) -> Result<Vec<Photo>> {
    let mut paths = fs::read_dir(folder)?
        .map(|entry| Ok(entry?.path()))
        .collect::<Result<Vec<_>>>()?;
    paths.sort();
    let read = |path: &PathBuf| {
        Photo::read(path)
            .inspect_err(|error| eprintln!("skipped {}: {error}", path.display()))
            .ok()
    };
    Ok(paths.par_iter().filter_map(read).collect())
}
