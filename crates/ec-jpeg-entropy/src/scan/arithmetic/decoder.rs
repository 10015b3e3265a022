//! Decodes an arithmetic-coded scan (T.81 F.2.4).

use ec_arith::binary::BinaryDecoder;
use ec_arith::binary::qm::{self, Context};
use ec_simd::{Simd, dispatch};

use super::{Encoder, Magnitude, Model};
use crate::kernels::Kernels;
use crate::scan::frozen::events::{Event, Notes};
use crate::scan::frozen::walk::{Slot, Span};
use crate::scan::{Fault, Pass, Purpose};
use crate::{Block, Oddity, Scan};

#[derive(Clone, Debug)]
pub(in crate::scan) struct Decoder<'a> {
    data: &'a [u8],
    /// Where the interval starts.
    start: usize,
    coder: qm::Decoder<'a>,
    model: Model,
    /// An encoder that codes each block again as it is read. Many byte strings decode alike, so
    /// only that shows which one the writer gives, and where the file differs from it.
    shadow: Option<Encoder>,
    unterminated: bool,
    simd: Simd,
}

impl<'a> Decoder<'a> {
    pub(in crate::scan) fn new(scan: &Scan<'a>, purpose: Purpose, simd: Simd) -> Self {
        let (header, tables) = (scan.header(), scan.tables());
        Self {
            data: scan.data(),
            start: 0,
            coder: qm::Decoder::new(scan.data()),
            model: Model::new(header, tables),
            shadow: (purpose == Purpose::Restoring)
                .then(|| Encoder::unlimited(header, tables, simd)),
            unterminated: scan.unterminated,
            simd,
        }
    }

    pub(in crate::scan) fn decode(
        &mut self,
        span: &Span,
        slots: &[Slot],
        planes: &mut [&mut [Block]],
    ) -> Result<(), Fault> {
        let decoded = dispatch!(self.simd, |kernels| self.mcus(kernels, span, slots, planes));
        if let Some(shadow) = &mut self.shadow {
            let mut done = span.clone();
            done.mcus.end = decoded.map_or_else(|fault| fault.mcu, |()| span.mcus.end);
            let planes: smallvec::SmallVec<[&[Block]; 4]> =
                planes.iter().map(|plane| &**plane).collect();
            shadow.encode(&done, slots, &planes);
        }
        decoded
    }

    #[inline(always)]
    fn mcus(
        &mut self,
        kernels: impl Kernels,
        span: &Span,
        slots: &[Slot],
        planes: &mut [&mut [Block]],
    ) -> Result<(), Fault> {
        // The coder would go on for ever on zeros. In a file without an end they stand for lost
        // data, so no new span starts once the last byte is loaded.
        if self.unterminated && self.is_spent() {
            let (mcu, oddity) = (span.mcus.start, Oddity::Truncated);
            return Err(Fault { mcu, oddity });
        }
        for mcu in span.mcus.clone() {
            for slot in slots {
                let block = &mut planes[slot.plane][slot.index(span.line, mcu)];
                let oddity = Oddity::BadCode;
                self.block(kernels, slot.member % 4, block)
                    .ok_or(Fault { mcu, oddity })?;
            }
        }
        Ok(())
    }

    fn is_spent(&self) -> bool {
        matches!(self.coder.remaining(), [] | [0xFF])
    }

    #[inline(always)]
    fn block(&mut self, kernels: impl Kernels, member: usize, block: &mut Block) -> Option<()> {
        let (pass, band) = (self.model.pass, self.model.band);
        if pass.has_dc_table() {
            let value = self.dc(member)?;
            block[0] = Some(value << band.shift).filter(|dc| dc >> band.shift == value)?;
        }
        match pass {
            Pass::DcFirst => {}
            Pass::DcRefine => {
                block[0] |= i16::from(self.coder.decode(&mut { Context::FIXED })) << band.shift
            }
            Pass::Sequential | Pass::AcFirst => self.ac(member, block, 0)?,
            Pass::AcRefine => self.ac(member, block, kernels.at_least(block, 1) & band.mask)?,
        }
        Some(())
    }

