//! The adaptive pixel: the one pixel of a context that may move, and where the encoder puts it.
//!
//! On a dithered page, the pixel one period to the left says more than any neighbour. How often
//! two pixels differ finds that period cheaply, but is a poor guide to the size of the file. So
//! it only proposes plans, and the encoder tries each.

use alloc::vec;
use alloc::vec::Vec;
use core::ops::Range;

use super::{Options, Template};
use crate::Bitmap;

/// Where the adaptive pixel lies from the pixel being coded. Zero for both means its home.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Offset {
    pub(super) left: i8,
    pub(super) up: u8,
}

impl Offset {
    /// The pixel for each column of the next row of `image`, if it lies in an earlier row. Only
    /// the last `rows` rows count.
    pub(super) fn raised(self, image: &[u8], width: usize, rows: usize) -> impl Fn(usize) -> bool {
        let up = usize::from(self.up);
        let row = (up <= rows).then(|| &image[image.len() - up * width.div_ceil(8)..]);
        move |x| {
            let column = x.wrapping_add_signed(-isize::from(self.left));
            row.is_some_and(|row| column < width && row[column / 8] << (column % 8) >= 0x80)
        }
    }
}

/// The furthest that T.82 and T.85 let it move to the left.
const REACH: usize = 127;

/// The plans worth trying. Each gives, for every stripe, how far to the left the pixel is, or 0
/// for its home. The first stays at home, and on a page of text it is the only one.
pub(super) fn plans(bitmap: &Bitmap, options: &Options) -> Vec<Vec<u8>> {
    let rows = options.stripe_height as usize;
    let starts = (0..bitmap.height).step_by(rows);
    let stripes = starts.map(|start| start..bitmap.height.min(start.saturating_add(rows)));
    let mut plans = vec![vec![0; stripes.len()]];
    if !options.moves_adaptive_pixel {
        return plans;
    }
    // Nearer pixels are in the context already.
    let nearest = match options.template {
        Template::ThreeLines => 3,
        Template::TwoLines => 5,
    };
    let (mut by_stripe, mut by_standard) = (Vec::new(), Vec::new());
    let (mut page, mut chosen, mut suggested) = (Misses::new(nearest), 0, 0);
    for stripe in stripes {
        let sample = Misses::sample(bitmap, stripe.clone(), nearest);
        chosen = sample.choose(chosen);
        by_stripe.push(chosen as u8);
        if sample.period().is_some() {
            page.add(&sample);
        }
        by_standard.push(suggested as u8);
        let head = Misses::head(bitmap, stripe, nearest, options.typical_prediction);
        suggested = head.map_or(suggested, |head| head.suggest(suggested));
    }
    let by_page = vec![page.choose(0) as u8; by_stripe.len()];
    for plan in [by_page, by_stripe, by_standard] {
        if !plans.contains(&plan) {
            plans.push(plan);
        }
    }
    plans
}

/// How often a pixel differs from the one at each distance to its left. 0 stands for the home.
struct Misses {
    at: [u64; REACH + 1],
    pixels: u64,
    nearest: usize,
}

impl Misses {
    fn new(nearest: usize) -> Self {
        Self {
            at: [0; REACH + 1],
            pixels: 0,
            nearest,
        }
    }

    /// Counts a few rows from all over a stripe: about 8,192 pixels, in 4 to 16 rows, as a chosen
    /// trade against time. An odd step meets different rows of a halftone screen, whose period is
    /// usually even.
    fn sample(bitmap: &Bitmap, stripe: Range<usize>, nearest: usize) -> Self {
        let step = (stripe.len() / (8192 / bitmap.width).clamp(4, 16)) | 1;
        let mut misses = Self::new(nearest);
        for y in stripe.step_by(step) {
            misses.count(bitmap, y, 0..bitmap.width);
        }
        misses
    }

