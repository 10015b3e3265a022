//! From a picture's scans to coded coefficients, part by part.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use ec_image_models::coefficients::{self, Component, Layout, STRIPE_MCU_ROWS};
use ec_jpeg_entropy::{Block, Coding, Frame, Oddity, Plane, Structure, Warning, exact};

use super::budget;
use super::salvage::Plan;
use super::search::Found;
use crate::{Level, Options, progress::Progress};

/// Counts a frame as being encoded, anywhere in the process, until it is dropped.
///
/// This decides only how work is shared out, never the output.
pub(super) struct Busy(());

static BUSY_FRAMES: AtomicUsize = AtomicUsize::new(0);

impl Busy {
    pub(super) fn new() -> Self {
        BUSY_FRAMES.fetch_add(1, Relaxed);
        Self(())
    }

    fn has_spare_threads() -> bool {
        BUSY_FRAMES.load(Relaxed) < rayon::current_num_threads()
    }
}

impl Drop for Busy {
    fn drop(&mut self) {
        BUSY_FRAMES.fetch_sub(1, Relaxed);
    }
}

/// Modelling a block takes about as long as three bytes of its scans do, on top of those bytes.
const BLOCK_WORK: u64 = 3;

/// Rows of a picture that are coded without the others.
pub(super) struct Part {
    pub(super) rows: usize,
    pub(super) side_data: Vec<u8>,
    pub(super) coefficients: Vec<u8>,
    warnings: Vec<Warning>,
}

/// A quantiser that is missing or zero counts as one.
pub(crate) fn layout(structure: &Structure<'_>) -> Layout {
    let frame = structure.frame();
    let component = |index| {
        let (h, v) = frame.sampling(index);
        let quantisers = structure
            .quantisers(index)
            .unwrap_or(&[1; 64])
            .map(|step| step.max(1));
        Component::new(h, v, quantisers)
    };
    let components = (0..frame.components.len()).map(component).collect();
    Layout::new(frame.mcus().0, components).expect("a layout holds any frame that parses")
}

/// The number of blocks in `rows` rows of MCUs of one component.
pub(crate) fn stripe_len(frame: &Frame, component: usize, rows: usize) -> usize {
    let (h, v) = frame.sampling(component);
    frame.mcus().0 * h * v * rows
}

/// Gives `encoder` the top `rows` rows of MCUs of `planes`.
pub(super) fn encode_stripe(
    encoder: &mut coefficients::Encoder,
    frame: &Frame,
    planes: &[Plane],
    rows: usize,
    steps: &[[u8; 64]],
) {
    let stripe: Vec<&[Block]> = (planes.iter().enumerate())
        .map(|(index, plane)| &plane.blocks()[..stripe_len(frame, index, rows)])
        .collect();
    encoder
        .encode_stripe(&stripe, steps)
        .expect("the planes have the frame's layout");
}

pub(super) fn encode(
    picture: &Found<'_>,
    options: &Options,
    part_count: impl Fn(usize) -> usize,
) -> Vec<Part> {
    let (structure, level) = (picture.structure(), options.level);
    let scan_bytes = budget::scan_bytes(&structure);
    // The rows that a cut file has are not known yet, so only its bytes count.
    let is_cut =
        (structure.warnings().iter()).any(|warning| warning.oddity() == Oddity::MissingEoi);
    let row_work = if is_cut {
        0
    } else {
        BLOCK_WORK * structure.frame().blocks_in_row() as u64
    };
    let mut splitter = Splitter {
        structure: &structure,
        plan: None,
        layout: layout(&structure),
        level,
        progress: &options.progress,
        row_work,
        work: scan_bytes as u64 + row_work * structure.frame().mcus().1 as u64,
        parts: match structure.frame().coding {
            Coding::Huffman => part_count(scan_bytes),
            // Its state is too large to hand over.
            Coding::Arithmetic => 1,
        },
    };
    let parts = splitter.parts_from(exact::Decoder::new(&structure), 0);
    let warnings: Vec<_> = (parts.iter().flat_map(|part| part.warnings.clone())).collect();
    splitter.plan = Plan::new(&structure, &warnings, level);
    if splitter.plan.is_none() {
        return parts;
    }
    let salvaged = splitter.parts_from(exact::Decoder::new(&structure), 0);
    std::cmp::min_by_key(parts, salvaged, |parts| {
        // Side data is coded later, and the zeros of a lost sector then take next to nothing.
        let side_data = parts.iter().flat_map(|part| &part.side_data);
        let coefficients: usize = parts.iter().map(|part| part.coefficients.len()).sum();
        coefficients + side_data.filter(|&&byte| byte != 0).count()
    })
}

