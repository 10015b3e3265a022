//! What the benchmarks run on: the corpus, or generated stand-ins.

use std::fs;
use std::io::Cursor;
use std::path::{Path, PathBuf};

use ec_lossless::Image;

use crate::{Bench, Result, workspace_root};

/// The sizes of a piece: its name, its length, and how many are taken. Many
/// small pieces keep the branch predictor from learning one by heart.
pub const SIZES: [(&str, usize, usize); 3] = [
    ("4 KiB", 4 << 10, 64),
    ("128 KiB", 128 << 10, 4),
    ("16 MiB", 16 << 20, 1),
];

/// The folder of public test data, if there is one.
#[derive(Clone, Debug)]
pub struct Corpus(Option<PathBuf>);

impl Corpus {
    /// The given folder, which must exist, or else `../shared/corpus` if that does.
    pub fn find(folder: Option<PathBuf>) -> Result<Self> {
        match folder {
            Some(folder) if !folder.is_dir() => {
                Err(format!("{} is not a folder", folder.display()).into())
            }
            Some(folder) => Ok(Self(Some(folder))),
            None => Ok(Self(
                Some(workspace_root().join("../shared/corpus")).filter(|folder| folder.is_dir()),
            )),
        }
    }

    /// Whether there is a corpus.
    pub fn is_present(&self) -> bool {
        self.0.is_some()
    }

    /// The path of a file or folder, if the corpus has it.
    pub fn path(&self, relative: impl AsRef<Path>) -> Option<PathBuf> {
        Some(self.0.as_ref()?.join(relative)).filter(|path| path.exists())
    }

    /// The files in `folder` with this extension, in order of name; none without a corpus.
    pub fn files(&self, folder: &str, extension: &str) -> Result<Vec<PathBuf>> {
        let mut files = Vec::new();
        if let Some(folder) = self.path(folder) {
            for entry in fs::read_dir(folder)? {
                files.push(entry?.path());
            }
        }
        files.retain(|path| {
            path.extension()
                .is_some_and(|it| it.eq_ignore_ascii_case(extension))
        });
        files.sort();
        Ok(files)
    }
}

/// Pieces of data that are coded one call each.
#[derive(Clone, Debug)]
pub struct Sample<T> {
    /// The name in the table.
    pub name: String,
    /// The pieces.
    pub pieces: Vec<Vec<T>>,
}

impl<T> Sample<T> {
    /// The same sample with each piece converted.
    pub fn map<U>(&self, convert: impl FnMut(&Vec<T>) -> Vec<U>) -> Sample<U> {
        Sample {
            name: self.name.clone(),
            pieces: self.pieces.iter().map(convert).collect(),
        }
    }
}

/// A source at each of [`SIZES`]. Pieces are spread evenly over it, and a short source repeats.
pub fn at_each_size<T: Copy>((name, source): (String, Vec<T>)) -> impl Iterator<Item = Sample<T>> {
    SIZES.into_iter().map(move |(size, len, count)| {
        let piece = |index| {
            let start = source.len().saturating_sub(len) / count * index;
            let mut piece =
                source[start..source.len().min(start + len)].repeat(len.div_ceil(source.len()));
            piece.truncate(len);
            piece
        };
        Sample {
            name: format!("{name}, {size}"),
            pieces: (0..count).map(piece).collect(),
        }
    })
}

impl Bench {
    /// Prose, a skewed source, structured binary and the residuals of a photo, each with its name.
    pub fn byte_sources(&self) -> Result<Vec<(String, Vec<u8>)>> {
        type Generator = fn() -> Vec<u8>;
        let sources: [(_, _, Generator); 4] = [
            ("book1", "text/calgary/book1", prose),
            ("ptt5", "text/canterbury/ptt5", skewed),
            ("kennedy.xls", "text/canterbury/kennedy.xls", records),
            ("residuals", "images/kodak/kodim05.png", residuals),
        ];
        let stand_ins = ["prose", "skewed", "records", "residuals"];
        let mut found = Vec::new();
        for ((name, file, generate), stand_in) in sources.into_iter().zip(stand_ins) {
            found.push(match self.corpus.path(file) {
                Some(path) if file.ends_with(".png") => (name.into(), photo_residuals(&path)?),
                Some(path) => (name.into(), fs::read(path)?),
                None => (format!("generated {stand_in}"), generate()),
            });
        }
        Ok(found)
    }

