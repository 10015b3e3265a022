use alloc::vec::Vec;

use ec_arith::binary::BinaryEncoder;
use ec_arith::binary::qm::{self, Context};
use ec_simd::{Simd, dispatch};

use super::{Magnitude, Model};
use crate::block::category;
use crate::kernels::Kernels;
use crate::scan::frozen::events::{Event, Replay};
use crate::scan::frozen::walk::{Slot, Span};
use crate::scan::{BAD_SIDE_DATA, Pass, TOO_LARGE};
use crate::{Block, Error, ScanHeader, Tables};

#[derive(Clone, Debug)]
pub(in crate::scan) struct Encoder {
    coder: qm::Encoder,
    model: Model,
    /// The largest DC and AC size categories that are allowed, and that were seen.
    max_sizes: [u8; 2],
    sizes: [u8; 2],
    simd: Simd,
}

impl Encoder {
    pub(in crate::scan) fn new(
        header: &ScanHeader,
        tables: &Tables,
        max_sizes: [u8; 2],
        simd: Simd,
    ) -> Self {
        Self {
            coder: qm::Encoder::new(),
            model: Model::new(header, tables),
            max_sizes,
            sizes: [0; 2],
            simd,
        }
    }

    /// An encoder that takes values of any size.
    pub(in crate::scan) fn unlimited(header: &ScanHeader, tables: &Tables, simd: Simd) -> Self {
        Self::new(header, tables, [16; 2], simd)
    }

    pub(in crate::scan) fn encode(&mut self, span: &Span, slots: &[Slot], planes: &[&[Block]]) {
        dispatch!(self.simd, |kernels| {
            for mcu in span.mcus.clone() {
                for slot in slots {
                    self.block(
                        kernels,
                        slot.member % 4,
                        &planes[slot.plane][slot.index(span.line, mcu)],
                    );
                }
            }
        });
    }

    #[inline(always)]
    fn block(&mut self, kernels: impl Kernels, member: usize, block: &Block) {
        let (pass, band) = (self.model.pass, self.model.band);
        if pass.has_dc_table() {
            self.dc(member, block[0] >> band.shift);
        }
        if pass == Pass::DcRefine {
            self.coder
                .encode(&mut { Context::FIXED }, (block[0] >> band.shift) & 1 != 0);
        }
        if pass.has_ac_table() {
            let visible = kernels.at_least(block, 1 << band.shift) & band.mask;
            let known = match pass {
                Pass::AcRefine => kernels.at_least(block, 2 << band.shift) & band.mask,
                _ => 0,
            };
            self.ac(member, block, visible, known);
        }
    }

    #[inline(always)]
    fn dc(&mut self, member: usize, value: i16) {
        let (coder, member) = (&mut self.coder, &mut self.model.members[member]);
        let statistics = &mut self.model.statistics[member.dc_table];
        let contexts = &mut statistics.dc[member.dc_class];
        let difference = value.wrapping_sub(core::mem::replace(&mut member.predictor, value));
        member.classify(difference.into());
        self.sizes[0] = self.sizes[0].max(category(difference));
        coder.encode(&mut contexts.non_zero, difference != 0);
        if difference != 0 {
            let (negative, excess) = (difference < 0, difference.unsigned_abs() - 1);
            coder.encode(&mut contexts.negative, negative);
            coder.encode(&mut contexts.above_one[usize::from(negative)], excess > 0);
            if excess > 0 {
                write_magnitude(coder, &mut statistics.dc_magnitude, 1, excess);
            }
        }
    }

    /// `visible` marks the coefficients that are non-zero after this scan, `known` before it.
    #[inline(always)]
    fn ac(&mut self, member: usize, block: &Block, mut visible: u64, known: u64) {
        let (coder, member, band) = (
            &mut self.coder,
            &self.model.members[member],
            self.model.band,
        );
        let statistics = &mut self.model.statistics[member.ac_table];
        let mut k = band.first;
        while k <= band.last {
            if known >> k == 0 {
                coder.encode(&mut statistics.ac[k].end, visible == 0);
            }
            if visible == 0 {
                return;
            }
            let target = visible.trailing_zeros() as usize;
            visible &= visible - 1;
            for contexts in &mut statistics.ac[k..target] {
                coder.encode(&mut contexts.non_zero, false);
            }
            k = target + 1;
            let contexts = &mut statistics.ac[target];
            let magnitude = block[target].unsigned_abs() >> band.shift;
            if (known >> target) & 1 != 0 {
                coder.encode(&mut contexts.large, magnitude & 1 != 0);
                continue;
            }
            coder.encode(&mut contexts.non_zero, true);
            coder.encode(&mut { Context::FIXED }, block[target] < 0);
            if self.model.pass == Pass::AcRefine {
                continue;
            }
            coder.encode(&mut contexts.large, magnitude > 1);
            if magnitude > 1 {
                coder.encode(&mut contexts.large, magnitude > 2);
            }
            if magnitude > 2 {
                self.sizes[1] = self.sizes[1].max(magnitude.ilog2() as u8 + 1);
                let contexts = &mut statistics.ac_magnitude[member.is_high_frequency(target)];
                write_magnitude(coder, contexts, 2, magnitude - 1);
            }
        }
    }

    /// Returns the interval's bytes and gets ready for the next.
    pub(super) fn take_interval(&mut self) -> Vec<u8> {
        self.model.restart();
        core::mem::take(&mut self.coder).finish()
    }

    pub(in crate::scan) fn end_interval(
        &mut self,
        position: u64,
        events: &mut Replay<'_>,
        output: &mut Vec<u8>,
    ) -> Result<(), Error> {
        if self.sizes[0] > self.max_sizes[0] || self.sizes[1] > self.max_sizes[1] {
            return Err(TOO_LARGE);
        }
        let bytes = self.take_interval();
        let trim = events.take(position, |event| match event {
            Event::Trim(len) => usize::try_from(len).ok(),
            _ => None,
        });
        let kept = bytes.len().checked_sub(trim.unwrap_or(0));
        output.extend_from_slice(&bytes[..kept.ok_or(BAD_SIDE_DATA)?]);
        Ok(())
    }
}

/// Codes `value`, which is known to have at least `least` bits: its length in unary, then its
/// bits below the top one.
#[inline(always)]
fn write_magnitude(coder: &mut qm::Encoder, contexts: &mut Magnitude, least: usize, value: u16) {
    let len = value.ilog2() as usize + 1;
    for shorter in least..=len {
        coder.encode(&mut contexts.longer[shorter], shorter < len);
    }
    for bit in (0..len - 1).rev() {
        coder.encode(&mut contexts.bits[len], (value >> bit) & 1 != 0);
    }
}
