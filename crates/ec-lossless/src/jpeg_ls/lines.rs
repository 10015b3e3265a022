//! The walk over a scan's samples, which the encoder and the decoder share.
//!
//! The plain twin is `src/jpeg_ls/plain.rs`. Here lines have margins, so their ends need no tests.
//! A table quantises the gradients, and one sample's `d - b` is reused as the next one's `b - c`.
//! The usual scan, lossless with a range that is a power of two, gets its own copy of the code
//! (`SIMPLE`), in which nothing is divided. `context.rs` does the rest without branches.
//!
//! The neighbours of the sample `x` have the standard's names:
//!
//! ```text
//! c b d
//! a x
//! ```

use alloc::vec;
use alloc::vec::Vec;

use ec_simd::Simd;

use super::context::{Interruption, Regular, RunIndex, apply_sign};
use super::parameters::{Gradients, Parameters};
use super::{Interleave, Scan};
use crate::Plane;

/// The steps in which encoding and decoding differ. `sample` holds the source when encoding, and
/// afterwards, either way, what the decoder gets.
pub(super) trait Coder<const SIMPLE: bool>: Default {
    fn regular(
        &mut self,
        parameters: Parameters<SIMPLE>,
        context: &mut Regular,
        guess: Guess,
        sample: &mut u16,
    );

    /// `max_len` bounds the codeword.
    fn interruption(
        &mut self,
        parameters: Parameters<SIMPLE>,
        context: &mut Interruption,
        max_len: u32,
        guess: Guess,
        sample: &mut u16,
    );

    /// Codes the length of a run of at most `limit` samples. `measure` finds it in the source.
    fn run(&mut self, index: &mut RunIndex, limit: usize, measure: impl FnOnce() -> usize)
    -> usize;
}

/// `Px`, and `SIGN` as a mask: -1 if the error is negated, or else 0.
#[derive(Clone, Copy)]
pub(super) struct Guess {
    pub(super) value: i32,
    pub(super) sign: i32,
}

/// Two lines of one component, each with a sample of margin at both ends.
struct Lines {
    above: Vec<u16>,
    current: Vec<u16>,
    run_index: RunIndex,
}

/// The state of a scan between restart markers.
pub(super) struct Walker<const SIMPLE: bool> {
    model: Model<SIMPLE>,
    lines: Vec<Lines>,
    simd: Simd,
}

struct Model<const SIMPLE: bool> {
    parameters: Parameters<SIMPLE>,
    gradients: Gradients,
    /// 365 are in use; the rest spare a bounds check.
    regular: [Regular; 512],
    interruption: [Interruption; 2],
}

/// Lines that are coded together: one of one component, or one of each if samples interleave.
pub(super) struct Step {
    /// Positions in the scan's list of components.
    pub(super) components: core::ops::Range<usize>,
    pub(super) y: usize,
}

/// The number of minimum coded units, in which restart intervals are counted.
pub(super) fn unit_count(scan: &Scan, planes: &[Plane]) -> usize {
    let count = |plane: &Plane| plane.height.div_ceil(lines_in_unit(scan, plane));
    scan.components
        .iter()
        .map(|&index| count(&planes[index]))
        .max()
        .unwrap_or(0)
}

fn lines_in_unit(scan: &Scan, plane: &Plane) -> usize {
    match scan.interleave {
        Interleave::Line => plane.sampling.1.into(),
        _ => 1,
    }
}

/// The steps of one minimum coded unit.
pub(super) fn steps(scan: &Scan, planes: &[Plane], unit: usize) -> smallvec::SmallVec<[Step; 16]> {
    if scan.interleave == Interleave::Sample {
        return [Step {
            components: 0..scan.components.len(),
            y: unit,
        }]
        .into_iter()
        .collect();
    }
    let of_component = |(position, &index): (usize, &usize)| {
        let lines = lines_in_unit(scan, &planes[index]);
        let rows = unit * lines..planes[index].height.min((unit + 1) * lines);
        rows.map(move |y| Step {
            components: position..position + 1,
            y,
        })
    };
    scan.components
        .iter()
        .enumerate()
        .flat_map(of_component)
        .collect()
}

