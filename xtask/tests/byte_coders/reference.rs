//! Second decoders, written from `docs/format/` a bit and a symbol at a time. They share no
//! code with the product, and expect valid input.

use std::collections::BTreeMap;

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

/// The symbols of each group, by `(depth, path)`.
type Groups = BTreeMap<(u32, u64), Vec<u8>>;

pub(crate) fn huffman(bytes: &[u8], len: usize) -> Vec<u8> {
    let mut code = Groups::new();
    blocks(bytes, len, 1 << 15, |bits, kind, n| {
        if kind == 2 {
            code = groups(&bits.table());
            bits.align();
        }
        node(bits, &code, (0, 0), n)
    })
}

fn groups(weights: &[(u8, u64)]) -> Groups {
    let longest = weights
        .iter()
        .map(|&(_, weight)| 1u64 << (weight - 1))
        .sum::<u64>()
        .ilog2();
    let mut list = Vec::new();
    for length in 1..=longest {
        let has_length = |entry: &&(u8, u64)| entry.1 == u64::from(longest + 1 - length);
        let mut symbols: Vec<u8> = weights
            .iter()
            .filter(has_length)
            .map(|entry| entry.0)
            .collect();
        while let Some(width) = symbols.len().checked_ilog2() {
            list.push((length - width, width, symbols.drain(..1 << width).collect()));
        }
    }
    list.sort();
    let (mut groups, mut path, mut last_depth) = (Groups::new(), 0, 0);
    for (depth, _, symbols) in list {
        path <<= depth - last_depth;
        groups.insert((depth, path), symbols);
        (path, last_depth) = (path + 1, depth);
    }
    groups
}

fn node(bits: &mut Bits, groups: &Groups, (depth, path): (u32, u64), n: usize) -> Vec<u8> {
    if let Some(symbols) = groups.get(&(depth, path)) {
        return (0..n)
            .map(|_| symbols[bits.read(symbols.len().ilog2()) as usize])
            .collect();
    }
    let bitmap: Vec<u64> = (0..n).map(|_| bits.read(1)).collect();
    let mut children = [1, 0].map(|side| {
        let count = bitmap.iter().filter(|&&bit| bit == side).count();
        node(bits, groups, (depth + 1, 2 * path + side), count).into_iter()
    });
    bitmap
        .iter()
        .map(|&bit| children[1 - bit as usize].next().unwrap())
        .collect()
}

/// Symbol, frequency and offset for each slot.
fn slots(levels: &[(u8, u64)], total_slots: u64) -> Vec<(u8, u64, u64)> {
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
    let (mut position, mut slots) = (1u64 << 31, Vec::new());
    for &(symbol, level) in levels {
        position += if is_rare(&(level * level)) {
            1 << 32
        } else {
            level * level * scale
        };
        let frequency = (position >> 32) - slots.len() as u64;
        slots.extend((0..frequency).map(|offset| (symbol, frequency, offset)));
    }
    slots
}

pub(crate) fn rans<const ORDER: u32>(bytes: &[u8], len: usize) -> Vec<u8> {
    blocks(bytes, len, 1 << (20 + 4 * ORDER), |bits, shape, n| {
        let (precision, lanes) = ((shape / 16) as u32, 1 << (shape % 16));
        let contexts = 1 << bits.read(4 * ORDER);
        let tables: Vec<_> = (0..contexts)
            .map(|_| slots(&bits.table(), 1 << precision))
            .collect();
        bits.align();
        let mut words: Vec<u64> = (0..bits.read(32)).map(|_| bits.read(16)).collect();
        let read_state = |_| {
            let width = precision + 3 + bits.read(4) as u32;
            ((1 << width) + bits.read(width), 0)
        };
        let mut states: Vec<(u64, u8)> = (0..lanes).map(read_state).collect();

        let steps = n / lanes;
        let place = |step, lane| {
            if ORDER == 0 {
                step * lanes + lane
            } else {
                lane * steps + step
            }
        };
        let body =
            (0..steps).flat_map(|step| (0..lanes).rev().map(move |lane| (lane, place(step, lane))));
        let mut block = vec![0; n];
        for (lane, index) in body.chain((steps * lanes..n).map(|index| (lanes - 1, index))) {
            let (x, context) = states[lane];
            let (symbol, frequency, offset) =
                tables[usize::from(context)][x as usize % (1 << precision)];
            let mut x = frequency * (x >> precision) + offset;
            if x < 8 << precision {
                x = x << 16 | words.pop().unwrap();
            }
            (block[index], states[lane]) = (symbol, (x, symbol * ORDER as u8));
        }
        assert!(words.is_empty() && states.iter().all(|&(x, _)| x == 8 << precision));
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