    #[inline(always)]
    fn dc(&mut self, member: usize) -> Option<i16> {
        let (coder, member) = (&mut self.coder, &mut self.model.members[member]);
        let statistics = &mut self.model.statistics[member.dc_table];
        let contexts = &mut statistics.dc[member.dc_class];
        let mut difference = 0;
        if coder.decode(&mut contexts.non_zero) {
            let negative = coder.decode(&mut contexts.negative);
            let magnitude = match coder.decode(&mut contexts.above_one[usize::from(negative)]) {
                true => 1 + read_magnitude(coder, &mut statistics.dc_magnitude, 1)?,
                false => 1,
            };
            difference = if negative { -magnitude } else { magnitude };
        }
        member.classify(difference);
        member.predictor = member.predictor.wrapping_add(difference as i16);
        Some(member.predictor)
    }

    /// `known` marks the coefficients that earlier scans made non-zero.
    #[inline(always)]
    fn ac(&mut self, member: usize, block: &mut Block, known: u64) -> Option<()> {
        let (coder, member, band) = (
            &mut self.coder,
            &self.model.members[member],
            self.model.band,
        );
        let statistics = &mut self.model.statistics[member.ac_table];
        let mut k = band.first;
        while k <= band.last && (known >> k != 0 || !coder.decode(&mut statistics.ac[k].end)) {
            while (known >> k) & 1 == 0 && !coder.decode(&mut statistics.ac[k].non_zero) {
                k = Some(k + 1).filter(|&k| k <= band.last)?;
            }
            let large = &mut statistics.ac[k].large;
            if (known >> k) & 1 != 0 {
                let step = i16::from(coder.decode(large)) << band.shift;
                block[k] = block[k].wrapping_add(block[k].signum() * step);
            } else {
                let negative = coder.decode(&mut { Context::FIXED });
                let magnitude = if self.model.pass == Pass::AcRefine || !coder.decode(large) {
                    1
                } else if !coder.decode(large) {
                    2
                } else {
                    1 + read_magnitude(
                        coder,
                        &mut statistics.ac_magnitude[member.is_high_frequency(k)],
                        2,
                    )?
                };
                let value = i16::try_from(magnitude << band.shift).ok()?;
                block[k] = if negative { -value } else { value };
            }
            k += 1;
        }
        Some(())
    }

    /// Notes how the interval ends, and returns the offset of the first byte after it.
    pub(in crate::scan) fn end_interval(&mut self, position: u64, notes: &mut Notes) -> usize {
        let end = self.data.len() - self.coder.clone().finish().len();
        let Some(shadow) = &mut self.shadow else {
            return end;
        };
        let written = shadow.take_interval();
        let pairs = written.iter().zip(&self.data[self.start..end]);
        let same = pairs.take_while(|(ours, theirs)| ours == theirs).count();
        if same < written.len() {
            notes.record(position, Event::Trim((written.len() - same) as u64));
        }
        self.start + same
    }

    pub(in crate::scan) fn start_interval(&mut self, offset: usize) {
        (self.start, self.coder) = (offset, qm::Decoder::new(&self.data[offset..]));
        self.model.restart();
    }

    pub(in crate::scan) fn offset(&self) -> usize {
        self.data.len() - self.coder.remaining().len()
    }
}

/// Reads a value that is known to have at least `len` bits, and fails if it has more than 15.
#[inline(always)]
fn read_magnitude(
    coder: &mut qm::Decoder<'_>,
    contexts: &mut Magnitude,
    mut len: usize,
) -> Option<i32> {
    while coder.decode(contexts.longer.get_mut(len)?) {
        len += 1;
    }
    let context = &mut contexts.bits[len];
    Some((1..len).fold(1, |value, _| 2 * value + i32::from(coder.decode(context))))
}