impl<const SIMPLE: bool> Walker<SIMPLE> {
    /// Errors are coded as if the largest sample were `span`, which in T.87 is the scan's.
    pub(super) fn new(scan: &Scan, span: u16, planes: &[Plane]) -> Self {
        let mut parameters = Parameters::new(span, scan.near, scan.preset);
        parameters.max_value = scan.max_value.into();
        let model = Model {
            parameters,
            gradients: Gradients::new(scan.max_value, scan.near, scan.preset),
            regular: [Regular::new(parameters.range); 512],
            interruption: [false, true].map(|nonzero| Interruption::new(parameters.range, nonzero)),
        };
        let lines = scan.components.iter().map(|&index| Lines {
            above: vec![0; planes[index].width + 2],
            current: vec![0; planes[index].width + 2],
            run_index: RunIndex::default(),
        });
        Self {
            model,
            lines: lines.collect(),
            simd: Simd::best(),
        }
    }

    /// Forgets everything, as after a restart marker.
    pub(super) fn restart(&mut self) {
        let range = self.model.parameters.range;
        self.model.regular.fill(Regular::new(range));
        self.model.interruption = [false, true].map(|nonzero| Interruption::new(range, nonzero));
        for lines in &mut self.lines {
            lines.above.fill(0);
            lines.run_index = RunIndex::default();
        }
    }

    /// Where the encoder puts the next line of a component.
    pub(super) fn next_line(&mut self, component: usize) -> &mut [u16] {
        let line = &mut self.lines[component].current;
        let end = line.len() - 1;
        &mut line[1..end]
    }

    /// The line of a component that was coded last.
    pub(super) fn last_line(&self, component: usize) -> &[u16] {
        let line = &self.lines[component].above;
        &line[1..line.len() - 1]
    }

    pub(super) fn code<C: Coder<SIMPLE>>(&mut self, shared: &mut C, step: &Step) {
        let group = &mut self.lines[step.components.clone()];
        for Lines { above, current, .. } in group.iter_mut() {
            let width = above.len() - 2;
            (current[0], above[width + 1]) = (above[1], above[width]);
        }
        self.simd.run_narrow(
            #[inline(always)]
            || {
                // A local coder stays in registers.
                let mut coder = core::mem::take(shared);
                match group {
                    [lines] => self.model.code_line(&mut coder, lines),
                    _ => self.model.code_pixels(&mut coder, group),
                }
                *shared = coder;
            },
        );
        for Lines { above, current, .. } in group {
            core::mem::swap(above, current);
        }
    }
}

impl<const SIMPLE: bool> Model<SIMPLE> {
    #[inline(always)]
    fn code_line(&mut self, coder: &mut impl Coder<SIMPLE>, lines: &mut Lines) {
        let parameters = self.parameters;
        let end = lines.above.len() - 1;
        let (above, line) = (&lines.above[..=end], &mut lines.current[..end]);
        let mut x = 1;
        while x < end {
            let (mut a, mut b, mut c) = (line[x - 1], above[x], above[x - 1]);
            let mut behind = self.gradients.region(c, b);
            for (sample, &d) in line[x..].iter_mut().zip(&above[x + 1..]) {
                let ahead = self.gradients.region(b, d);
                // The three regions, each from -4 to 4, are the digits of a number in base 9. Its
                // sign is that of the first that is not 0, and 0 itself means run mode.
                let context = 81 * ahead + 9 * behind + self.gradients.region(a, c);
                if context == 0 {
                    break;
                }
                self.code_regular(coder, parameters, context, [a, b, c], sample);
                (a, b, c, behind) = (*sample, d, b, ahead);
                x += 1;
            }
            if x == end {
                break;
            }
            let measure = || {
                line[x..]
                    .iter()
                    .take_while(|&&s| parameters.is_close(s, a))
                    .count()
            };
            let run = coder.run(&mut lines.run_index, end - x, measure);
            line[x..x + run].fill(a);
            x += run;
            if x < end {
                let nonzero = parameters.is_close(a, above[x]);
                self.code_interruption(
                    coder,
                    lines.run_index,
                    nonzero,
                    [a, above[x]],
                    &mut line[x],
                );
                lines.run_index.shrink();
                x += 1;
            }
        }
    }

