//! Damage that libjpeg warns about is never turned into a clean file in silence.

use std::fs;

use ec_jpeg_entropy::{Frame, Mode, Optimizer, Plane, decode, encode};
use rayon::prelude::*;

use super::peers::Viewer;
use crate::Result;
use crate::conformance::checks::{Checks, ensure};
use crate::corpus::Corpus;

const FLIPS: usize = 200;
/// Each form, with its restart interval.
const FORMS: [(Mode, u16); 6] = [
    (Mode::Baseline, 0),
    (Mode::Baseline, 4),
    (Mode::Progressive, 0),
    (Mode::Progressive, 16),
    (Mode::Arithmetic, 16),
    (Mode::ProgressiveArithmetic, 0),
];

pub(crate) fn run(corpus: &Corpus, checks: &Checks) -> Result {
    let photo = corner(&fs::read(corpus.path("jpeg/train/tokyo.jpg")?)?)?;
    FORMS.into_par_iter().for_each(|(mode, restarts)| {
        checks.check(format_args!("{mode:?}, restarts {restarts}"), || {
            let optimizer = Optimizer::new().mode(mode).restart_interval(restarts);
            check_flips(&optimizer.optimize(&photo)?)
        });
    });
    Ok(())
}

/// The top left of a photo: small enough for some flips to hit the headers.
fn corner(file: &[u8]) -> Result<Vec<u8>> {
    let jpeg = decode(file)?;
    let frame = Frame {
        width: 192,
        height: 128,
        ..jpeg.frame().clone()
    };
    let crop = |(component, plane): (usize, &Plane)| {
        let block = |x: usize, y| plane.row(y)[x];
        Some(Plane::from_fn(
            &frame,
            component,
            *plane.quantisers()?,
            block,
        ))
    };
    let planes: Option<Vec<_>> = jpeg.planes().iter().enumerate().map(crop).collect();
    Ok(encode(&frame, &planes.ok_or("no quantisers")?)?)
}

fn check_flips(file: &[u8]) -> Result {
    let (mut warned, mut silent) = (0, Vec::new());
    for seed in 0..FLIPS {
        let random = twox_hash::XxHash3_64::oneshot(&(seed as u64).to_le_bytes());
        let bit = (random % (8 * file.len() as u64)) as usize;
        let mut damaged = file.to_vec();
        damaged[bit / 8] ^= 0x80 >> (bit % 8);
        if (Viewer::Djpeg.view(&damaged)?).is_some_and(|view| view.is_warned) {
            warned += 1;
            let output = Optimizer::new().mode(Mode::Baseline).rewrite(&damaged);
            silent.extend((output.is_ok_and(|output| output.notes.is_empty())).then_some(bit));
        }
    }
    ensure(warned > 0, "djpeg warns about no flip")?;
    ensure(
        silent.is_empty(),
        format_args!("of {warned} flips that djpeg warns about, these pass: bits {silent:?}"),
    )
}
