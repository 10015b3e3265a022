//! A report of what the codec does with a file.

use ec_jpeg_entropy::{Error, Frame, Warning, exact};

use super::budget;
use super::search::{self, Found};
use crate::Limits;

/// A JPEG picture somewhere in a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Picture {
    /// The offset of its SOI marker.
    pub offset: usize,
    /// How much of it goes through the coefficient model, or why none does.
    pub outcome: Result<Modelled, Error>,
}

/// What the coefficient model gets of a picture.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Modelled {
    /// Its frame header.
    pub frame: Frame,
    /// The number of its scans.
    pub scans: usize,
    /// The bytes of entropy-coded data in them.
    pub scan_bytes: usize,
    /// The stretches of those that are coded as bytes instead, and why. Their ranges count from
    /// the picture's offset.
    pub unmodelled: Vec<Warning>,
}

impl Modelled {
    /// The scan bytes that the model stands for.
    pub fn modelled_bytes(&self) -> usize {
        let stretches = self.unmodelled.iter().map(|stretch| stretch.range().len());
        self.scan_bytes.saturating_sub(stretches.sum())
    }
}

/// Lists the pictures in `input`, embedded ones too, and how much of each the model can take.
///
/// Compressing may still code the whole file as bytes, where that comes out smaller.
pub fn inspect(input: &[u8], limits: &Limits) -> Vec<Picture> {
    let search = search::find(input, &limits.jpeg);
    let found = (search.pictures.iter()).map(|picture| (picture.start, Ok(measure(picture))));
    let refused = (search.refusals.into_iter()).map(|(offset, cause)| (offset, Err(cause)));
    let mut pictures: Vec<_> = (found.chain(refused))
        .map(|(offset, outcome)| Picture { offset, outcome })
        .collect();
    pictures.sort_by_key(|picture| picture.offset);
    pictures
}

fn measure(picture: &Found<'_>) -> Modelled {
    let structure = picture.structure();
    let mut decoder = exact::Decoder::new(&structure);
    let mut planes = budget::planes(structure.frame(), 1);
    while decoder.decode_rows(&mut planes) > 0 {}
    Modelled {
        frame: structure.frame().clone(),
        scans: structure.scans().len(),
        scan_bytes: budget::scan_bytes(&structure),
        unmodelled: decoder.take_warnings(),
    }
}
