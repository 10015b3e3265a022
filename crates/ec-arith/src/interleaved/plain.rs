//! Interleaved rANS of order 0 and 1, a symbol at a time, in Duda's notation.
//!
//! The state `x` is a number that holds the message so far. The frequencies of a table sum to `M`.
//! A symbol with frequency `f` owns the `f` *slots* from `start` on, and is added to the state by
//!
//! ```text
//! C(s, x) = (x / f) * M + start + x % f
//! ```
//!
//! So `x % M` is a slot of the latest symbol, which lets the decoder name it and undo the step.
//! Words of 16 bits leave and enter the state to keep it in `L..L << 16`, where `L = 8 * M`.
//! `docs/format/rans.md` has the blocks and tables around the words and states.
//!
//! The other files of this folder are the tuned version. `xtask/tests/byte_coders` tests them
//! against this.

use alloc::vec;
use alloc::vec::Vec;

/// What both sides know of a block.
pub(crate) struct Coder {
    /// How many states take turns.
    pub(crate) lanes: usize,
    /// `M`.
    pub(crate) total: u64,
    /// Whether the last symbol of a lane chooses the table for its next. If not, table 0 serves.
    pub(crate) is_order_1: bool,
    /// In each table, symbol `s` owns the slots `starts[s]..starts[s + 1]`.
    pub(crate) tables: Vec<Vec<u64>>,
}

impl Coder {
    /// `L`: the least state, from which the encoder starts and at which the decoder ends.
    fn least_state(&self) -> u64 {
        8 * self.total
    }

    /// The lane and the index of each of `len` symbols, in the decoder's order.
    fn schedule(&self, len: usize) -> Vec<(usize, usize)> {
        let (steps, mut schedule) = (len / self.lanes, Vec::new());
        for step in 0..steps {
            for lane in (0..self.lanes).rev() {
                // At order 1 a lane must know the byte before, so it has a segment to itself.
                let index = if self.is_order_1 {
                    lane * steps + step
                } else {
                    step * self.lanes + lane
                };
                schedule.push((lane, index));
            }
        }
        schedule.extend((steps * self.lanes..len).map(|index| (self.lanes - 1, index)));
        schedule
    }

    /// The table for the symbol at `index`. Each segment starts as if after a zero.
    fn table(&self, message: &[u8], lane: usize, index: usize) -> &[u64] {
        let has_context = self.is_order_1 && index > lane * (message.len() / self.lanes);
        let context = if has_context { message[index - 1] } else { 0 };
        &self.tables[usize::from(context)]
    }

    /// The final states, and the words. ANS is a stack, so this goes from the last symbol back.
    pub(crate) fn encode(&self, message: &[u8]) -> (Vec<u64>, Vec<u16>) {
        let (mut states, mut words) = (vec![self.least_state(); self.lanes], Vec::new());
        for (lane, index) in self.schedule(message.len()).into_iter().rev() {
            let (starts, symbol) = (
                self.table(message, lane, index),
                usize::from(message[index]),
            );
            let (start, f) = (starts[symbol], starts[symbol + 1] - starts[symbol]);
            let mut x = states[lane];
            // Renormalise if the step, which multiplies by M / f, would reach L << 16.
            if x * self.total >= (self.least_state() << 16) * f {
                words.push(x as u16);
                x >>= 16;
            }
            states[lane] = (x / f) * self.total + start + x % f;
        }
        (states, words)
    }

    /// The inverse of [`encode`](Self::encode), for `len` symbols.
    pub(crate) fn decode(&self, mut states: Vec<u64>, mut words: Vec<u16>, len: usize) -> Vec<u8> {
        let mut message = vec![0; len];
        for (lane, index) in self.schedule(len) {
            let (starts, slot) = (self.table(&message, lane, index), states[lane] % self.total);
            let symbol = starts.partition_point(|&start| start <= slot) - 1;
            let (start, f) = (starts[symbol], starts[symbol + 1] - starts[symbol]);
            let mut x = f * (states[lane] / self.total) + slot - start;
            if x < self.least_state() {
                x = x << 16 | u64::from(words.pop().unwrap());
            }
            (message[index], states[lane]) = (symbol as u8, x);
        }
        assert!(words.is_empty() && states.iter().all(|&x| x == self.least_state()));
        message
    }
}

#[test]
fn worked_example() {
    // With frequencies 3 and 1, the last 0 takes the state from 32 to 10 * 4 + 2 = 42, the 1 to
    // 42 * 4 + 3 = 171, and the first 0 to 57 * 4 = 228.
    let coder = Coder {
        lanes: 1,
        total: 4,
        is_order_1: false,
        tables: vec![vec![0, 3, 4]],
    };
    assert_eq!(coder.encode(&[0, 1, 0]), (vec![228], vec![]));
    assert_eq!(coder.decode(vec![228], vec![], 3), [0, 1, 0]);
}
