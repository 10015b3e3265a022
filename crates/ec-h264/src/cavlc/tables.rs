//! Look-up tables, built from the codewords while compiling.

use super::codewords::{COEFF_TOKEN, RUN_BEFORE, TOTAL_ZEROS};
use super::write::level_codeword;
use super::{LevelState, code_of, level_of};

/// Some bits, as a number.
#[derive(Clone, Copy)]
pub(super) struct Codeword {
    pub(super) bits: u32,
    pub(super) len: u32,
}

impl Codeword {
    const fn parse(text: &str) -> Self {
        let (mut bits, mut len) = (0, 0);
        while len < text.len() {
            bits = bits << 1 | (text.as_bytes()[len] == b'1') as u32;
            len += 1;
        }
        let len = len as u32;
        Self { bits, len }
    }
}

/// A value and the length of its codeword.
#[derive(Clone, Copy)]
pub(super) struct Entry {
    pub(super) value: u8,
    pub(super) len: u8,
}

/// Decodes to a value that every range check rejects.
const NO_CODEWORD: Entry = Entry {
    value: u8::MAX,
    len: 0,
};

/// Every long codeword is a run of zeros, a 1 and a few bits more, so the length of the run and
/// those bits make a small index. `SIZE` is 16 runs times the number of tails.
pub(super) struct DecodeTable<const SIZE: usize>([Entry; SIZE]);

impl<const SIZE: usize> DecodeTable<SIZE> {
    const TAIL_BITS: u32 = (SIZE / 16).ilog2();

    const fn new(codewords: &[&str]) -> Self {
        let mut entries = [NO_CODEWORD; SIZE];
        let mut value = 0;
        while value < codewords.len() {
            let Codeword { bits, len } = Codeword::parse(codewords[value]);
            let (mut index, mut end) = (0, 0);
            if bits != 0 {
                let free = Self::TAIL_BITS - bits.ilog2();
                index = Self::index((bits as u64) << (64 - len));
                end = index + (1 << free);
            } else if len != 0 {
                (index, end) = ((len as usize) << Self::TAIL_BITS, SIZE);
            }
            while index < end {
                (entries[index].value, entries[index].len) = (value as u8, len as u8);
                index += 1;
            }
            value += 1;
        }
        Self(entries)
    }

    #[inline(always)]
    const fn index(window: u64) -> usize {
        // The extra bit stops the count at 15.
        let zeros = (window | 1 << 48).leading_zeros();
        let tail = (window << 1 << zeros) >> (64 - Self::TAIL_BITS);
        ((zeros as usize) << Self::TAIL_BITS) | tail as usize
    }

    /// The codeword at the top of `window`.
    #[inline(always)]
    pub(super) fn decode(&self, window: u64) -> Entry {
        self.0[Self::index(window)]
    }
}

/// Codewords by value; none has more than eight significant bits.
pub(super) struct EncodeTable<const SIZE: usize>([[u8; 2]; SIZE]);

impl<const SIZE: usize> EncodeTable<SIZE> {
    const fn new(codewords: &[&str]) -> Self {
        let mut entries = [[0; 2]; SIZE];
        let mut value = 0;
        while value < codewords.len() {
            let Codeword { bits, len } = Codeword::parse(codewords[value]);
            entries[value] = [bits as u8, len as u8];
            value += 1;
        }
        Self(entries)
    }

    #[inline(always)]
    pub(super) fn encode(&self, value: u32) -> Codeword {
        let [bits, len] = self.0[value as usize % SIZE].map(u32::from);
        Codeword { bits, len }
    }
}

/// One table for each list of codewords, after `$skip` empty ones.
macro_rules! tables {
    ($table:ident, $lists:expr, $skip:expr) => {{
        let mut tables = [const { $table::new(&[]) }; $skip + $lists.len()];
        let mut index = 0;
        while index < $lists.len() {
            tables[$skip + index] = $table::new($lists[index]);
            index += 1;
        }
        tables
    }};
}

