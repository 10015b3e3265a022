//! Finding the earlier quantisers in the histograms of a picture.
//!
//! The histogram of an AC coefficient's size falls from zero outwards, unless it is a *comb*:
//! an earlier, coarser quantiser leaves peaks, the *teeth*, at its multiples. A candidate step is
//! scored by the bits that it saves over the nearest histogram that never rises. This is the
//! encoder's choice, not part of the format, but it avoids libm so that every machine makes the
//! same one. The thresholds are tuned.

use super::rescale;
use crate::coefficients::geometry::{CELLS, POSITIONS};
use crate::coefficients::{Block, Layout};

const SIZES: usize = 512;
/// It has a cache line to spare, or the counts of zeros would all compete for the same few.
type Histogram = [u32; SIZES + 16];
/// The first look is at this many AC positions, in a sample of this many blocks.
const PROBED_POSITIONS: usize = 14;
const PROBED_BLOCKS: usize = 1024;
const PROBED_SIZES: usize = 96;
/// A step must save this many bits, and a picture needs this many such steps.
const LEAST_SAVING: f32 = 24.0;
const LEAST_COMBS: usize = 5;
/// How much of the noise between the saves a step allows for, in present steps.
const BLURS: [f32; 4] = [0.04, 0.25, 0.8, 2.5];
const COMPONENTS: usize = 4;

/// Within 0.005. A float's bits give the logarithm with straight lines between powers of two, and
/// a parabola adds what those miss, which is 0.086 or 0.346 / 4 at most.
fn log2(value: f32) -> f32 {
    let rough = value.to_bits() as f32 / 8_388_608.0;
    let fraction = (value.to_bits() & 0x7F_FFFF) as f32 / 8_388_608.0;
    rough - 127.0 + 0.346 * fraction * (1.0 - fraction)
}

/// The nearest sequence that never rises: neighbours that do are pooled. This is isotonic
/// regression by the pool-adjacent-violators algorithm (Ayer and others, 1955).
fn falling(counts: &[u32]) -> Vec<f32> {
    let mut pools: Vec<(f32, f32)> = Vec::new();
    for &count in counts {
        let (mut sum, mut length) = (count as f32, 1.0);
        while let Some((other, others)) =
            pools.pop_if(|&mut (other, others)| other * length < sum * others)
        {
            (sum, length) = (sum + other, length + others);
        }
        pools.push((sum, length));
    }
    pools
        .iter()
        .flat_map(|&(sum, length)| std::iter::repeat_n(sum / length, length as usize))
        .collect()
}

/// Whether some size is far commoner than a falling histogram allows: Pearson's chi-squared, less
/// the 1 that chance adds for each size seen.
fn has_teeth(counts: &[u32]) -> bool {
    let excess = |(&count, smooth): (&u32, f32)| {
        (count as f32 - smooth) * (count as f32 - smooth) / (smooth + 1.0) - f32::from(count > 0)
    };
    counts.iter().zip(falling(counts)).map(excess).sum::<f32>() > LEAST_SAVING / 2.0
}

/// A histogram of sizes at one position.
struct Comb<'a> {
    counts: &'a [u32],
    smooth: Vec<f32>,
    present: u16,
    is_dc: bool,
}

impl Comb<'_> {
    /// The bits saved by expecting values near the multiples of `step`.
    fn saving(&self, step: u16, blur: f32) -> f32 {
        let spacing = f32::from(step) / f32::from(self.present);
        // The noise round a tooth: a bell with heavy tails, whose integral needs only a root.
        let cumulative = |z: f32| z / (blur * blur + z * z).sqrt();
        let (step, present) = (usize::from(step), usize::from(self.present));
        // The least size that rounds to an index. The cell of index 0 saves nothing.
        let start_of = |index: usize| (index * step - step / 2).div_ceil(present);
        let (mut saving, mut end) = (0.0, start_of(1));
        for index in 1.. {
            let cell = end..start_of(index + 1);
            end = cell.end;
            let seen = cell.start..cell.end.min(self.counts.len());
            if seen.is_empty() {
                break;
            }
            let total = self.counts[seen.clone()].iter().sum::<u32>() as f32;
            if total == 0.0 {
                continue;
            }
            let edge =
                |size: usize| cumulative(size as u16 as f32 - 0.5 - index as u16 as f32 * spacing);
            let (mut lower, last) = (edge(cell.start), edge(cell.end));
            let (mass, smooth_mass) = (last - lower, self.smooth[seen.clone()].iter().sum::<f32>());
            // Flat areas repeat a DC value, which must not pass for a comb.
            let weight = if self.is_dc {
                (8.0 / total).min(1.0)
            } else {
                1.0
            };
            let flat = 1.0 / cell.len() as u16 as f32;
            for size in seen {
                let upper = edge(size + 1);
                let likelihood = 0.97 * (upper - lower) / mass + 0.03 * flat;
                let otherwise = if self.is_dc {
                    flat
                } else {
                    self.smooth[size] / smooth_mass
                };
                let gain = weight * self.counts[size] as f32 * log2(likelihood / otherwise);
                saving += std::hint::select_unpredictable(self.counts[size] > 0, gain, 0.0);
                lower = upper;
            }
        }
        saving
    }

    fn best_step(&self) -> Option<u8> {
        let is_tooth = |size: i16| {
            self.counts
                .get(size as usize)
                .is_some_and(|&count| count as f32 > 1.1 * self.smooth[size as usize] + 1.0)
        };
        let mut best = (LEAST_SAVING, None);
        for step in self.present.saturating_add(1)..if self.is_dc { 64 } else { 256 } {
            if self.is_dc || step < 3 * self.present || is_tooth(rescale(1, step, self.present)) {
                for &blur in if self.is_dc { &BLURS[1..3] } else { &BLURS[..] } {
                    let saving = self.saving(step, blur);
                    if saving > best.0 {
                        best = (saving, Some(step as u8));
                    }
                }
            }
        }
        best.1
    }
}

