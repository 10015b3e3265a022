//! Decoding one block of a sequential scan (T.81 F.2.2).
//!
//! The plain twin is `decode` in `src/block.rs`. [`regular`] takes up to two symbols with each
//! look-up, and leaves all that is unusual to [`irregular`], so that its loop has few tests.

use ec_bits::{MsbReader, MsbWriter};

use super::ZRL;
use super::lookup::{AcLookup, DcLookup, Lookup};
use super::pairs::Pairs;
use super::window::Window;
use crate::block::extend;
use crate::scan::Band;
use crate::scan::frozen::events::{Event, Notes};
use crate::{Block, Oddity};

/// Decodes a block that is coded just as the writer would code it, and gives up on any other.
#[inline(always)]
pub(super) fn regular(
    reader: &mut MsbReader<'_>,
    (dc, ac): (&DcLookup, &Pairs),
    predictor: &mut i16,
    block: &mut Block,
) -> Option<()> {
    reader.refill();
    let value = predictor.wrapping_add(dc.any(reader.buffer())?.read(reader));
    (block[0], *predictor) = (value, value);
    let end = ac.read_band(reader, Band::FULL, block)?;
    // A band that ends on a zero ended on a ZRL.
    ((*block.get(end.last)? != 0) | (end.last == 0)).then_some(())
}

/// Where a block starts.
pub(super) struct Site<'a, 'b> {
    pub(super) window: &'a Window<'b>,
    pub(super) first_bit: u64,
    /// The block's number in the scan.
    pub(super) position: u64,
}

/// Decodes any bits as a block, the way libjpeg does, and notes how to write them again. Returns
/// the bit at which it ends.
pub(super) fn irregular(
    site: Site<'_, '_>,
    (dc, ac): (&DcLookup, &Pairs),
    predictor: i16,
    block: &mut Block,
    notes: &mut Notes,
) -> u64 {
    let mut careful = Careful {
        reader: site.window.reader_at(site.first_bit),
        oddity: None,
    };
    let trailing_zrl = careful.block(dc, &ac.singles, predictor, block);
    let end = careful.reader.position();
    if let Some(oddity) = careful.oddity {
        let (mut source, mut copy) = (site.window.reader_at(site.first_bit), MsbWriter::new());
        let bits = end - source.position();
        (0..bits).for_each(|_| copy.write_bit(source.read_bit()));
        let bytes = &copy.finish();
        notes.record(site.position, Event::Verbatim { bits, bytes });
        notes.warn(
            oddity,
            site.window.offset(site.first_bit)..site.window.offset(end),
        );
    } else if trailing_zrl > 0 {
        notes.record(site.position, Event::TrailingZrl(trailing_zrl));
    }
    end
}

struct Careful<'a> {
    reader: MsbReader<'a>,
    oddity: Option<Oddity>,
}

impl Careful<'_> {
    /// Returns how many ZRL symbols follow the last coefficient.
    fn block(&mut self, dc: &DcLookup, ac: &AcLookup, predictor: i16, block: &mut Block) -> u8 {
        *block = [0; 64];
        let size = self.symbol(dc);
        if size > 15 {
            self.oddity = Some(Oddity::BadCode);
        }
        block[0] = predictor.wrapping_add(self.amplitude(size % 16));
        let (mut next, mut trailing_zrl) = (1, 0);
        while next < 64 {
            let symbol = self.symbol(ac);
            let (run, size) = (usize::from(symbol >> 4), symbol & 15);
            if symbol == ZRL {
                trailing_zrl += 1;
            } else if size > 0 {
                if next + run > 63 {
                    self.oddity = Some(Oddity::BadCode);
                }
                block[(next + run).min(63)] = self.amplitude(size);
                trailing_zrl = 0;
            } else {
                self.note_unusual(run > 0);
                break;
            }
            next += run + 1;
        }
        trailing_zrl
    }

    /// Bits that are no codeword count as symbol 0.
    fn symbol<const N: usize>(&mut self, table: &Lookup<N>) -> u8 {
        self.reader.refill();
        let Some(code) = table.code(self.reader.buffer()) else {
            self.oddity = Some(Oddity::BadCode);
            // libjpeg gives up one bit past the longest codeword.
            self.reader.consume(17);
            return 0;
        };
        self.note_unusual(code.is_repeat);
        self.reader.consume(code.len);
        code.symbol
    }

    fn amplitude(&mut self, size: u8) -> i16 {
        extend(self.reader.read_bits(size.into()) as u16, size) as i16
    }

    fn note_unusual(&mut self, unusual: bool) {
        self.oddity = self.oddity.or(unusual.then_some(Oddity::UnusualCode));
    }
}
