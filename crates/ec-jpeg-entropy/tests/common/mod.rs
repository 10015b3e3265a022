//! Makes pictures and files for the tests.

#![allow(dead_code)]

use ec_jpeg_entropy::{
    Class, Coding, Component, Frame, HuffmanTable, Limits, Marker, Plane, Process, ScanComponent,
    ScanHeader, Segment, Structure, Tables, Warning, encode_scan, exact,
};
use ec_simd::Simd;
use fastrand::Rng;

/// One generated picture, as libjpeg-turbo 2.1 writes it in five ways.
pub(crate) const SAMPLES: [&[u8]; 5] = [
    include_bytes!("../data/baseline.jpg"),
    include_bytes!("../data/restarts.jpg"),
    include_bytes!("../data/progressive.jpg"),
    include_bytes!("../data/arithmetic.jpg"),
    include_bytes!("../data/progressive-arithmetic.jpg"),
];

pub(crate) fn frame(
    process: Process,
    coding: Coding,
    (width, height): (u16, u16),
    sampling: &[(u8, u8)],
) -> Frame {
    let component = |(id, &(h, v)): (u8, &(u8, u8))| Component {
        id,
        h,
        v,
        quantisation_table: 0,
    };
    Frame {
        process,
        coding,
        precision: 12,
        width,
        height,
        components: (0..=255).zip(sampling).map(component).collect(),
    }
}

/// Blocks of every density and size, with stretches of empty ones. Those outside the picture are zero.
pub(crate) fn random_planes(frame: &Frame, dice: &mut Rng) -> Vec<Plane> {
    let plane = |component| {
        let mut plane = Plane::new(frame, component);
        let ((wide, high), stride, mut density) = (frame.blocks(component), plane.width(), 0);
        for index in (0..high).flat_map(|y| y * stride..y * stride + wide) {
            if dice.usize(..4) == 0 {
                density = [0, 0, 1, 3, 20, 64][dice.usize(..6)];
            }
            for (k, value) in plane.blocks_mut()[index].iter_mut().enumerate() {
                if k == 0 || dice.usize(..64) < density {
                    let bits = [1, 1, 2, 3, 5, frame.precision + 1][dice.usize(..6)];
                    *value = dice.usize(..2 << bits) as i16 - (1 << bits);
                }
            }
        }
        plane
    };
    (0..frame.components.len()).map(plane).collect()
}

pub(crate) fn scan(
    components: std::ops::Range<usize>,
    band: (u8, u8),
    bits: (u8, u8),
) -> ScanHeader {
    let mut header = ScanHeader::sequential(components.map(|index| ScanComponent {
        index,
        dc_table: 0,
        ac_table: 0,
    }));
    (header.start, header.end, header.high_bit, header.low_bit) = (band.0, band.1, bits.0, bits.1);
    header
}

/// Scans that code all of a frame. A progressive script has a band of exactly 16.
pub(crate) fn script(frame: &Frame) -> Vec<ScanHeader> {
    let count = frame.components.len();
    let blocks: u8 = frame.components.iter().take(5).map(|c| c.h * c.v).sum();
    let group = if count <= 4 && blocks <= 10 { count } else { 1 };
    let groups = |band, bits| {
        (0..count)
            .step_by(group)
            .map(move |c| scan(c..c + group, band, bits))
    };
    if frame.process != Process::Progressive {
        return groups((0, 63), (0, 0)).collect();
    }
    let ac = [
        ((1, 16), (0, 2)),
        ((17, 63), (0, 2)),
        ((1, 63), (2, 1)),
        ((1, 47), (1, 0)),
        ((48, 63), (1, 0)),
    ];
    let ac = ac
        .into_iter()
        .flat_map(|(band, bits)| (0..count).map(move |c| scan(c..c + 1, band, bits)));
    groups((0, 0), (0, 1))
        .chain(ac)
        .chain(groups((0, 0), (1, 0)))
        .collect()
}