/// Watches the stripes of a picture.
pub(in super::super) struct Detector {
    quantisers: Vec<[u16; 64]>,
    /// For each component and position. Empty until a stripe looks like a comb.
    histograms: Vec<Histogram>,
    stripes: usize,
    found: Vec<[u8; 64]>,
}

impl Detector {
    pub(in super::super) fn new(layout: &Layout) -> Self {
        let quantisers = layout
            .components
            .iter()
            .take(COMPONENTS)
            .map(|component| component.quantisers.map(|step| step.max(1)));
        Self {
            quantisers: quantisers.collect(),
            histograms: Vec::new(),
            stripes: 0,
            found: Vec::new(),
        }
    }

    /// The earlier steps of the first components; none if the picture was saved once.
    pub(in super::super) fn look(&mut self, planes: &[&[Block]]) -> &[[u8; 64]] {
        if self.stripes > 0 || planes.first().is_some_and(|luma| looks_like_a_comb(luma)) {
            self.histograms.resize(64 * self.quantisers.len(), [0; _]);
            for (histograms, plane) in self.histograms.chunks_mut(64).zip(planes) {
                count(histograms, plane.iter());
            }
            self.stripes += 1;
            if self.stripes.is_power_of_two() {
                self.found = self
                    .histograms
                    .chunks(64)
                    .zip(&self.quantisers)
                    .map(|(counts, present)| earlier_steps(counts, present))
                    .collect();
                if self.found[0] == [0; 64] {
                    self.found.clear();
                }
            }
        }
        &self.found
    }
}

fn count<'a, const N: usize>(histograms: &mut [[u32; N]], blocks: impl Iterator<Item = &'a Block>) {
    for block in blocks {
        for (histogram, value) in histograms.iter_mut().zip(block) {
            if let Some(count) =
                histogram[..N.min(SIZES)].get_mut(usize::from(value.unsigned_abs()))
            {
                *count = count.saturating_add(1);
            }
        }
    }
}

fn looks_like_a_comb(luma: &[Block]) -> bool {
    let mut histograms = [[0; PROBED_SIZES]; 1 + PROBED_POSITIONS];
    count(
        &mut histograms,
        luma.iter().step_by((luma.len() / PROBED_BLOCKS) | 1),
    );
    histograms[1..]
        .iter()
        .filter(|counts| has_teeth(&counts[1..]))
        .count()
        >= LEAST_COMBS
}

fn earlier_steps(histograms: &[Histogram], present: &[u16; 64]) -> [u8; 64] {
    let mut steps: [u8; 64] = std::array::from_fn(|zigzag| {
        let used = histograms[zigzag]
            .iter()
            .rposition(|&count| count > 0)
            .map_or(0, |last| last + 1);
        let counts = &histograms[zigzag][..used];
        let comb = Comb {
            counts,
            smooth: falling(counts),
            present: present[zigzag],
            is_dc: zigzag == 0,
        };
        (comb.is_dc || has_teeth(counts))
            .then(|| comb.best_step())
            .flatten()
            .unwrap_or(0)
    });
    if steps.iter().filter(|&&step| step > 0).count() < LEAST_COMBS {
        return [0; 64];
    }
    // Where the first save left nearly all zeros there are no teeth to see, only
    // noise round zero. Such a position takes the step of its neighbours.
    let mut by_cell = [0; CELLS];
    for position in POSITIONS {
        let (zigzag, counts) = (position.zigzag(), &histograms[position.zigzag()]);
        let guess = by_cell[position.offset(0, -1)].max(by_cell[position.offset(-1, 0)]);
        let spacing = usize::from(guess) / usize::from(present[zigzag]);
        let sum = |counts: &[u32]| counts.iter().map(|&count| u64::from(count)).sum::<u64>();
        if steps[zigzag] == 0
            && spacing >= 3
            && 100 * sum(&counts[spacing.div_ceil(2)..]) < sum(counts)
        {
            steps[zigzag] = guess;
        }
        by_cell[position.cell()] = steps[zigzag];
    }
    steps
}
