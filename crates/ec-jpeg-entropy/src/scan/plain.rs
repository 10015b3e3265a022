//! A sequential Huffman scan, a block at a time, to be read beside ITU-T T.81.
//!
//! This file has what lies around the blocks: their order, the DC predictions, restart intervals,
//! padding and stuffing. The symbols of one block (F.1.2.1, F.1.2.2, F.2.2.1 and F.2.2.2) are in
//! `src/block.rs`, which is as plain, and public. Read [`block::encode`] and [`block::decode`]
//! next.
//!
//! `frozen/` is the tuned writer and `huffman/` the tuned reader. The tests hold both to this.
//! Damage panics here.

use alloc::vec;
use alloc::vec::Vec;

use ec_bits::{MsbReader, MsbWriter};

use crate::{Class, Frame, HuffmanTable, Plane, ScanComponent, ScanHeader, Tables, block};

/// A block of the scan: its component, and its column and row in that component's plane.
type DataUnit = (ScanComponent, usize, usize);

/// The minimum coded units of a scan, each as its blocks, in the order of coding (A.2).
fn mcus(frame: &Frame, header: &ScanHeader) -> Vec<Vec<DataUnit>> {
    let raster = |(wide, high): (usize, usize)| (0..wide * high).map(move |n| (n % wide, n / wide));
    // A.2.2: with one component, an MCU is one block, whatever the sampling factors.
    if let [only] = header.components[..] {
        let blocks = raster(frame.blocks(only.index));
        return blocks.map(|(x, y)| vec![(only, x, y)]).collect();
    }
    // A.2.3: with several, it has H by V blocks of each, which cover the same part of the picture.
    let mut mcus = Vec::new();
    for (mcu_x, mcu_y) in raster(frame.mcus()) {
        let mut mcu = Vec::new();
        for &component in &header.components {
            let (h, v) = frame.sampling(component.index);
            mcu.extend(raster((h, v)).map(|(x, y)| (component, mcu_x * h + x, mcu_y * v + y)));
        }
        mcus.push(mcu);
    }
    mcus
}

/// The blocks of each restart interval. An interval has `Ri` MCUs, or all of them if `Ri` is 0.
fn restart_intervals(frame: &Frame, header: &ScanHeader, ri: u16) -> Vec<Vec<DataUnit>> {
    let mcus = mcus(frame, header);
    let len = if ri == 0 { mcus.len() } else { ri.into() };
    mcus.chunks(len).map(|interval| interval.concat()).collect()
}

/// The DC and AC tables that `Td` and `Ta` select (B.2.3).
fn tables_of(component: ScanComponent, tables: &Tables) -> (&HuffmanTable, &HuffmanTable) {
    (
        tables.huffman(Class::Dc, component.dc_table).unwrap(),
        tables.huffman(Class::Ac, component.ac_table).unwrap(),
    )
}

/// The entropy-coded data of a scan (E.1.3, E.1.4 and F.1.2).
pub(super) fn encode_scan(
    frame: &Frame,
    header: &ScanHeader,
    tables: &Tables,
    planes: &[Plane],
) -> Vec<u8> {
    let mut data = Vec::new();
    let intervals = restart_intervals(frame, header, tables.restart_interval);
    for (number, interval) in intervals.into_iter().enumerate() {
        // RSTm goes between intervals, and m counts modulo 8.
        if number > 0 {
            data.extend([0xFF, 0xD0 + ((number - 1) % 8) as u8]);
        }
        // F.1.1.5.1: a DC is coded less PRED, the previous DC of its component. Each interval
        // starts from 0, so that it can be read without those before it.
        let mut pred = vec![0; planes.len()];
        let mut bits = MsbWriter::new();
        for (component, x, y) in interval {
            let zz = &planes[component.index].row(y)[x];
            let (dc_table, ac_table) = tables_of(component, tables);
            block::encode(zz, pred[component.index], dc_table, ac_table, &mut bits).unwrap();
            pred[component.index] = zz[0];
        }
        // F.1.2.3: ones fill the last byte, and a zero byte after each X'FF' says "not a marker".
        while !bits.position().is_multiple_of(8) {
            bits.write_bit(true);
        }
        for byte in bits.finish() {
            data.push(byte);
            if byte == 0xFF {
                data.push(0x00);
            }
        }
    }
    data
}

/// Reads the blocks of a scan into `planes` (E.2.3, E.2.4 and F.2.2).
pub(super) fn decode_scan(
    frame: &Frame,
    header: &ScanHeader,
    tables: &Tables,
    mut data: &[u8],
    planes: &mut [Plane],
) {
    for interval in restart_intervals(frame, header, tables.restart_interval) {
        let segment = take_segment(&mut data);
        let mut pred = vec![0; planes.len()];
        let mut bits = MsbReader::new(&segment);
        for (component, x, y) in interval {
            let (dc_table, ac_table) = tables_of(component, tables);
            let zz = block::decode(&mut bits, pred[component.index], dc_table, ac_table).unwrap();
            pred[component.index] = zz[0];
            let plane = &mut planes[component.index];
            let width = plane.width();
            plane.blocks_mut()[y * width + x] = zz;
        }
    }
}

/// Takes an entropy-coded segment and the marker after it off `data`, and returns the segment
/// without its stuffed zeros (F.2.2.5).
fn take_segment(data: &mut &[u8]) -> Vec<u8> {
    let mut segment = Vec::new();
    while let Some(&byte) = data.split_off_first() {
        if byte == 0xFF && data.split_off_first() != Some(&0x00) {
            break;
        }
        segment.push(byte);
    }
    segment
}
