//! A plain Huffman scan decoder (T.81 F.2.2 and G.2) that notes each step it takes.

use alloc::vec::Vec;

use ec_bits::MsbReader;

use super::{Bits, Meaning, Step};
use crate::block::extend;
use crate::{Block, Class, Error, Scan, ScanComponent};

pub(super) struct Reader<'a> {
    number: usize,
    scan: &'a Scan<'a>,
    bits: MsbReader<'a>,
    /// The blocks to come that the last end-of-band run covers.
    covered: u16,
    steps: Vec<Step>,
}

impl<'a> Reader<'a> {
    pub(super) fn new(number: usize, scan: &'a Scan<'a>, unstuffed: &'a [u8]) -> Self {
        Self {
            number,
            scan,
            bits: MsbReader::new(unstuffed),
            covered: 0,
            steps: Vec::new(),
        }
    }

    /// The steps of the next block. Its final coefficients say what earlier scans had coded.
    pub(super) fn read_block(
        &mut self,
        tables: ScanComponent,
        block: &Block,
    ) -> Result<&[Step], Error> {
        let header = self.scan.header();
        self.steps.clear();
        if header.start == 0 && header.high_bit > 0 {
            self.read_correction(0);
        } else if header.start == 0 {
            let symbol = self.read_symbol(Class::Dc, tables.dc_table)?;
            let extra = self.read_bits(symbol.0.min(16));
            self.note(
                Meaning::Dc(extend(extra.value, extra.len)),
                Some(symbol),
                extra,
            );
        }
        if header.end > 0 {
            self.read_band(tables.ac_table, block)?;
        }
        self.bits
            .check()
            .map_err(|_| Error::BadData("the bits end before the block does"))?;
        Ok(&self.steps)
    }

    fn read_band(&mut self, table: u8, block: &Block) -> Result<(), Error> {
        let header = self.scan.header();
        let is_known = |k: u8| {
            header.high_bit > 0 && block[usize::from(k)].unsigned_abs() >> header.high_bit != 0
        };
        let mut next = header.start.max(1);
        let mut ended = self.covered > 0;
        if ended {
            self.covered -= 1;
            self.note(Meaning::InEobRun, None, Bits::default());
        }
        while next <= header.end {
            let mut reached = None;
            if !ended {
                let zeros = (next..=header.end).filter(|&k| !is_known(k));
                reached = self.read_ac(table, zeros)?;
                ended = reached.is_none();
            }
            let last = reached.unwrap_or(header.end);
            (next..=last)
                .filter(|&k| is_known(k))
                .for_each(|k| self.read_correction(k));
            next = last + 1;
        }
        Ok(())
    }

    /// Reads a symbol and returns which of the `zeros` it reaches, or `None` if it ends the band.
    fn read_ac(
        &mut self,
        table: u8,
        mut zeros: impl Iterator<Item = u8>,
    ) -> Result<Option<u8>, Error> {
        let symbol = self.read_symbol(Class::Ac, table)?;
        let (run, size) = (symbol.0 >> 4, symbol.0 & 15);
        let reached = zeros.nth(run.into());
        if size > 0 {
            let position = reached.ok_or(Error::BadData("a run passes the end of the band"))?;
            let extra = self.read_bits(size);
            let value = extend(extra.value, size);
            self.note(
                Meaning::Ac {
                    run,
                    position,
                    value,
                },
                Some(symbol),
                extra,
            );
        } else if run == 15 {
            self.note(Meaning::Zrl, Some(symbol), Bits::default());
        } else {
            // Only progressive scans, which keep AC apart from DC, have runs of blocks.
            let extra = self.read_bits(if self.scan.header().start > 0 { run } else { 0 });
            self.covered = (1 << extra.len) - 1 + extra.value;
            self.note(Meaning::Eob(self.covered + 1), Some(symbol), extra);
            return Ok(None);
        }
        Ok(reached)
    }

    fn read_correction(&mut self, position: u8) {
        let bit = self.read_bits(1);
        self.note(Meaning::Correction(position), None, bit);
    }

    fn read_symbol(&mut self, class: Class, slot: u8) -> Result<(u8, Bits), Error> {
        let ahead = self.bits.peek_bits(16) as u16;
        let (symbol, _, len) = (self.scan.tables().huffman(class, slot)?.codewords())
            .find(|&(_, codeword, len)| ahead >> (16 - len) == codeword)
            .ok_or(Error::BadData("the bits are not a codeword"))?;
        Ok((symbol, self.read_bits(len)))
    }

    fn read_bits(&mut self, len: u8) -> Bits {
        let value = self.bits.read_bits(len.into()) as u16;
        Bits { value, len }
    }

    fn note(&mut self, meaning: Meaning, symbol: Option<(u8, Bits)>, extra: Bits) {
        self.steps.push(Step {
            scan: self.number,
            meaning,
            symbol,
            extra,
        });
    }
}
