//! Scans that depart from the usual rule come back exactly, and are still modelled.

mod common;

use ec_bits::MsbWriter;
use ec_bits::stuffing::stuff_jpeg;
use ec_jpeg_entropy::Coding::{Arithmetic, Huffman};
use ec_jpeg_entropy::Process::{Extended, Progressive};
use ec_jpeg_entropy::block::{amplitude, category};
use ec_jpeg_entropy::{
    Block, Class, HuffmanTable, Limits, Marker, Oddity, Plane, ScanHeader, Structure, Tables,
    Warning, decode, encode_scan, exact,
};
use ec_simd::Simd;
use fastrand::Rng;

use common::{
    SAMPLES, file, file_with, frame, full_tables, random_planes, restore, restore_every_way, scan,
    script,
};

/// A plain writer of one-component Huffman scans that takes every liberty at random.
struct Wayward<'a> {
    dice: &'a mut Rng,
    tables: &'a Tables,
    header: &'a ScanHeader,
    writer: MsbWriter,
    predictor: i16,
    run: u32,
    held_bits: Vec<bool>,
}

impl Wayward<'_> {
    fn symbol(&mut self, class: Class, symbol: u8, bits: u16, count: u8) {
        let (codeword, len) = self
            .tables
            .huffman(class, 0)
            .unwrap()
            .codeword(symbol)
            .unwrap();
        self.writer.write_bits(codeword.into(), len.into());
        self.writer.write_bits(bits.into(), count.into());
    }

    fn end_run(&mut self) {
        if let Some(size) = self.run.checked_ilog2() {
            self.symbol(Class::Ac, 16 * size as u8, self.run as u16, size as u8);
        }
        self.run = 0;
        self.held_bits
            .drain(..)
            .for_each(|bit| self.writer.write_bit(bit));
    }

    fn dc(&mut self, value: i16) {
        let difference = value - std::mem::replace(&mut self.predictor, value);
        match self.header.high_bit {
            0 => self.symbol(
                Class::Dc,
                category(difference),
                amplitude(difference),
                category(difference),
            ),
            _ => self.writer.write_bit(value & 1 == 1),
        }
    }

    fn ac(&mut self, block: &Block) {
        let band = &block[self.header.start.max(1).into()..=self.header.end.into()];
        let values: Vec<i16> = band
            .iter()
            .map(|value| value / (1 << self.header.low_bit))
            .collect();
        let is_known = |value: i16| self.header.high_bit > 0 && value.abs() > 1;
        let known: Vec<bool> = values.iter().map(|&value| is_known(value)).collect();
        let needed = (0..values.len()).rfind(|&k| values[k] != 0 && !known[k]);
        let eager = self.dice.usize(..3) == 0;
        let (mut zeros, mut corrections) = (0, Vec::new());
        for (k, &value) in values.iter().enumerate() {
            if known[k] {
                corrections.push(value & 1 == 1);
            } else if value != 0 || (zeros == 15 && (eager || Some(k) < needed)) {
                self.end_run();
                self.symbol(
                    Class::Ac,
                    zeros << 4 | category(value),
                    amplitude(value),
                    category(value),
                );
                corrections
                    .drain(..)
                    .for_each(|bit| self.writer.write_bit(bit));
                zeros = 0;
            } else {
                zeros += 1;
            }
        }
        if zeros > 0 || !corrections.is_empty() {
            self.run += 1;
            self.held_bits.extend(corrections);
        }
        if self.header.start == 0 || self.dice.usize(..30) == 0 {
            self.end_run();
        }
    }

    fn interval(&mut self, blocks: &[Block], output: &mut Vec<u8>) {
        self.predictor = 0;
        for block in blocks {
            if self.header.start == 0 {
                self.dc(block[0] >> self.header.low_bit);
            }
            if self.header.end > 0 {
                self.ac(block);
            }
        }
        self.run += self.run.min(self.dice.usize(..3) as u32);
        self.end_run();
        let padding = [0xFF, 0, self.dice.usize(..256)][self.dice.usize(..3)];
        self.writer.write_bits(
            padding as u64,
            self.writer.position().wrapping_neg() as u32 % 8,
        );
        stuff_jpeg(&std::mem::take(&mut self.writer).finish(), output);
        output.extend(vec![0xFF; self.dice.usize(..3)]);
    }
}