    /// Each of [`byte_sources`](Self::byte_sources) at each of [`SIZES`].
    pub fn byte_samples(&self) -> Result<impl Iterator<Item = Sample<u8>> + use<>> {
        Ok(self.byte_sources()?.into_iter().flat_map(at_each_size))
    }
}

/// Reads an 8-bit RGB PNG.
pub fn read_png(path: &Path) -> Result<Image> {
    let mut reader = png::Decoder::new(Cursor::new(fs::read(path)?)).read_info()?;
    if reader.output_color_type() != (png::ColorType::Rgb, png::BitDepth::Eight) {
        return Err(format!("{} is not 8-bit RGB", path.display()).into());
    }
    let mut bytes = vec![0; reader.output_buffer_size().ok_or("too large")?];
    let info = reader.next_frame(&mut bytes)?;
    let (width, height) = (info.width as usize, info.height as usize);
    Ok(Image::from_interleaved(width, height, 3, 255, &bytes)?)
}

/// Each sample less the one to its left, folded so that 0, -1, 1, ... become 0, 1, 2, ...
fn photo_residuals(path: &Path) -> Result<Vec<u8>> {
    let image = read_png(path)?;
    let (pixels, channels) = (
        image.to_interleaved(|sample| sample as u8)?,
        image.planes().len(),
    );
    let differences = pixels
        .iter()
        .zip(&pixels[channels..])
        .map(|(left, right)| right.wrapping_sub(*left) as i8);
    Ok(differences
        .map(|difference| (difference << 1 ^ difference >> 7) as u8)
        .collect())
}

/// SplitMix64: the same numbers for ever, which no crate promises.
pub struct Random(pub u64);

impl Random {
    /// 64 random bits.
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        mixed ^ mixed >> 31
    }

    /// Above 0, and at most 1.
    pub fn uniform(&mut self) -> f64 {
        ((self.bits() >> 11) + 1) as f64 / (1_u64 << 53) as f64
    }

    /// A value from the standard normal distribution.
    pub fn normal(&mut self) -> f64 {
        (-2.0 * self.uniform().ln()).sqrt() * (std::f64::consts::TAU * self.uniform()).cos()
    }

    /// A value from the geometric distribution on 0, 1, 2, ... with this mean.
    pub fn geometric(&mut self, mean: f64) -> u32 {
        (-self.uniform().ln() / mean.recip().ln_1p()) as u32
    }
}

const GENERATED_LEN: usize = 1 << 20;

/// `len` values from the geometric distribution with this mean.
pub fn geometric(mean: f64, len: usize) -> Vec<u32> {
    let mut random = Random(1);
    (0..len).map(|_| random.geometric(mean)).collect()
}

/// 1 MiB of made-up words, some far more common than others.
pub fn prose() -> Vec<u8> {
    const LETTERS: &[u8] = b"etaoinshrdlcumwfgypbvk,.TIA'-jxqz\n";
    let mut random = Random(2);
    let mut text = Vec::new();
    while text.len() < GENERATED_LEN {
        let mut word = Random(u64::from(random.geometric(60.0)));
        for _ in 0..=word.geometric(3.0) {
            text.push(LETTERS[word.geometric(8.0) as usize % LETTERS.len()]);
        }
        text.push(b' ');
    }
    text
}

/// Long runs of zeros between short bursts, like a scanned page.
fn skewed() -> Vec<u8> {
    let mut random = Random(3);
    let mut bytes = Vec::new();
    while bytes.len() < GENERATED_LEN {
        bytes.resize(bytes.len() + random.geometric(25.0) as usize, 0);
        for _ in 0..=random.geometric(3.0) {
            bytes.push((0xFF00_u32 >> (random.bits() % 16)) as u8);
        }
    }
    bytes
}

/// Records of a tag, two counters and a small number, like a spreadsheet's cells.
fn records() -> Vec<u8> {
    let mut random = Random(4);
    let record = |index: usize| {
        [
            0x0205,
            8,
            (index / 40) as u16,
            (index % 40) as u16,
            random.geometric(9.0) as u16,
        ]
    };
    (0..GENERATED_LEN / 10)
        .flat_map(record)
        .flat_map(u16::to_le_bytes)
        .collect()
}

fn residuals() -> Vec<u8> {
    geometric(16.0, GENERATED_LEN)
        .into_iter()
        .map(|value| value as u8)
        .collect()
}