/// A token's value is four times the number of coefficients, plus the trailing ones.
pub(super) const READ_TOKEN: &[DecodeTable<512>; 5] = &tables!(DecodeTable, COEFF_TOKEN, 0);
pub(super) const WRITE_TOKEN: &[EncodeTable<128>; 5] = &tables!(EncodeTable, COEFF_TOKEN, 0);
pub(super) const READ_ZEROS: &[DecodeTable<64>; 18] = &tables!(DecodeTable, TOTAL_ZEROS, 0);
pub(super) const WRITE_ZEROS: &[EncodeTable<16>; 18] = &tables!(EncodeTable, TOTAL_ZEROS, 0);
/// With no zeros left, a run has an empty codeword, which spares the loops a test.
pub(super) const WRITE_RUN: &[EncodeTable<16>; 8] = &tables!(EncodeTable, RUN_BEFORE, 1);
pub(super) const READ_LONG_RUN: &DecodeTable<64> = &DecodeTable::new(RUN_BEFORE[6]);

/// A `run_before`, as the zeros that are left after it and the length of its codeword.
#[derive(Clone, Copy)]
pub(super) struct Run {
    pub(super) zeros_left: u8,
    pub(super) len: u8,
}

/// Runs by zeros left and the next three bits. For runs above six, `zeros_left` is out of range.
pub(super) const READ_RUN: &[[Run; 8]; 16] = &{
    let by_zeros_left: [DecodeTable<64>; 8] = tables!(DecodeTable, RUN_BEFORE, 1);
    let mut runs = [[Run {
        zeros_left: 0,
        len: 0,
    }; 8]; 16];
    let mut index = 8;
    while index < 16 * 8 {
        let zeros = index / 8;
        let table = &by_zeros_left[if zeros < 7 { zeros } else { 7 }];
        let Entry { value, len } = table.0[DecodeTable::<64>::index((index as u64) << 61)];
        let zeros_left = if len == 0 {
            u8::MAX
        } else {
            zeros as u8 - value
        };
        runs[zeros][index % 8] = Run { zeros_left, len };
        index += 1;
    }
    runs
};

/// A level, the length of its codeword and the state after it.
#[derive(Clone, Copy)]
#[repr(align(4))]
pub(super) struct ReadLevel {
    pub(super) level: i16,
    pub(super) len: u8,
    pub(super) next: LevelState,
}

/// Levels by state and the next eight bits. Longer ones have a length that no buffer holds.
pub(super) const READ_LEVEL: &[[ReadLevel; 256]; LevelState::COUNT] = &{
    let longer = ReadLevel {
        level: 0,
        len: u8::MAX,
        next: LevelState(0),
    };
    let mut table = [[longer; 256]; LevelState::COUNT];
    let mut index = 0;
    while index < 256 * LevelState::COUNT {
        let (state, bits) = (LevelState((index / 256) as u8), index as u8);
        let (prefix, suffix_len) = (bits.leading_zeros(), state.suffix_len());
        let len = prefix + 1 + suffix_len;
        if len <= 8 {
            let suffix = (bits as u32 >> (8 - len)) % (1 << suffix_len);
            let code = (prefix << suffix_len) + suffix + state.offset();
            table[index / 256][index % 256] = ReadLevel {
                level: level_of(code) as i16,
                len: len as u8,
                next: state.next(code),
            };
        }
        index += 1;
    }
    table
};

/// A level's codeword and the state after it.
#[derive(Clone, Copy)]
#[repr(align(4))]
pub(super) struct WriteLevel {
    pub(super) bits: u16,
    pub(super) len: u8,
    pub(super) next: LevelState,
}

/// The levels from -32 to 31, by state.
pub(super) const WRITE_LEVEL: &[[WriteLevel; 64]; LevelState::COUNT] = &{
    let impossible = WriteLevel {
        bits: 0,
        len: 0,
        next: LevelState(0),
    };
    let mut table = [[impossible; 64]; LevelState::COUNT];
    let mut index = 0;
    while index < 64 * LevelState::COUNT {
        let (state, level) = (LevelState((index / 64) as u8), (index % 64) as i16 - 32);
        if level != 0 && code_of(level) >= state.offset() {
            let Codeword { bits, len } = level_codeword(code_of(level), state);
            table[index / 64][index % 64] = WriteLevel {
                bits: bits as u16,
                len: len as u8,
                next: state.next(code_of(level)),
            };
        }
        index += 1;
    }
    table
};
