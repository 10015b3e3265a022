//! Black-and-white pages on which the place of JBIG's adaptive pixel matters.

use ec_lossless::{Bitmap, Image};

use super::pictures;
use crate::Result;
use crate::corpus::Corpus;

/// A photo under each kind of screen, and tiles cut from it.
pub(super) fn pages(corpus: &Corpus) -> Result<Vec<(String, Bitmap)>> {
    let photo = pictures::read(&corpus.path("images/kodak/kodim23.png")?)?;
    let (green, size) = (&photo.planes()[1], (photo.width() - 3, photo.height()));
    let grey = |x: usize, y: usize| usize::from(green.samples()[y * green.width() + x]);
    let screen =
        |threshold: &dyn Fn(usize, usize) -> usize| draw(size, |x, y| grey(x, y) < threshold(x, y));
    let mut pages = vec![
        ("ordered dither".into(), screen(&bayer)?),
        ("clustered dots".into(), screen(&dot)?),
        ("error diffusion".into(), diffuse(size, grey)?),
    ];
    for period in [6, 101] {
        let page = screen(&|x, y| hash(x % period + period * y))?;
        pages.push((format!("halftone of period {period}"), page));
    }
    for side in [37, 120] {
        let is_black = |x, y| grey(200 + x, 200 + y) < hash(x + side * y);
        pages.push((
            format!("tiles of {side} pixels"),
            draw(size, |x, y| is_black(x % side, y % side))?,
        ));
    }
    Ok(pages)
}

fn draw(
    (width, height): (usize, usize),
    mut is_black: impl FnMut(usize, usize) -> bool,
) -> Result<Bitmap> {
    let samples = (0..width * height).map(|at| u16::from(!is_black(at % width, at / width)));
    Ok(Bitmap::from_image(&Image::from_planes(
        width,
        height,
        1,
        vec![samples.collect()],
    )?)?)
}

fn hash(cell: usize) -> usize {
    let cell = cell as u32;
    (cell.wrapping_mul(cell).wrapping_mul(2_654_435_761) >> 24) as usize
}

fn bayer(x: usize, y: usize) -> usize {
    (0..4).fold(0, |level, bit| {
        4 * level + 2 * ((x ^ y) >> bit & 1) + (y >> bit & 1)
    })
}

/// Round dots, ten pixels apart.
fn dot(x: usize, y: usize) -> usize {
    255 - 5 * ((x % 10).abs_diff(5).pow(2) + (y % 10).abs_diff(5).pow(2))
}

/// Floyd and Steinberg's weights.
fn diffuse(
    (width, height): (usize, usize),
    grey: impl Fn(usize, usize) -> usize,
) -> Result<Bitmap> {
    let mut errors = vec![0; width * (height + 1) + 1];
    draw((width, height), |x, y| {
        let at = y * width + x;
        let wanted = grey(x, y) as i32 + errors[at] / 16;
        let error = if wanted < 128 { wanted } else { wanted - 255 };
        for (step, weight) in [(1, 7), (width - 1, 3), (width, 5), (width + 1, 1)] {
            errors[at + step] += weight * error;
        }
        wanted < 128
    })
}