    /// With interleaved samples, a run needs every component to be flat.
    #[inline(always)]
    fn code_pixels(&mut self, coder: &mut impl Coder<SIMPLE>, group: &mut [Lines]) {
        let parameters = self.parameters;
        let end = group[0].above.len() - 1;
        let mut run_index = group[0].run_index;
        let mut x = 1;
        while x < end {
            let mut contexts = [0; 4];
            for (context, Lines { above, current, .. }) in contexts.iter_mut().zip(&*group) {
                *context = 81 * self.gradients.region(above[x], above[x + 1])
                    + 9 * self.gradients.region(above[x - 1], above[x])
                    + self.gradients.region(current[x - 1], above[x - 1]);
            }
            if contexts != [0; 4] {
                for (context, Lines { above, current, .. }) in contexts.into_iter().zip(&mut *group)
                {
                    let near = [current[x - 1], above[x], above[x - 1]];
                    self.code_regular(coder, parameters, context, near, &mut current[x]);
                }
                x += 1;
                continue;
            }
            let continues = |&at: &usize| {
                group
                    .iter()
                    .all(|lines| parameters.is_close(lines.current[at], lines.current[x - 1]))
            };
            let run = coder.run(&mut run_index, end - x, || {
                (x..end).take_while(continues).count()
            });
            for Lines { above, current, .. } in &mut *group {
                let (a, stop) = (current[x - 1], x + run);
                current[x..stop].fill(a);
                if stop < end {
                    self.code_interruption(
                        coder,
                        run_index,
                        false,
                        [a, above[stop]],
                        &mut current[stop],
                    );
                }
            }
            if x + run < end {
                run_index.shrink();
            }
            x += run + 1;
        }
        group[0].run_index = run_index;
    }

    #[inline(always)]
    fn code_regular(
        &mut self,
        coder: &mut impl Coder<SIMPLE>,
        parameters: Parameters<SIMPLE>,
        context: i32,
        neighbours: [u16; 3],
        sample: &mut u16,
    ) {
        let [a, b, c] = neighbours.map(i32::from);
        // The median edge detector (A.4.1): its three cases amount to clamping `a + b - c`, the
        // plane through the neighbours, between `a` and `b`.
        let median = (a + b - c).max(a.min(b)).min(a.max(b));
        // Opposite gradients share a context, with the error negated.
        let sign = context >> 31;
        let context = &mut self.regular[context.unsigned_abs() as usize % 512];
        let value = parameters.clamp(median + apply_sign(context.correction, sign));
        coder.regular(parameters, context, Guess { value, sign }, sample);
    }

    #[inline(always)]
    fn code_interruption(
        &mut self,
        coder: &mut impl Coder<SIMPLE>,
        run_index: RunIndex,
        nonzero: bool,
        [a, b]: [u16; 2],
        sample: &mut u16,
    ) {
        let guess = Guess {
            value: if nonzero { a } else { b }.into(),
            sign: -i32::from(!nonzero & (a > b)),
        };
        // `glimit` (A.7.2): the 0 and the J bits that ended the run count against the limit.
        let max_len = self.parameters.max_code_len - run_index.block_bits() - 1;
        let context = &mut self.interruption[usize::from(nonzero)];
        coder.interruption(self.parameters, context, max_len, guess, sample);
    }
}
