//! The segments of T.81 and JFIF, as libjpeg and cameras write them.

use ec_jpeg_entropy::{Class, annex_k};

use super::segment;

const START: [u8; 2] = [0xFF, 0xD8];
const END: [u8; 2] = [0xFF, 0xD9];
const BASELINE_SCAN: &[u8] = b"\x03\x01\x00\x02\x11\x03\x11\x00\x3F\x00";

/// The usual progressive script after its DC scan: component, band and bits.
const AC_SCANS: [[u8; 4]; 8] = [
    [1, 1, 5, 0x02],
    [3, 1, 63, 0x01],
    [2, 1, 63, 0x01],
    [1, 6, 63, 0x02],
    [1, 1, 63, 0x21],
    [3, 1, 63, 0x10],
    [2, 1, 63, 0x10],
    [1, 1, 63, 0x10],
];

/// Tables for the other popular qualities, and a camera's header: one segment for each kind of table.
pub(super) fn rare_headers() -> Vec<u8> {
    let mut output = Vec::new();
    for quality in [100, 50, 60, 70, 98, 96, 92, 95, 80, 85, 90] {
        output.extend(
            quantisers(quality)
                .map(|table| segment(0xDB, &table))
                .concat(),
        );
    }
    output.extend(START);
    output.extend(segment(0xDB, &quantisers(94).concat()));
    output.extend(frame(0xC0, 160, 120, 0x21));
    output.extend(segment(0xDD, &[0, 4]));
    output.extend(segment(0xC4, &default_huffman_tables().concat()));
    output.extend(segment(0xDA, BASELINE_SCAN));
    output.extend(END);
    output
}

/// A progressive file and a baseline one, without their coded data.
pub(super) fn common_headers() -> Vec<u8> {
    let mut output = START.to_vec();
    output.extend(segment(0xE0, b"JFIF\0\x01\x01\x01\0\x48\0\x48\0\0"));
    output.extend(frame(0xC2, 1024, 768, 0x11));
    output.extend(dc_table(0, [0, 2, 3, 1, 1, 1], &[3, 4, 1, 2, 5, 0, 6, 7]));
    output.extend(dc_table(1, [0, 3, 1, 1, 1, 0], &[0, 1, 2, 3, 4, 5]));
    output.extend(segment(0xDA, b"\x03\x01\x00\x02\x10\x03\x10\x00\x00\x01"));
    for (index, [component, start, end, bits]) in AC_SCANS.into_iter().enumerate() {
        if index == 5 {
            output.extend(segment(0xDA, b"\x03\x01\x00\x02\x00\x03\x00\x00\x00\x10"));
        }
        let slot = u8::from(component > 1);
        output.extend(progressive_ac_table(
            slot,
            end - start,
            bits >> 4 != 0,
            index as u32,
        ));
        output.extend(segment(0xDA, &[1, component, slot, start, end, bits]));
    }
    output.extend([END, START].concat());
    output.extend(segment(0xE0, b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0"));
    output.extend(quantisers(75).map(|table| segment(0xDB, &table)).concat());
    output.extend(frame(0xC0, 640, 480, 0x22));
    output.extend(
        default_huffman_tables()
            .map(|table| segment(0xC4, &table))
            .concat(),
    );
    output.extend(segment(0xDA, BASELINE_SCAN));
    output.extend(END);
    output
}

/// The tables of Annex K, scaled by the customary rule for a quality of 50 to 100.
fn quantisers(quality: u16) -> [Vec<u8>; 2] {
    let scale = |step: u16| ((step * (200 - 2 * quality) + 50) / 100).max(1) as u8;
    let table = |slot, steps: [u16; 64]| [&[slot], &steps.map(scale)[..]].concat();
    [
        table(0, annex_k::LUMINANCE_QUANTISERS),
        table(1, annex_k::CHROMINANCE_QUANTISERS),
    ]
}

fn frame(marker: u8, width: u16, height: u16, luma_sampling: u8) -> Vec<u8> {
    let components = [3, 1, luma_sampling, 0, 2, 0x11, 1, 3, 0x11, 1];
    segment(
        marker,
        &[
            &[8][..],
            &height.to_be_bytes(),
            &width.to_be_bytes(),
            &components,
        ]
        .concat(),
    )
}

fn default_huffman_tables() -> [Vec<u8>; 4] {
    let tables = [
        (Class::Dc, 0, annex_k::LUMINANCE_DC),
        (Class::Ac, 0, annex_k::LUMINANCE_AC),
        (Class::Dc, 1, annex_k::CHROMINANCE_DC),
        (Class::Ac, 1, annex_k::CHROMINANCE_AC),
    ];
    tables.map(|(class, slot, table)| {
        let mut payload = Vec::new();
        table.write(class, slot, &mut payload);
        payload
    })
}

fn dc_table(slot: u8, counts: [u8; 6], symbols: &[u8]) -> Vec<u8> {
    segment(0xC4, &[&[slot][..], &counts, &[0; 10], symbols].concat())
}

/// A table as fitted to a scan: a symbol is rarer the longer its run and the larger its size.
fn progressive_ac_table(slot: u8, max_run: u8, refines: bool, variant: u32) -> Vec<u8> {
    let length = |symbol: u8| {
        let (run, size) = (u32::from(symbol >> 4), u32::from(symbol & 15));
        match size {
            0 if run < 7 => Some(2 + run * (2 + variant % 2) / 2),
            1 if run <= u32::from(max_run) => Some(2 + (run * (5 + variant % 3)).div_ceil(8)),
            2.. if !refines && run <= u32::from(max_run) => Some(size * (3 + run) / 2 + run),
            _ => None,
        }
    };
    let mut payload = vec![0; 17];
    payload[0] = 0x10 | slot;
    for bits in 1..=12 {
        let symbols: Vec<u8> = (0..=255).filter(|&s| length(s) == Some(bits)).collect();
        payload[bits as usize] = symbols.len() as u8;
        payload.extend(symbols);
    }
    segment(0xC4, &payload)
}
