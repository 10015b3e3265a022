//! Writes JPEGs of the landscape, with nothing that the optimiser's tuning could change.

use std::{array, cmp::Reverse, ops::Range};

use ec_jpeg_entropy::{
    Block, Class, Coding, Frame, Marker, Plane, Process, ScanComponent, ScanHeader, Segment,
    Tables, annex_k, block, count_symbols, encode_scan,
};
use rayon::prelude::*;

use crate::scene;

/// A picture and how to write it.
pub(crate) struct Photo {
    pub(crate) frame: Frame,
    pub(crate) restart_interval: u16,
    /// Annex K's quantisers are divided by this.
    pub(crate) fineness: u16,
    /// From this row of blocks down, it was saved once before, this finely.
    pub(crate) earlier_save: Option<(usize, u16)>,
    pub(crate) sample: fn(usize, usize, usize) -> u16,
}

impl Photo {
    /// Baseline, with one component for each pair of sampling factors.
    pub(crate) fn new(width: u16, height: u16, sampling: &[(u8, u8)]) -> Self {
        Self {
            frame: Frame::new(width, height, sampling),
            restart_interval: 0,
            fineness: 3,
            earlier_save: None,
            sample: scene::sample,
        }
    }

    pub(crate) fn with(mut self, change: impl FnOnce(&mut Self)) -> Self {
        change(&mut self);
        self
    }

    pub(crate) fn coded(mut self, process: Process, coding: Coding) -> Self {
        (self.frame.process, self.frame.coding) = (process, coding);
        self
    }

    pub(crate) fn write(&self) -> Vec<u8> {
        let frame = &self.frame;
        let planes: Vec<_> = (0..frame.components.len()).map(|c| self.plane(c)).collect();
        let (mut file, mut tables) = (Marker::SOI.to_bytes().to_vec(), Tables::default());
        let mut define = |marker, payload: &[u8], file: &mut Vec<u8>| {
            let segment = Segment::new(marker, payload).unwrap();
            segment.write(file);
            tables.apply(&segment).unwrap();
            tables.clone()
        };
        for slot in 0..2 {
            let steps = steps(slot, self.fineness).map(|step| step as u8);
            define(Marker::DQT, &[&[slot], &steps[..]].concat(), &mut file);
        }
        frame.write(&mut file).unwrap();
        let mut in_force = define(Marker::DRI, &self.restart_interval.to_be_bytes(), &mut file);
        for header in self.scans() {
            if frame.coding == Coding::Huffman {
                let counts = count_symbols(frame, &planes, &header, self.restart_interval).unwrap();
                let payload = [Class::Dc, Class::Ac].map(|c| huffman_table(c, counts.get(c, 0)));
                in_force = define(Marker::DHT, &payload.concat(), &mut file);
            }
            header.write(frame, &mut file).unwrap();
            encode_scan(frame, &planes, &header, &in_force, &mut file).unwrap();
        }
        file.extend(Marker::EOI.to_bytes());
        file
    }

    fn plane(&self, component: usize) -> Plane {
        let mut plane = Plane::new(&self.frame, component);
        let (slot, width) = (
            self.frame.components[component].quantisation_table,
            plane.width(),
        );
        let (h, v) = self.frame.sampling(component);
        let scale = (self.frame.sampling(0).0 / h, self.frame.sampling(0).1 / v);
        let (precision, present) = (self.frame.precision, steps(slot, self.fineness));
        let blocks = plane.blocks_mut().par_iter_mut().enumerate();
        blocks.for_each(|(index, block)| {
            let (column, row) = (index % width, index / width);
            let mut samples = array::from_fn(|i| {
                let (x, y) = (8 * column + i % 8, 8 * row + i / 8);
                let sample = i32::from((self.sample)(x * scale.0, y * scale.1, component)) - 32_768;
                // Colour is fainter than light.
                sample >> (16 - precision + 2 * slot)
            });
            if let Some((_, fineness)) = self.earlier_save.filter(|save| row >= save.0) {
                samples = saved(samples, &steps(slot, fineness));
            }
            *block = quantise(samples, &present);
        });
        plane
    }