struct Splitter<'a> {
    structure: &'a Structure<'a>,
    plan: Option<Plan>,
    layout: Layout,
    level: Level,
    progress: &'a Progress,
    /// The time that modelling takes, for a row apart from its bytes and for the whole picture.
    row_work: u64,
    work: u64,
    parts: usize,
}

impl Splitter<'_> {
    /// Codes part `number`, at whose first row `decoder` stands, and those after it.
    ///
    /// Only decoding shows where the next part starts. With threads to spare, one of them reads
    /// ahead to there, which is many times quicker than modelling.
    fn parts_from(&self, mut decoder: exact::Decoder<'_>, number: usize) -> Vec<Part> {
        if decoder.is_finished() {
            return Vec::new();
        }
        let (first, mut later) = if number + 1 < self.parts && Busy::has_spare_threads() {
            let mut scout = decoder.clone();
            let scout_ahead = move || {
                self.skim(&mut scout, number);
                self.parts_from(scout, number + 1)
            };
            let (later, first) = rayon::join(scout_ahead, || self.part(&mut decoder, number));
            (first, later)
        } else {
            (
                self.part(&mut decoder, number),
                self.parts_from(decoder, number + 1),
            )
        };
        later.insert(0, first);
        later
    }

    fn part(&self, decoder: &mut exact::Decoder<'_>, number: usize) -> Part {
        let first_row = decoder.row();
        let mut planes = budget::planes(self.structure.frame(), STRIPE_MCU_ROWS);
        let mut encoder = coefficients::Encoder::new(self.level.into(), &self.layout);
        let warnings = self.each_stripe(decoder, number, |decoder, steps| {
            let before = decoder.bytes_read();
            let rows = decoder.decode_rows(&mut planes);
            encode_stripe(&mut encoder, self.structure.frame(), &planes, rows, steps);
            self.progress
                .add(decoder.bytes_read().saturating_sub(before));
        });
        Part {
            rows: decoder.row() - first_row,
            side_data: decoder.end_part(),
            coefficients: encoder.finish(),
            warnings,
        }
    }

    /// Leaves `decoder` as [`part`](Self::part) would.
    fn skim(&self, decoder: &mut exact::Decoder<'_>, number: usize) {
        let mut planes = budget::planes(self.structure.frame(), 1);
        self.each_stripe(decoder, number, |decoder, _| {
            for _ in 0..STRIPE_MCU_ROWS {
                decoder.decode_rows(&mut planes);
            }
        });
        decoder.end_part();
    }

    /// Has `read` take stripes up to the one that ends nearest to this part's share of the work.
    /// Returns their warnings.
    fn each_stripe<'a>(
        &self,
        decoder: &mut exact::Decoder<'a>,
        number: usize,
        mut read: impl FnMut(&mut exact::Decoder<'a>, &[[u8; 64]]),
    ) -> Vec<Warning> {
        let target = self.work * (number as u64 + 1) / self.parts as u64;
        let done = |decoder: &exact::Decoder<'_>| {
            decoder.bytes_read() as u64 + self.row_work * decoder.row() as u64
        };
        let mut before = done(decoder);
        while !decoder.is_finished() {
            let start = |plan: &Plan| plan.start_stripe(self.structure, &self.layout, decoder);
            let steps = self.plan.as_ref().map(start).unwrap_or_default();
            read(decoder, &steps);
            let after = done(decoder);
            if number + 1 < self.parts && after + after.saturating_sub(before) / 2 >= target {
                break;
            }
            before = after;
        }
        decoder.take_warnings()
    }
}
