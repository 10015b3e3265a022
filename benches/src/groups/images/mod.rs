//! Lossless images: the standard formats, and the `image` codec.

mod formats;
mod packing;

use std::fs;

use ec_lossless::{Image, Limits, pnm};

pub(super) use self::formats::run as formats;
pub(super) use self::packing::run as packing;
use crate::data::{geometric, read_png};
use crate::{Bench, Race, Result, Row};

/// The Kodak photos and the medical images, or else one made-up image.
fn sets(bench: &Bench) -> Result<Vec<(&'static str, Vec<Image>)>> {
    let mut photos = Vec::new();
    for path in bench.corpus.files("images/kodak", "png")? {
        photos.push(read_png(&path)?);
    }
    let mut scans = Vec::new();
    for path in bench.corpus.files("images/medical", "pgm")? {
        scans.push(pnm::decode(&fs::read(path)?, &Limits::default())?);
    }
    if photos.is_empty() || scans.is_empty() {
        let noise = geometric(3.0, 1 << 18).into_iter().zip(0..);
        let samples = noise
            .map(|(noise, at)| (at % 512 + at / 512 + noise) as u16)
            .collect();
        return Ok(vec![(
            "generated",
            vec![Image::from_planes(512, 512, 4095, vec![samples])?],
        )]);
    }
    Ok(vec![("Kodak", photos), ("medical", scans)])
}

fn to_pnm(image: &Image) -> Result<Vec<u8>> {
    let kind = if image.planes().len() == 1 {
        pnm::Kind::Pgm
    } else {
        pnm::Kind::Ppm
    };
    Ok(pnm::encode(image, kind)?)
}

/// Adds one file's times to a total.
fn add(total: &mut Option<Race>, race: Race) {
    *total = Some(total.iter().copied().chain([race]).sum());
}

/// Adds one file's sizes to a row. An empty `theirs` means that there is no peer.
fn add_sizes(row: &mut Row, count: usize, ours: &[u8], theirs: &[u8]) {
    row.count += count;
    *row.size.get_or_insert(0) += ours.len();
    if !theirs.is_empty() {
        *row.peer_size.get_or_insert(0) += theirs.len();
    }
}

fn ensure(same: bool) -> Result {
    if same {
        Ok(())
    } else {
        Err("an image was decoded wrongly".into())
    }
}
