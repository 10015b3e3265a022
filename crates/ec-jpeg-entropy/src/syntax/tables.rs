use super::huffman::symbol_count;
use crate::{Class, Error, HuffmanTable, Marker, Segment, Segments, annex_k};

/// How one table number conditions the arithmetic coder (T.81 F.1.4.4).
#[doc(alias = "DAC")]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conditioning {
    /// `L`: a DC difference up to `2^L / 2` counts as zero.
    pub lower: u8,
    /// `U`: a DC difference above `2^U` counts as large.
    pub upper: u8,
    /// `Kx`: the last zig-zag position that counts as a low frequency.
    pub split: u8,
}

impl Default for Conditioning {
    fn default() -> Self {
        Self {
            lower: 0,
            upper: 1,
            split: 5,
        }
    }
}

/// What DHT, DQT, DAC and DRI segments have defined at some point of a file.
///
/// The default holds the Huffman tables of Annex K as numbers 0 and 1, which is what Motion JPEG
/// frames without tables mean.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Tables {
    /// The Huffman tables, by [`Class`] and number.
    pub huffman: [[Option<HuffmanTable>; 4]; 2],
    /// The quantisation tables, in zig-zag order.
    #[doc(alias("DQT", "quantization table"))]
    pub quantisers: [Option<[u16; 64]>; 4],
    /// The arithmetic coder's conditioning, by number.
    pub conditioning: [Conditioning; 4],
    /// MCUs between restart markers, or 0 for none.
    pub restart_interval: u16,
}

impl Default for Tables {
    fn default() -> Self {
        let pair = |luminance, chrominance| [Some(luminance), Some(chrominance), None, None];
        Self {
            huffman: [
                pair(annex_k::LUMINANCE_DC, annex_k::CHROMINANCE_DC),
                pair(annex_k::LUMINANCE_AC, annex_k::CHROMINANCE_AC),
            ],
            quantisers: [None; 4],
            conditioning: [Conditioning::default(); 4],
            restart_interval: 0,
        }
    }
}

impl Tables {
    /// Reads a stream that holds only tables, for use with abbreviated pictures (T.81 B.5).
    ///
    /// # Errors
    ///
    /// If it is not a JPEG stream, or a table is malformed.
    pub fn parse(input: &[u8]) -> Result<Self, Error> {
        let mut tables = Self::default();
        Segments::new(input)?.try_for_each(|segment| tables.apply(&segment))?;
        Ok(tables)
    }

    /// Takes in what a DHT, DQT, DAC or DRI segment defines. Other segments change nothing.
    ///
    /// A Huffman table that is not a prefix code leaves its number undefined, and so is an error
    /// only for a scan that uses it.
    ///
    /// # Errors
    ///
    /// If the segment is malformed. Definitions before the fault still count.
    pub fn apply(&mut self, segment: &Segment<'_>) -> Result<(), Error> {
        let mut rest = segment.payload();
        while !rest.is_empty() {
            let after = match segment.marker() {
                Marker::DHT => self.define_huffman(rest),
                Marker::DQT => self.define_quantisers(rest),
                Marker::DAC => self.define_conditioning(rest),
                Marker::DRI => self.define_restart_interval(rest),
                _ => break,
            };
            rest = after.ok_or(Error::segment(segment.marker(), "a table is malformed"))?;
        }
        Ok(())
    }

    /// One Huffman table.
    ///
    /// # Errors
    ///
    /// [`Error::MissingTable`] if it is undefined.
    pub fn huffman(&self, class: Class, slot: u8) -> Result<&HuffmanTable, Error> {
        let table = self.huffman[class as usize].get(usize::from(slot));
        (table.and_then(Option::as_ref)).ok_or(Error::MissingTable { class, slot })
    }

    fn define_huffman<'a>(&mut self, bytes: &'a [u8]) -> Option<&'a [u8]> {
        let (&[id, counts @ ..], rest) = bytes.split_first_chunk::<17>()?;
        let (symbols, rest) = rest.split_at_checked(symbol_count(&counts))?;
        let class = self.huffman.get_mut(usize::from(id >> 4))?;
        *class.get_mut(usize::from(id & 15))? = HuffmanTable::new(counts, symbols).ok();
        Some(rest)
    }

    fn define_quantisers<'a>(&mut self, bytes: &'a [u8]) -> Option<&'a [u8]> {
        let (&id, rest) = bytes.split_first()?;
        let wide = id >> 4 != 0;
        let (values, rest) = rest.split_at_checked(if wide { 128 } else { 64 })?;
        let table = core::array::from_fn(|k| match wide {
            true => u16::from_be_bytes([values[2 * k], values[2 * k + 1]]),
            false => values[k].into(),
        });
        *self.quantisers.get_mut(usize::from(id & 15))? = Some(table);
        Some(rest)
    }

    fn define_conditioning<'a>(&mut self, bytes: &'a [u8]) -> Option<&'a [u8]> {
        let (&[id, value], rest) = bytes.split_first_chunk()?;
        let table = self.conditioning.get_mut(usize::from(id & 15))?;
        match id >> 4 {
            0 if value & 15 <= value >> 4 => (table.lower, table.upper) = (value & 15, value >> 4),
            1 => table.split = value,
            _ => return None,
        }
        Some(rest)
    }

    fn define_restart_interval<'a>(&mut self, bytes: &'a [u8]) -> Option<&'a [u8]> {
        self.restart_interval = u16::from_be_bytes(bytes.try_into().ok()?);
        Some(&[])
    }
}
