//! Writes DQT, DHT, DAC and DRI segments.

use alloc::vec::Vec;

use crate::{Class, Error, HuffmanTable, Marker, Segment, Tables};

impl Tables {
    /// A stream that holds only these tables, for use with abbreviated pictures (T.81 B.5).
    ///
    /// Conditioning and the restart interval are left out, since each picture resets them.
    ///
    /// # Errors
    ///
    /// [`Error::Illegal`] if a quantiser is zero or a codeword is all ones.
    pub fn encode(&self) -> Result<Vec<u8>, Error> {
        let mut output = Marker::SOI.to_bytes().to_vec();
        let mut known = Self {
            huffman: Default::default(),
            quantisers: [None; 4],
            ..self.clone()
        };
        define(self, &mut known, &mut output)?;
        output.extend(Marker::EOI.to_bytes());
        Ok(output)
    }
}

/// Writes what it takes for a decoder that has the `known` tables to have the `wanted` ones.
pub(super) fn define(
    wanted: &Tables,
    known: &mut Tables,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    define_quantisers(&wanted.quantisers, known, output)?;
    define_huffman(wanted, known, output)?;
    define_conditioning(wanted, known, output)?;
    if known.restart_interval != wanted.restart_interval {
        known.restart_interval = wanted.restart_interval;
        write(Marker::DRI, &wanted.restart_interval.to_be_bytes(), output)?;
    }
    Ok(())
}

pub(super) fn define_quantisers(
    wanted: &[Option<[u16; 64]>; 4],
    known: &mut Tables,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let mut payload = Vec::new();
    for (slot, table) in changes(wanted, &mut known.quantisers) {
        if table.contains(&0) {
            return Err(Error::Illegal("a quantiser is zero"));
        } else if table.iter().all(|&step| step < 256) {
            payload.push(slot);
            payload.extend(table.map(|step| step as u8));
        } else {
            payload.push(0x10 | slot);
            payload.extend(table.map(u16::to_be_bytes).as_flattened());
        }
    }
    write(Marker::DQT, &payload, output)
}

fn define_huffman(wanted: &Tables, known: &mut Tables, output: &mut Vec<u8>) -> Result<(), Error> {
    let mut payload = Vec::new();
    for class in [Class::Dc, Class::Ac] {
        for (slot, table) in changes(
            &wanted.huffman[class as usize],
            &mut known.huffman[class as usize],
        ) {
            if has_all_ones(table) {
                return Err(Error::Illegal("a Huffman codeword is all ones"));
            }
            table.write(class, slot, &mut payload);
        }
    }
    write(Marker::DHT, &payload, output)
}

fn has_all_ones(table: &HuffmanTable) -> bool {
    (table.codewords().last()).is_some_and(|(_, codeword, len)| codeword.count_ones() == len.into())
}

fn define_conditioning(
    wanted: &Tables,
    known: &mut Tables,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let mut payload = Vec::new();
    for ((slot, new), old) in (0..).zip(wanted.conditioning).zip(&mut known.conditioning) {
        if core::mem::replace(old, new) == new {
            continue;
        }
        if new.lower > new.upper || new.upper > 15 || !(1..=63).contains(&new.split) {
            return Err(Error::Illegal(
                "the arithmetic conditioning is out of range",
            ));
        }
        payload.extend([slot, new.upper << 4 | new.lower, 0x10 | slot, new.split]);
    }
    write(Marker::DAC, &payload, output)
}

/// The wanted tables that are not known yet, with their numbers. They become known.
fn changes<'a, T: Clone + PartialEq>(
    wanted: &'a [Option<T>],
    known: &mut [Option<T>],
) -> impl Iterator<Item = (u8, &'a T)> {
    (0..)
        .zip(wanted)
        .zip(known)
        .filter_map(|((slot, wanted), known)| {
            let table = wanted.as_ref().filter(|_| wanted != known)?;
            *known = Some(table.clone());
            Some((slot, table))
        })
}

/// Writes a segment unless it would be empty.
pub(super) fn write(marker: Marker, payload: &[u8], output: &mut Vec<u8>) -> Result<(), Error> {
    if !payload.is_empty() {
        Segment::new(marker, payload)?.write(output);
    }
    Ok(())
}