/// Tables with a codeword for every symbol, some short and some long.
pub(crate) fn full_tables(restart_interval: u16) -> Tables {
    let weights: Vec<u32> = (0..256)
        .map(|s| (1 << 20 >> (s % 16 + s / 16).min(20)) + 1)
        .collect();
    let mut tables = Tables::default();
    tables.huffman[0][0] = Some(HuffmanTable::optimal(&weights[..16]));
    tables.huffman[1][0] = Some(HuffmanTable::optimal(&weights));
    tables.restart_interval = restart_interval;
    tables
}

/// A file whose scans' data comes from `write_data`.
pub(crate) fn file_with(
    frame: &Frame,
    tables: &Tables,
    scans: &[ScanHeader],
    mut write_data: impl FnMut(&ScanHeader, &mut Vec<u8>),
) -> Vec<u8> {
    let (mut file, mut dht) = (Marker::SOI.to_bytes().to_vec(), Vec::new());
    for class in [Class::Dc, Class::Ac] {
        tables.huffman(class, 0).unwrap().write(class, 0, &mut dht);
    }
    Segment::new(Marker::DHT, &dht).unwrap().write(&mut file);
    Segment::new(Marker::DRI, &tables.restart_interval.to_be_bytes())
        .unwrap()
        .write(&mut file);
    frame.write(&mut file).unwrap();
    for header in scans {
        header.write(frame, &mut file).unwrap();
        write_data(header, &mut file);
    }
    file.extend(Marker::EOI.to_bytes());
    file
}

pub(crate) fn file(frame: &Frame, planes: &[Plane], tables: &Tables) -> Vec<u8> {
    file_with(frame, tables, &script(frame), |header, file| {
        encode_scan(frame, planes, header, tables, file).unwrap();
    })
}

/// Checks that the scans of `file` come back exactly from parts of `rows` rows, and returns the
/// side data and the stretches that were not modelled.
pub(crate) fn restore(file: &[u8], rows: usize, simd: Simd) -> Option<(Vec<u8>, Vec<Warning>)> {
    let mut limits = Limits::default();
    limits.max_pixels = 1 << 18;
    let structure = Structure::parse(file, &limits).ok()?;
    let frame = structure.frame();
    let rows = match frame.coding {
        Coding::Huffman => rows.min(frame.mcus().1),
        Coding::Arithmetic => frame.mcus().1,
    };
    let mut planes: Vec<_> = (0..frame.components.len())
        .map(|c| Plane::with_rows(frame, c, rows))
        .collect();
    let mut decoder = exact::Decoder::with_simd(&structure, simd);
    let (mut scans, mut all_side_data) = (vec![Vec::new(); structure.scans().len()], Vec::new());
    while !decoder.is_finished() {
        let (top, rows) = (decoder.row(), decoder.decode_rows(&mut planes));
        let side_data = decoder.end_part();
        let mut encoder = exact::Encoder::with_simd(&structure, top, &side_data, simd).unwrap();
        encoder.encode_rows(&planes, rows).unwrap();
        for (scan, bytes) in scans.iter_mut().zip(encoder.finish().unwrap()) {
            scan.extend(bytes);
        }
        all_side_data.extend(side_data);
    }
    for (index, (scan, bytes)) in structure.scans().iter().zip(scans).enumerate() {
        assert!(scan.data() == bytes, "scan {index} differs");
    }
    Some((all_side_data, decoder.take_warnings()))
}

/// [`restore`] in one part, after trying the smallest parts and every instruction set.
pub(crate) fn restore_every_way(file: &[u8]) -> (Vec<u8>, Vec<Warning>) {
    let whole = restore(file, usize::MAX, Simd::Portable).unwrap();
    for simd in Simd::available() {
        assert_eq!(restore(file, usize::MAX, simd).as_ref(), Some(&whole));
        restore(file, 1, simd);
    }
    whole
}