#[test]
fn liberties_that_decoders_allow_are_all_modelled() {
    let dice = &mut Rng::with_seed(3);
    for round in 0..24 {
        let frame = frame(
            [Extended, Progressive][round % 2],
            Huffman,
            (120, 80),
            &[(1, 1)],
        );
        let mut planes = random_planes(&frame, dice);
        if round % 8 == 7 {
            // No new coefficients, and so runs with more refinement bits than libjpeg holds back.
            planes[0]
                .blocks_mut()
                .as_flattened_mut()
                .iter_mut()
                .for_each(|value| *value |= 4);
        }
        let tables = full_tables([0, 4, 50][round % 3]);
        let file = file_with(&frame, &tables, &script(&frame), |header, output| {
            let mut writer = Wayward {
                dice,
                tables: &tables,
                header,
                writer: MsbWriter::new(),
                predictor: 0,
                run: 0,
                held_bits: Vec::new(),
            };
            let interval = usize::from(tables.restart_interval.wrapping_sub(1)) + 1;
            for (index, blocks) in planes[0].blocks().chunks(interval).enumerate() {
                output.extend(
                    index
                        .checked_sub(1)
                        .into_iter()
                        .flat_map(|n| Marker::rst(n).to_bytes()),
                );
                writer.interval(blocks, output);
            }
        });
        let jpeg = decode(&file).unwrap();
        assert_eq!((jpeg.planes(), jpeg.warnings()), (&planes[..], &[][..]));
        let (side_data, unmodelled) = restore_every_way(&file);
        assert!(!side_data.is_empty());
        assert_eq!(unmodelled, []);
    }
}

fn total_len(stretches: &[Warning]) -> usize {
    stretches.iter().map(|stretch| stretch.range().len()).sum()
}

#[test]
fn odd_restart_markers_cost_only_themselves() {
    let frame = frame(Extended, Huffman, (160, 160), &[(1, 1)]);
    let file = file(
        &frame,
        &random_planes(&frame, &mut Rng::with_seed(4)),
        &full_tables(30),
    );
    let third = file
        .windows(2)
        .position(|pair| pair == [0xFF, 0xD2])
        .unwrap();
    let replacements: [&[u8]; 5] = [
        b"",
        b"\xFF\xD2\xFF\xD2",
        b"\xFF\xD0",
        b"\xFF\xD3",
        b"junk\xFF\xD2",
    ];
    for replacement in replacements {
        let odd = [&file[..third], replacement, &file[third + 2..]].concat();
        assert_eq!(total_len(&restore_every_way(&odd).1), replacement.len());
    }
    let trailing = [&file[..file.len() - 2], b"\xFF\xD5\xFF\xD9"].concat();
    assert_eq!(total_len(&restore_every_way(&trailing).1), 2);
}

#[test]
fn a_false_marker_does_not_end_the_modelling() {
    let frame = frame(Extended, Huffman, (160, 160), &[(1, 1)]);
    let is_mostly_modelled = |&seed: &u64| {
        let planes = random_planes(&frame, &mut Rng::with_seed(seed));
        let mut file = file(&frame, &planes, &full_tables(0));
        file[1000..1004].copy_from_slice(b"\xFF\xC4\x99\x99");
        total_len(&restore_every_way(&file).1) < file.len() / 10
    };
    // Whether decoding falls back into step after the damage is a matter of luck.
    assert!((0..10).filter(is_mostly_modelled).count() > 5);
}

#[test]
fn a_second_codeword_for_a_symbol_is_kept() {
    let frame = frame(Extended, Huffman, (16, 8), &[(1, 1)]);
    let mut tables = full_tables(0);
    let mut counts = [0; 16];
    counts[1] = 3;
    tables.huffman[0][0] = Some(HuffmanTable::new(counts, &[0, 1, 2]).unwrap());
    tables.huffman[1][0] = Some(HuffmanTable::new(counts, &[0, 1, 0]).unwrap());
    let file = file_with(&frame, &tables, &script(&frame), |_, file| {
        file.push(0b0000_0010)
    });
    let oddities: Vec<_> = restore_every_way(&file)
        .1
        .iter()
        .map(Warning::oddity)
        .collect();
    assert_eq!(oddities, [Oddity::UnusualCode]);
}

#[test]
fn a_repeated_scan_is_kept_as_bytes() {
    let frame = frame(Progressive, Huffman, (32, 32), &[(1, 1)]);
    let tables = full_tables(0);
    let (dc, dice) = (scan(0..1, (0, 0), (0, 0)), &mut Rng::with_seed(6));
    let file = file_with(&frame, &tables, &[dc.clone(), dc], |header, file| {
        encode_scan(&frame, &random_planes(&frame, dice), header, &tables, file).unwrap();
    });
    let unmodelled = restore_every_way(&file).1;
    let second = decode(&file).unwrap().scans()[1].range();
    assert!(
        unmodelled
            .iter()
            .map(|w| (w.oddity(), w.range()))
            .eq([(Oddity::BadProgression, second)])
    );
}