    /// Counts what T.82 Annex C does: the first coded rows that have more than 2,048 pixels.
    fn head(
        bitmap: &Bitmap,
        stripe: Range<usize>,
        nearest: usize,
        skips_repeats: bool,
    ) -> Option<Self> {
        let columns = REACH..bitmap.width.checked_sub(2).filter(|&end| end > REACH)?;
        let is_repeat = |y: usize| match y {
            0 => bitmap.row(0).iter().all(|&byte| byte == 0),
            _ => bitmap.row(y) == bitmap.row(y - 1),
        };
        let mut misses = Self::new(nearest);
        for y in stripe.filter(|&y| !skips_repeats || !is_repeat(y)) {
            misses.count(bitmap, y, columns.clone());
            if misses.pixels > 2048 {
                return Some(misses);
            }
        }
        None
    }

    fn count(&mut self, bitmap: &Bitmap, y: usize, columns: Range<usize>) {
        self.pixels += columns.len() as u64;
        let (row, above) = (
            bitmap.row(y),
            y.checked_sub(1).map_or(&[][..], |y| bitmap.row(y)),
        );
        let [mut far, mut near] = [0, 0];
        for index in 0..bitmap.width.div_ceil(64) {
            let from =
                |x: usize| u64::MAX.unbounded_shr(x.saturating_sub(64 * index).min(64) as u32);
            let (pixels, mask) = (word(row, index), from(columns.start) & !from(columns.end));
            // At its home the adaptive pixel is in the row above, two to the right.
            let home = word(above, index) << 2 | word(above, index + 1) >> 62;
            self.at[0] += u64::from(((pixels ^ home) & mask).count_ones());
            if pixels | near | far != 0 {
                let mut earlier = [far, near, pixels];
                for misses in &mut self.at[1..] {
                    let [a, b, c] = earlier;
                    earlier = [a >> 1, a << 63 | b >> 1, b << 63 | c >> 1];
                    *misses += u64::from(((pixels ^ earlier[2]) & mask).count_ones());
                }
            }
            [far, near] = [near, pixels];
        }
    }

    fn add(&mut self, other: &Self) {
        self.pixels += other.pixels;
        for (sum, misses) in self.at.iter_mut().zip(other.at) {
            *sum += misses;
        }
    }

    /// The least distance with the fewest misses.
    fn best(&self) -> usize {
        (self.nearest..=REACH)
            .min_by_key(|&back| self.at[back])
            .unwrap_or(0)
    }

    /// A distance that predicts clearly better than the home and the pixel on the left do. The
    /// margin, a quarter fewer misses, is a choice.
    fn period(&self) -> Option<usize> {
        Some(self.best()).filter(|&best| 4 * self.at[best] < 3 * self.at[0].min(self.at[1]))
    }

    /// Every move makes the coder learn anew, so only a clear gain moves it from `current`.
    fn choose(&self, current: usize) -> usize {
        let wanted = self.period().unwrap_or(0);
        if 4 * self.at[wanted] < 3 * self.at[current] {
            wanted
        } else {
            current
        }
    }

    /// The rule that T.82 Annex C suggests for the next stripe. Other encoders follow it, so with
    /// its plan among ours no file is larger than theirs.
    fn suggest(&self, current: usize) -> usize {
        let (best, now) = (self.best(), self.at[current]);
        let fewest = self.at[best];
        let most = self.at[self.nearest..]
            .iter()
            .fold(0, |most, &misses| misses.max(most));
        let margin = fewest.max(self.pixels / 16);
        // A pixel that always differs predicts as well as one that never does.
        let is_poor = now > fewest + margin && (self.pixels - now).wrapping_sub(fewest) > margin;
        match fewest < self.pixels / 8 && most - fewest > self.pixels / 4 && is_poor {
            true if self.at[0] <= fewest => 0,
            true => best,
            false => current,
        }
    }
}

/// Pixels `64 * index` and on, with white past the end of the row.
fn word(row: &[u8], index: usize) -> u64 {
    let rest = row.get(8 * index..).unwrap_or_default();
    u64::from_be_bytes(core::array::from_fn(|at| {
        rest.get(at).copied().unwrap_or(0)
    }))
}
