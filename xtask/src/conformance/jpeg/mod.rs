//! The DCT processes of JPEG against libjpeg-turbo and libjpeg-tools.

pub(super) mod damage;
pub(super) mod odd;
mod peers;
pub(super) mod reader;
pub(super) mod writer;

use std::fs;
use std::path::{Path, PathBuf};

use ec_jpeg_entropy::{Decoder, Marker, Segments, Tables};

use crate::Result;
use crate::corpus::Corpus;

/// The files of the test suites and the odd files that have a DCT frame.
fn dct_files(corpus: &Corpus) -> Result<Vec<PathBuf>> {
    let is_dct = |marker: Marker| matches!(marker.0, 0xC0..=0xC2 | 0xC9 | 0xCA);
    let mut files = Vec::new();
    for folder in ["jpeg/odd", "jpeg/suite"] {
        for path in corpus.files(folder, &["jpg"])? {
            // One of them is a PNG file, whatever its name says.
            if Segments::new(&fs::read(&path)?).is_ok_and(|mut all| all.any(|s| is_dct(s.marker())))
            {
                files.push(path);
            }
        }
    }
    Ok(files)
}

/// T.83's stream B2 is abbreviated, and B1 has its tables.
fn decoder_for(path: &Path) -> Result<Decoder> {
    let tables = match path.ends_with("t83/B2.JPG") {
        true => Tables::parse(&fs::read(path.with_file_name("B1.JPG"))?)?,
        false => Tables::default(),
    };
    Ok(Decoder::new().tables(tables))
}