#[test]
fn arithmetic_coders_may_keep_their_final_zeros() {
    let frame = frame(Extended, Arithmetic, (64, 64), &[(1, 1)]);
    let file = file(
        &frame,
        &random_planes(&frame, &mut Rng::with_seed(7)),
        &full_tables(0),
    );
    let padded = [&file[..file.len() - 2], b"\0\0\0\xFF\xD9"].concat();
    assert_eq!(total_len(&restore_every_way(&padded).1), 3);
}

#[test]
fn files_cut_anywhere() {
    for sample in SAMPLES {
        let first_scan = decode(sample).unwrap().scans()[0].range().start;
        for len in 0..sample.len() {
            let restored = restore(&sample[..len], 1 + len % 3, Simd::best());
            assert_eq!(restored.is_some(), len >= first_scan);
            assert_eq!(
                decode(&sample[..len]).is_ok_and(|jpeg| !jpeg.warnings().is_empty()),
                len >= first_scan
            );
        }
    }
}

#[test]
fn files_damaged_anywhere() {
    let dice = &mut Rng::with_seed(8);
    let mut limits = Limits::default();
    limits.max_pixels = 1 << 18;
    let decoder = ec_jpeg_entropy::Decoder::new().limits(limits);
    for round in 0..6000 {
        let mut file = SAMPLES[round % SAMPLES.len()].to_vec();
        for _ in 0..=dice.usize(..3) {
            let (at, byte) = (dice.usize(..file.len()), dice.usize(..256) as u8);
            match dice.usize(..5) {
                0 => file[at] = 0xFF,
                1 => drop(file.remove(at)),
                2 => drop(file.splice(at..at, Marker::rst(byte.into()).to_bytes())),
                3 => file[at] ^= 1 << (byte % 8),
                _ => file[at] = byte,
            }
        }
        assert_eq!(
            restore(&file, 1 + round % 3, Simd::best()).is_some(),
            decoder.decode(&file).is_ok()
        );
    }
}

#[test]
fn any_side_data_and_coefficients_are_safe_to_write() {
    let (dice, mut refused) = (&mut Rng::with_seed(9), 0);
    for round in 0..3000 {
        let structure =
            Structure::parse(SAMPLES[round % SAMPLES.len()], &Limits::default()).unwrap();
        let mut planes: Vec<Plane> = decode(SAMPLES[0]).unwrap().into_planes();
        planes[0].blocks_mut()[dice.usize(..12)][dice.usize(..64)] =
            [1, i16::MIN, i16::MAX][dice.usize(..3)];
        let events = (0..dice.usize(..12))
            .map(|_| dice.usize(..10) as u8)
            .collect::<Vec<_>>();
        let side_data = [&[(round % 4) as u8, events.len() as u8], &events[..]].concat();
        let written = exact::Encoder::new(&structure, usize::from(round % 7 == 0), &side_data)
            .and_then(|mut encoder| {
                encoder
                    .encode_rows(&planes, 2)
                    .and_then(|()| encoder.finish())
            });
        refused += usize::from(written.is_err());
    }
    assert!((1000..3000).contains(&refused), "{refused}");
}

/// Stored files depend on both the rule and the form of the side data.
#[test]
fn side_data_is_frozen() {
    let frame = frame(Progressive, Huffman, (320, 8), &[(1, 1)]);
    let mut planes = [Plane::new(&frame, 0)];
    planes[0].blocks_mut().fill([2; 64]);
    let (tables, scans) = (
        full_tables(0),
        [(0, 1), (1, 0)].map(|bits| scan(0..1, (1, 63), bits)),
    );
    let file = file_with(&frame, &tables, &scans, |header, file| {
        encode_scan(&frame, &planes, header, &tables, file).unwrap();
        file.extend(b"!".repeat(header.low_bit.into()));
    });
    // A gap after the 40 blocks of the first scan. In the second, the one run would be full
    // every 15 blocks, which hold 945 bits.
    let side_data = [0, 4, 40, 8, 1, b'!', 0, 4, 15, 1, 15, 1];
    assert_eq!(restore_every_way(&file).0, side_data);
}
