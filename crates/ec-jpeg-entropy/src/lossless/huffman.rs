//! Huffman coding of differences (T.81 H.1.2.2): a codeword for the size in bits, then the bits.
//!
//! Differences are taken modulo 2^16, so size 16 holds only 32,768, and no bits follow it.

use alloc::vec;
use alloc::vec::Vec;

use ec_bits::{MsbReader, MsbWriter};
use ec_simd::Simd;

use super::layout::Layout;
use crate::{Class, Error, HuffmanTable, Tables};

/// How often each size occurs, for each table.
pub(super) type Counts = [[u64; 17]; 4];

/// The bits of the magnitude.
#[inline(always)]
pub(super) fn size(difference: u16) -> usize {
    16 - (difference as i16).unsigned_abs().leading_zeros() as usize
}

pub(super) fn count_row(layout: &Layout, differences: &[u16], counts: &mut Counts) {
    for slot in &layout.slots {
        let counts = &mut counts[usize::from(slot.table)];
        for mcu in 0..layout.mcus_wide {
            counts[size(differences[slot.place(mcu)])] += 1;
        }
    }
}

/// The table of each slot, in a form made by `build`.
fn for_slots<T>(
    layout: &Layout,
    tables: &Tables,
    build: impl Fn(&HuffmanTable) -> T,
) -> Result<Vec<T>, Error> {
    layout
        .slots
        .iter()
        .map(|slot| tables.huffman(Class::Dc, slot.table).map(&build))
        .collect()
}

/// The codeword and its length for each size, for each slot.
pub(super) struct Codewords(Vec<[Option<(u16, u8)>; 17]>);

impl Codewords {
    pub(super) fn new(layout: &Layout, tables: &Tables) -> Result<Self, Error> {
        for_slots(layout, tables, |table| {
            core::array::from_fn(|size| table.codeword(size as u8))
        })
        .map(Self)
    }

    pub(super) fn write_row(
        &self,
        layout: &Layout,
        differences: &[u16],
        shared: &mut MsbWriter,
    ) -> Result<(), Error> {
        Simd::best().run_scalar(
            #[inline(always)]
            || {
                let mut writer = core::mem::take(shared);
                for mcu in 0..layout.mcus_wide {
                    for (slot, codewords) in layout.slots.iter().zip(&self.0) {
                        let difference = differences[slot.place(mcu)];
                        let size = size(difference);
                        let (codeword, len) =
                            codewords[size].ok_or(Error::MissingSymbol(size as u8))?;
                        let extra = size as u32 % 16;
                        // A negative difference is sent as the low bits of itself less one.
                        let bits = (difference - (difference >> 15)) & ((1 << extra) - 1);
                        writer.write_buffered(
                            u64::from(codeword) << extra | u64::from(bits),
                            u32::from(len) + extra,
                        );
                        writer.flush();
                    }
                }
                *shared = writer;
                Ok(())
            },
        )
    }
}

/// What a codeword says. Only `len` is needed to reach the next one, so the rest of the work
/// overlaps with that.
#[derive(Clone, Copy, Default)]
struct Entry {
    /// The codeword and the bits after it, or 0 for no codeword.
    len: u8,
    mask: u16,
    /// Bits below `half` stand for themselves plus `offset`.
    half: u16,
    offset: u16,
}

impl Entry {
    fn new(size: u8, len: u8) -> Self {
        match size {
            ..16 => {
                let mask = (1u16 << size) - 1;
                Self {
                    len: len + size,
                    mask,
                    half: mask.div_ceil(2),
                    offset: mask.wrapping_neg(),
                }
            }
            16 => Self {
                len,
                mask: 0,
                half: 1,
                offset: 0x8000,
            },
            _ => Self::default(),
        }
    }
}

const LOOKUP_BITS: u8 = 10;

/// Not the DCT scans' table: that has no size 16, and is indexed by the sign as well, which would
/// send more codewords down the slow path.
struct Lookup {
    short: [Entry; 1 << LOOKUP_BITS],
    /// The codewords too long for `short`, with their lengths.
    long: Vec<(u16, u8, Entry)>,
}

impl Lookup {
    fn new(table: &HuffmanTable) -> Self {
        let mut lookup = Self {
            short: [Entry::default(); 1 << LOOKUP_BITS],
            long: vec![],
        };
        for (size, codeword, len) in table.codewords() {
            let entry = Entry::new(size, len);
            match LOOKUP_BITS.checked_sub(len) {
                Some(spare) => {
                    lookup.short[usize::from(codeword) << spare..][..1 << spare].fill(entry)
                }
                None => lookup.long.push((codeword, len, entry)),
            }
        }
        lookup
    }

    #[cold]
    fn find_long(&self, buffer: u64) -> Option<&Entry> {
        let found = self
            .long
            .iter()
            .find(|&&(codeword, len, _)| buffer >> (64 - len) == codeword.into());
        found.map(|found| &found.2).filter(|entry| entry.len > 0)
    }

    #[inline(always)]
    fn read(&self, reader: &mut MsbReader) -> Option<u16> {
        // A difference takes at most 31 bits, so the look-up need not wait for this refill.
        let mut entry = &self.short[(reader.buffer() >> (64 - LOOKUP_BITS)) as usize];
        reader.refill();
        if entry.len == 0 {
            entry = self.find_long(reader.buffer())?;
        }
        let bits = reader.read_buffered(entry.len.into()) as u16 & entry.mask;
        Some(bits.wrapping_add(core::hint::select_unpredictable(
            bits < entry.half,
            entry.offset,
            0,
        )))
    }
}

/// The decoding table of each slot.
pub(super) struct Lookups(Vec<Lookup>);

impl Lookups {
    pub(super) fn new(layout: &Layout, tables: &Tables) -> Result<Self, Error> {
        for_slots(layout, tables, Lookup::new).map(Self)
    }

    /// Returns `None` at a bit string that is no codeword.
    pub(super) fn read_row(
        &self,
        layout: &Layout,
        shared: &mut MsbReader,
        differences: &mut [u16],
    ) -> Option<()> {
        Simd::best().run_scalar(
            #[inline(always)]
            || {
                // A local reader stays in registers.
                let mut reader = shared.clone();
                reader.refill();
                if let [lookup] = &self.0[..] {
                    for difference in differences {
                        *difference = lookup.read(&mut reader)?;
                    }
                } else {
                    let slots = layout.slots.iter().zip(&self.0);
                    for mcu in 0..layout.mcus_wide {
                        for (slot, lookup) in slots.clone() {
                            differences[slot.place(mcu)] = lookup.read(&mut reader)?;
                        }
                    }
                }
                *shared = reader;
                Some(())
            },
        )
    }
}
