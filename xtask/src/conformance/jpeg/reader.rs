//! The coefficients that we read are libjpeg's.

use std::fs;

use ec_jpeg_entropy::{Block, Jpeg, Warning, encode_scan};

use super::peers::Libjpeg;
use super::{dct_files, decoder_for};
use crate::Result;
use crate::conformance::checks::{Checks, ensure, ensure_same};
use crate::corpus::Corpus;

pub(crate) fn run(corpus: &Corpus, checks: &Checks) -> Result {
    let files = dct_files(corpus)?;
    let libjpeg = Libjpeg::new()?;
    checks.each_file(&files, |path| {
        let file = fs::read(path)?;
        let jpeg = decoder_for(path)?.decode(&file)?;
        let reading = libjpeg.read(path)?;
        match reading.blocks {
            None => gives_its_scans_again(&jpeg),
            Some(theirs) if !jpeg.warnings().iter().any(Warning::is_damage) => {
                ensure_same("blocks", &blocks(&jpeg), &theirs)
            }
            Some(theirs) => {
                ensure(!reading.complaints.is_empty(), "only we see damage")?;
                agree_but_for_damage(&blocks(&jpeg), &theirs)
            }
        }
    });
    Ok(())
}

/// Each component's quantisers, and then its blocks without those that only fill an MCU.
fn blocks(jpeg: &Jpeg<'_>) -> Vec<Block> {
    let mut blocks = Vec::new();
    for (component, plane) in jpeg.planes().iter().enumerate() {
        blocks.push(
            plane
                .quantisers()
                .map_or([0; 64], |steps| steps.map(u16::cast_signed)),
        );
        let (width, height) = jpeg.frame().blocks(component);
        (0..height).for_each(|y| blocks.extend(&plane.row(y)[..width]));
    }
    blocks
}

/// Where the data stops, libjpeg finishes the MCU from bits that it makes up, and we do not.
fn agree_but_for_damage(ours: &[Block], theirs: &[Block]) -> Result {
    const MAX_MCU_BLOCKS: usize = 10;
    ensure(ours.len() == theirs.len(), "the sizes differ")?;
    let differing = ours.iter().zip(theirs).filter(|(a, b)| a != b).count();
    ensure(
        differing <= MAX_MCU_BLOCKS,
        format_args!("{differing} of {} blocks differ", ours.len()),
    )
}

/// The check for what libjpeg does not read: 12 bits, DNL, 255 components.
fn gives_its_scans_again(jpeg: &Jpeg<'_>) -> Result {
    jpeg.scans().iter().try_for_each(|scan| {
        // The writer takes a scan's components only in frame order, so the frame is put in theirs.
        let (mut frame, mut planes) = (jpeg.frame().clone(), jpeg.planes().to_vec());
        let mut header = scan.header().clone();
        let mut places: Vec<_> = header.components.iter().map(|c| c.index).collect();
        places.sort_unstable();
        for (component, place) in header.components.iter_mut().zip(places) {
            frame.components[place] = jpeg.frame().components[component.index];
            planes[place] = jpeg.planes()[component.index].clone();
            component.index = place;
        }
        let mut data = Vec::new();
        encode_scan(&frame, &planes, &header, scan.tables(), &mut data)?;
        ensure_same("scan bytes", &data, scan.data())
    })
}