    fn scans(&self) -> Vec<ScanHeader> {
        let scan = |components: Range<usize>, [start, end, high_bit, low_bit]: [u8; 4]| {
            let component = |index| ScanComponent {
                index,
                dc_table: 0,
                ac_table: 0,
            };
            ScanHeader {
                start,
                end,
                high_bit,
                low_bit,
                ..ScanHeader::sequential(components.map(component))
            }
        };
        let all = 0..self.frame.components.len();
        let each = |band| all.clone().map(move |index| scan(index..index + 1, band));
        match self.frame.process {
            Process::Baseline => vec![scan(all, [0, 63, 0, 0])],
            Process::Progressive => {
                let bands = [[1, 5, 0, 2], [6, 63, 0, 2], [1, 63, 2, 1], [1, 63, 1, 0]];
                let [first, last] = [[0, 0, 0, 1], [0, 0, 1, 0]].map(|dc| scan(all.clone(), dc));
                let middle = bands.into_iter().flat_map(each);
                [first].into_iter().chain(middle).chain([last]).collect()
            }
            _ => each([0, 63, 0, 0]).collect(),
        }
    }
}

fn steps(slot: u8, fineness: u16) -> [u16; 64] {
    let tables = [
        annex_k::LUMINANCE_QUANTISERS,
        annex_k::CHROMINANCE_QUANTISERS,
    ];
    tables[usize::from(slot)].map(|step| step.div_ceil(fineness))
}

/// The definition of a table with fixed lengths, which the symbols take in order of their counts.
fn huffman_table(class: Class, counts: &[u32; 256]) -> Vec<u8> {
    let mut symbols: Vec<u8> = (0..=255).filter(|&s| counts[usize::from(s)] > 0).collect();
    symbols.sort_by_key(|&symbol| Reverse(counts[usize::from(symbol)]));
    let mut left = symbols.len() as u8;
    let lengths = [0, 1, 2, 3, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 4, 200].map(|room: u8| {
        let taken = room.min(left);
        left -= taken;
        taken
    });
    [&[(class as u8) << 4], &lengths[..], &symbols].concat()
}

/// `BASIS[u][x]` is the DCT's, in 2,048ths.
const BASIS: [[i32; 8]; 8] = {
    const COSINES: [i32; 9] = [1024, 1004, 946, 851, 724, 569, 392, 200, 0];
    let mut basis = [[COSINES[4]; 8]; 8];
    let mut index = 8_usize;
    while index < 64 {
        let angle = ((2 * (index % 8) + 1) * (index / 8) % 32).abs_diff(16);
        basis[index / 8][index % 8] = match angle {
            ..=8 => -COSINES[angle],
            _ => COSINES[16 - angle],
        };
        index += 1;
    }
    basis
};

fn divide(value: i32, by: i32) -> i32 {
    (value + value.signum() * by / 2) / by
}

/// Multiplies the rows by a matrix, and then the columns.
fn transform(mut block: [i32; 64], weight: impl Fn(usize, usize) -> i32) -> [i32; 64] {
    // The first pass keeps three more bits.
    for unit in [256, 16_384] {
        let term = |index: usize, at| block[8 * (index % 8) + at] * weight(index / 8, at);
        block = array::from_fn(|index| divide((0..8).map(|at| term(index, at)).sum(), unit));
    }
    block
}

fn quantise(samples: [i32; 64], steps: &[u16; 64]) -> Block {
    let (coefficients, mut block) = (transform(samples, |u, x| BASIS[u][x]), [0; 64]);
    for (k, position) in block::zigzag_order(8).enumerate() {
        block[k] = divide(coefficients[position], steps[k].into()) as i16;
    }
    block
}

/// What a viewer shows of 8-bit samples that were saved with `steps`.
fn saved(samples: [i32; 64], steps: &[u16; 64]) -> [i32; 64] {
    let (block, mut coefficients) = (quantise(samples, steps), [0; 64]);
    for (k, position) in block::zigzag_order(8).enumerate() {
        coefficients[position] = i32::from(block[k]) * i32::from(steps[k]);
    }
    transform(coefficients, |x, u| BASIS[u][x]).map(|sample| sample.clamp(-128, 127))
}
