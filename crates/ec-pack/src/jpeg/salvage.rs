//! Makes the most of a progressive picture that is damaged or cut.
//!
//! Two things spoil its coefficients. From the damage on, a scan and those that refine it decode
//! to noise, which costs more than the bytes that it came from; so they are given up there. And
//! where the last scans are missing, every value is a multiple of 2 or 4; so the model is told of
//! the coarser steps, as for a photo that was saved twice. Both are the encoder's choice alone.

use ec_image_models::coefficients::{Encoder, Layout, STRIPE_MCU_ROWS};
use ec_jpeg_entropy::{Oddity, Process, ScanHeader, Structure, Warning, exact};

use super::{budget, model};
use crate::Level;

/// Some writers leave a few bytes after a sound scan.
const HARMLESS_EXTRA_BYTES: usize = 16;
/// Each suspect costs one more trial of each stripe.
const MAX_SUSPECTS: usize = 8;

/// The row of MCUs at which each scan is given up, if it is.
pub(super) struct Plan(Vec<Option<usize>>);

impl Plan {
    /// A plan for a picture whose scans gave `warnings`, if they show damage that it could mend.
    ///
    /// Damage shows late or only at a scan's end, so its place is found by trial: each stripe is
    /// coded with and without each suspect.
    pub(super) fn new(
        structure: &Structure<'_>,
        warnings: &[Warning],
        level: Level,
    ) -> Option<Self> {
        let is_damage = |warning: &&Warning| {
            warning.oddity() != Oddity::ExtraBytes || warning.range().len() > HARMLESS_EXTRA_BYTES
        };
        let damage: Vec<_> = warnings.iter().filter(is_damage).collect();
        if structure.frame().process != Process::Progressive || damage.is_empty() {
            return None;
        }
        let scans = structure.scans();
        let is_suspect = |&scan: &usize| {
            let range = scans[scan].range();
            // A scan in which the file ends is sound up to there.
            let is_cut = range.end == structure.end();
            let lies_in = |warning: &&Warning| {
                (range.start..=range.end).contains(&warning.range().start)
                    && !(is_cut && warning.oddity() == Oddity::Truncated)
            };
            damage.iter().any(lies_in)
        };
        let suspects = (0..scans.len()).filter(is_suspect).take(MAX_SUSPECTS);
        let mut suspects: Vec<_> = suspects.collect();

        let mut plan = Self(vec![None; scans.len()]);
        let (mut decoder, level) = (exact::Decoder::new(structure), level.min(Level::Default));
        while !suspects.is_empty() {
            let mut best = plan.try_stripe(structure, &decoder, level);
            for &scan in suspects.iter().rev() {
                let shorter = plan.without(structure, scan, decoder.row());
                let trial = shorter.try_stripe(structure, &decoder, level);
                if trial.0 > best.0 {
                    (plan, best) = (shorter, trial);
                }
            }
            decoder = best.1;
            suspects.retain(|&scan| decoder.is_reading(scan));
        }
        Some(plan)
    }

    /// This plan, with `scan` and the later scans that refine it given up at `row`.
    fn without(&self, structure: &Structure<'_>, scan: usize, row: usize) -> Self {
        let (mut rows, scans) = (self.0.clone(), structure.scans());
        for (later, given_up) in scans.iter().zip(&mut rows).skip(scan) {
            if overlap(scans[scan].header(), later.header()) {
                given_up.get_or_insert(row);
            }
        }
        Self(rows)
    }

    /// The bytes that modelling the next stripe saves, and the decoder after it.
    fn try_stripe<'a>(
        &self,
        structure: &Structure<'_>,
        decoder: &exact::Decoder<'a>,
        level: Level,
    ) -> (i64, exact::Decoder<'a>) {
        let (mut after, layout) = (decoder.clone(), model::layout(structure));
        let steps = self.start_stripe(structure, &layout, &mut after);
        let mut planes = budget::planes(structure.frame(), STRIPE_MCU_ROWS);
        let rows = after.decode_rows(&mut planes);
        let mut encoder = Encoder::new(level.into(), &layout);
        model::encode_stripe(&mut encoder, structure.frame(), &planes, rows, &steps);
        let gaps: usize = after.take_warnings().iter().map(|w| w.range().len()).sum();
        let spent = gaps + encoder.finish().len() + decoder.bytes_read();
        after.end_part();
        (after.bytes_read() as i64 - spent as i64, after)
    }

    /// Gives up the scans that are due. Returns each component's steps in the next stripe, with 0
    /// where they are its quantisers, or nothing if they all are.
    pub(super) fn start_stripe(
        &self,
        structure: &Structure<'_>,
        layout: &Layout,
        decoder: &mut exact::Decoder<'_>,
    ) -> Vec<[u8; 64]> {
        let mut steps = vec![[0; 64]; layout.components().len()];
        for (index, (scan, given_up)) in structure.scans().iter().zip(&self.0).enumerate() {
            if *given_up == Some(decoder.row()) {
                decoder.give_up(index);
            }
            let header = scan.header();
            for component in (header.components.iter()).filter(|_| decoder.is_reading(index)) {
                let quantisers = layout.components()[component.index].quantisers();
                for k in usize::from(header.start)..=usize::from(header.end) {
                    // The format has a byte for a step, so a larger one is only partly taken out.
                    let coarser = (1..=header.low_bit).map(|bit| u32::from(quantisers[k]) << bit);
                    let fitting = coarser.filter_map(|step| u8::try_from(step).ok());
                    steps[component.index][k] = fitting.max().unwrap_or(0);
                }
            }
        }
        if steps.as_flattened().iter().all(|&step| step == 0) {
            steps.clear();
        }
        steps
    }
}

/// Whether two scans code some bits of the same coefficients.
fn overlap(a: &ScanHeader, b: &ScanHeader) -> bool {
    let in_b = |index| b.components.iter().any(|other| other.index == index);
    a.start <= b.end && b.start <= a.end && a.components.iter().any(|c| in_b(c.index))
}
