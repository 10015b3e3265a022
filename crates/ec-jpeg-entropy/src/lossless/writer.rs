//! Writing a lossless file.

use alloc::vec::Vec;
use alloc::{format, vec};

use super::huffman::Counts;
use super::image::full_range;
use super::{Image, MAX_VALUE_TAG, Predictor, Scan};
use crate::{
    Class, Coding, Error, Frame, HuffmanTable, Marker, ScanComponent, ScanHeader, Segment, Tables,
};

/// How to encode. The default is interleaved Huffman coding with the best predictor.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The entropy coder. Arithmetic coding is smaller, but few decoders have it.
    pub coding: Coding,
    /// The predictor, or `None` to try 1 to 7 on each scan and take the best.
    pub predictor: Option<Predictor>,
    /// How many low bits of each sample to drop. Anything but 0 loses them.
    pub point_transform: u8,
    /// Whether components share scans, as many as the standard allows.
    pub interleaved: bool,
    /// Rows of MCUs between restart markers, or 0 for none.
    pub restart_rows: u16,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            coding: Coding::Huffman,
            predictor: None,
            point_transform: 0,
            interleaved: true,
            restart_rows: 0,
        }
    }
}

/// Adobe's segment with "no transform": without it, decoders take three components for YCbCr.
const RGB_SEGMENT: &[u8] = b"Adobe\x00\x64\x00\x00\x00\x00\x00";

/// The most bytes that [`encode`] can write for an image of this shape.
///
/// The bound takes every sample at its coder's worst and every byte stuffed. Noise grows by less
/// than 15% with 8 bits a sample or more.
pub fn max_encoded_len(width: usize, height: usize, components: usize, coding: Coding) -> usize {
    // Bytes a sample, doubled for stuffing. Huffman coding takes at most a 16-bit codeword and 15
    // more bits, so 4 bytes; arithmetic coding 32 decisions of 15 bits, so 60.
    let sample = if coding == Coding::Huffman { 8 } else { 120 };
    let row = width
        .saturating_add(3)
        .saturating_mul(sample)
        .saturating_add(8);
    let component = row
        .saturating_mul(height.saturating_add(3))
        .saturating_add(64);
    component.saturating_mul(components).saturating_add(48)
}

/// Encodes `image`, with the best Huffman table for each component.
///
/// # Errors
///
/// If the point transform leaves no bits, or a restart interval has more than 65,535 MCUs.
pub fn encode(image: &Image, options: &Options) -> Result<Vec<u8>, Error> {
    let frame = Frame {
        coding: options.coding,
        ..image.frame.clone()
    };
    let mut output = Vec::from(Marker::SOI.to_bytes());
    if frame.components.len() == 3 {
        Segment::new(Marker::app(14), RGB_SEGMENT)?.write(&mut output);
    }
    if image.max_value != full_range(frame.precision) {
        let comment = format!("{MAX_VALUE_TAG}{}", image.max_value);
        Segment::new(Marker::COM, comment.as_bytes())?.write(&mut output);
    }
    frame.write(&mut output)?;
    for components in group_components(&frame, options.interleaved) {
        let scan = plan_scan(&frame, &image.planes, components, options)?;
        if frame.coding == Coding::Huffman {
            let mut payload = Vec::new();
            for slot in scan
                .header
                .components
                .iter()
                .map(|component| component.dc_table)
            {
                scan.tables
                    .huffman(Class::Dc, slot)?
                    .write(Class::Dc, slot, &mut payload);
            }
            Segment::new(Marker::DHT, &payload)?.write(&mut output);
        }
        if options.restart_rows > 0 {
            Segment::new(Marker::DRI, &scan.tables.restart_interval.to_be_bytes())?
                .write(&mut output);
        }
        scan.header.write(&frame, &mut output)?;
        scan.encode(&frame, &image.planes, &mut output)?;
    }
    output.extend(Marker::EOI.to_bytes());
    Ok(output)
}

/// A scan holds at most four components and ten samples in an MCU.
fn group_components(frame: &Frame, interleaved: bool) -> Vec<Vec<usize>> {
    let samples = |&index: &usize| frame.sampling(index).0 * frame.sampling(index).1;
    let mut groups: Vec<Vec<usize>> = Vec::new();
    for index in 0..frame.components.len() {
        match groups.last_mut() {
            Some(group)
                if interleaved
                    && group.len() < 4
                    && group.iter().chain([&index]).map(samples).sum::<usize>() <= 10 =>
            {
                group.push(index)
            }
            _ => groups.push(vec![index]),
        }
    }
    groups
}

fn plan_scan(
    frame: &Frame,
    planes: &[Vec<u16>],
    components: Vec<usize>,
    options: &Options,
) -> Result<Scan, Error> {
    let mcus_wide = if components.len() > 1 {
        frame.mcus().0
    } else {
        frame.samples(components[0]).0
    };
    let restart_interval = u16::try_from(mcus_wide * usize::from(options.restart_rows))
        .map_err(|_| Error::Illegal("a restart interval has at most 65535 MCUs"))?;
    let components = components
        .into_iter()
        .zip(0..)
        .map(|(index, dc_table)| ScanComponent {
            index,
            dc_table,
            ac_table: 0,
        });
    let header = ScanHeader {
        components: components.collect(),
        start: 0,
        end: 0,
        high_bit: 0,
        low_bit: options.point_transform,
    };
    let tables = Tables {
        restart_interval,
        ..Tables::default()
    };
    let mut scan = Scan {
        header,
        tables,
        data: 0..0,
        wraps_early: false,
    };

    let mut best = (u64::MAX, 0, Counts::default());
    for number in options
        .predictor
        .map_or(1..=7, |predictor| predictor as u8..=predictor as u8)
    {
        scan.header.start = number;
        let counts = scan.count(frame, planes)?;
        best = best.min((counts.iter().map(huffman_bits).sum(), number, counts));
    }
    scan.header.start = best.1;
    scan.tables.huffman[Class::Dc as usize] = best
        .2
        .map(|counts| is_used(&counts).then(|| HuffmanTable::optimal(&counts)));
    Ok(scan)
}

fn is_used(counts: &[u64; 17]) -> bool {
    counts.iter().any(|&count| count > 0)
}

/// The length of the data with the best table. It ranks predictors for either coder.
fn huffman_bits(counts: &[u64; 17]) -> u64 {
    if !is_used(counts) {
        return 0;
    }
    let table = HuffmanTable::optimal(counts);
    table
        .codewords()
        .map(|(size, _, len)| counts[usize::from(size)] * u64::from(len + size % 16))
        .sum()
}
