//! Second decoders, written from `docs/format/`. This file reads the blocks and tables, and the
//! crates' `plain.rs` decode what is inside and check that they would have encoded it alike. They
//! share no code with the tuned coders, and expect valid input.

use crate::{plain_huffman, plain_rans};

struct Bits<'a> {
    bytes: &'a [u8],
    position: usize,
}

impl Bits<'_> {
    fn read(&mut self, count: u32) -> u64 {
        let start = self.position;
        self.position += count as usize;
        let bit = |i: usize| u64::from(self.bytes[i / 8] >> (i % 8) & 1);
        (start..self.position)
            .rev()
            .fold(0, |value, i| value << 1 | bit(i))
    }

    fn align(&mut self) {
        self.position = self.position.next_multiple_of(8);
    }

    fn number(&mut self, order: u32) -> u64 {
        let mut width = order;
        while self.read(1) == 0 {
            width += 1;
        }
        (1 << width) + self.read(width) - (1 << order)
    }

    fn order(&mut self) -> u32 {
        [0, 1, 2, 4][self.read(2) as usize]
    }

    fn table<T: TryFrom<u64>>(&mut self) -> Vec<(T, u64)> {
        let runs = self.number(0);
        if runs == 0 {
            return Vec::new();
        }
        let (order, mut next, mut symbols) = (self.order(), 0, Vec::new());
        for _ in 0..runs {
            let start = next + self.number(order);
            let end = start + self.number(0) + 1;
            symbols.extend((start..end).map(|symbol| T::try_from(symbol).ok().unwrap()));
            next = end + 1;
        }
        let (differences, order, mut value) = (self.read(1) == 1, self.order(), 1);
        let entry = |symbol| {
            value = match self.number(order) {
                n if !differences => n + 1,
                n if n % 2 == 0 => value + n / 2,
                n => value - n.div_ceil(2),
            };
            (symbol, value)
        };
        symbols.into_iter().map(entry).collect()
    }
}

/// Both formats have the same stored blocks and runs; `coded` decodes the others.
fn blocks(
    bytes: &[u8],
    len: usize,
    block_len: usize,
    mut coded: impl FnMut(&mut Bits, u64, usize) -> Vec<u8>,
) -> Vec<u8> {
    let (mut bits, mut output) = (Bits { bytes, position: 0 }, Vec::new());
    while output.len() < len {
        let n = block_len.min(len - output.len());
        output.extend(match bits.read(8) {
            0 => (0..n).map(|_| bits.read(8) as u8).collect(),
            1 => vec![bits.read(8) as u8; n],
            kind => coded(&mut bits, kind, n),
        });
        bits.align();
    }
    assert_eq!(bits.position, 8 * bytes.len());
    output
}

pub(crate) fn huffman(bytes: &[u8], len: usize) -> Vec<u8> {
    use plain_huffman::{Code, ROOT, decode, encode};
    let mut code = Code::new();
    blocks(bytes, len, 1 << 15, |bits, kind, n| {
        if kind == 2 {
            code = plain_huffman::code(&lengths(&bits.table()));
            bits.align();
        }
        let mut read = Vec::new();
        let block = decode(&code, ROOT, n, &mut || {
            let bit = bits.read(1) == 1;
            read.push(bit);
            bit
        });
        assert!(encode(&code, ROOT, &block) == read);
        block
    })
}

/// Each symbol's code length, from its weight.
fn lengths(weights: &[(u8, u64)]) -> Vec<(u8, u32)> {
    let space: u64 = weights.iter().map(|&(_, weight)| 1 << (weight - 1)).sum();
    let length = |&(symbol, weight): &(u8, u64)| (symbol, space.ilog2() + 1 - weight as u32);
    weights.iter().map(length).collect()
}

/// The first slot of each byte value, and the end of the last.
fn starts(levels: &[(u8, u64)], total_slots: u64) -> Vec<u64> {
    let total: u64 = levels.iter().map(|&(_, level)| level * level).sum();
    let is_rare = |weight: &u64| weight * (total_slots - levels.len() as u64) < total;
    let rare = || {
        levels
            .iter()
            .map(|&(_, level)| level * level)
            .filter(is_rare)
    };
    let scale = ((total_slots - rare().count() as u64) << 32)
        .div_ceil((total - rare().sum::<u64>()).max(1));
    let (mut position, mut starts) = (1u64 << 31, Vec::new());
    for &(symbol, level) in levels {
        starts.resize(usize::from(symbol) + 1, position >> 32);
        position += if is_rare(&(level * level)) {
            1 << 32
        } else {
            level * level * scale
        };
    }
    starts.push(position >> 32);
    starts
}

pub(crate) fn rans<const ORDER: u32>(bytes: &[u8], len: usize) -> Vec<u8> {
    blocks(bytes, len, 1 << (20 + 4 * ORDER), |bits, shape, n| {
        let (precision, lanes) = ((shape / 16) as u32, 1 << (shape % 16));
        let (total, contexts) = (1 << precision, 1 << bits.read(4 * ORDER));
        let coder = plain_rans::Coder {
            lanes,
            total,
            is_order_1: ORDER == 1,
            tables: (0..contexts)
                .map(|_| starts(&bits.table(), total))
                .collect(),
        };
        bits.align();
        let words: Vec<u16> = (0..bits.read(32)).map(|_| bits.read(16) as u16).collect();
        let read_state = |_| {
            let width = precision + 3 + bits.read(4) as u32;
            (1 << width) + bits.read(width)
        };
        let states: Vec<u64> = (0..lanes).map(read_state).collect();

        let block = coder.decode(states.clone(), words.clone(), n);
        assert!(coder.encode(&block) == (states, words));
        block
    })
}

/// `classes` is the decoder of the byte coder.
pub(crate) fn wide(bytes: &[u8], len: usize, classes: fn(&[u8], usize) -> Vec<u8>) -> Vec<u16> {
    let (mut bits, mut output) = (Bits { bytes, position: 0 }, Vec::new());
    let width = |class: usize| (class / 16).clamp(1, 8) as u32 - 1;
    let first_ranks =
        Vec::from_iter((0..240).map(|class| (0..class).map(|it| 1 << width(it)).sum::<usize>()));
    while output.len() < len {
        let end = len.min(output.len() + (1 << 20));
        let (kind, mut ranked, mut window) = (bits.read(8) as u32, Vec::new(), None);
        match kind {
            0 => output.resize_with(end, || bits.read(16) as u16),
            1 => ranked = bits.table::<u16>(),
            _ => window = Some(bits.read(16)),
        }
        ranked.sort_by_key(|&(symbol, level)| (std::cmp::Reverse(level), symbol));
        bits.align();
        while output.len() < end {
            let [places, coded] = [(); 2].map(|()| {
                let len = bits.read(32) as usize;
                bits.position += 8 * len;
                &bytes[bits.position / 8 - len..][..len]
            });
            let mut places = Bits {
                bytes: places,
                position: 0,
            };
            for class in classes(coded, (end - output.len()).min(1 << 18)) {
                let in_window = window
                    .map(|first| first + (u64::from(class) << (kind - 8)) + places.read(kind - 8));
                output.push(match (first_ranks.get(usize::from(class)), in_window) {
                    (None, _) => bits.read(16) as u16,
                    (_, Some(symbol)) => symbol as u16,
                    (Some(first), _) => ranked[first + places.read(width(class.into())) as usize].0,
                });
            }
        }
    }
    assert_eq!(bits.position, 8 * bytes.len());
    output
}
