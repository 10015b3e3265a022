//! Two ways to learn a probability: a running average, and the state machine of the Q-coder
//! family, which moves only when the coder renormalises.

/// A running average of the decisions seen, which moves fast at first and then by 1/128.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Context {
    /// The probability of a 1, out of 2^24.
    one: u32,
    seen: u8,
}

impl Default for Context {
    fn default() -> Self {
        Self {
            one: 1 << 23,
            seen: 0,
        }
    }
}

impl Context {
    /// The estimated probability of a 1, out of 65,536. It is never 0.
    #[inline]
    pub fn probability(self) -> u16 {
        (self.one >> 8) as u16 | 1
    }

    /// A step of about `1 / (seen + 2)` makes the estimate follow the counts.
    #[inline]
    pub(super) fn update(&mut self, bit: bool) {
        let rate = (self.seen + 2).ilog2();
        let (up, down) = ((0xFF_FFFF - self.one) >> rate, self.one >> rate);
        self.one = if bit { self.one + up } else { self.one - down };
        // At 126 the rate is `log2(128)`, and stays there.
        self.seen += u8::from(self.seen < 126);
    }
}

/// One row of a standard's table: the width `Qe` given to the less probable symbol (LPS), the
/// next row after an LPS, the next row after a more probable symbol (MPS), and 1 if an LPS
/// swaps the two symbols.
pub(super) type Row = (u16, u8, u8, u8);

/// A row together with the value of the MPS, so that the common path needs no table look-up:
/// `Qe << 16 | index after an LPS << 8 | index after an MPS`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct State(u32);

/// Every state of a machine, at index `2 * row + mps`. With 256 entries a byte needs no check.
pub(super) struct Machine([State; 256]);

impl State {
    #[inline(always)]
    pub(super) fn qe(self) -> u32 {
        self.0 >> 16
    }

    /// An MPS never swaps the symbols, so the index that follows it ends in the MPS.
    #[inline(always)]
    pub(super) fn mps(self) -> bool {
        self.0 & 1 != 0
    }
}

impl Machine {
    pub(super) const fn new(rows: &[Row]) -> Self {
        let mut states = [State(0); 256];
        let mut index = 0;
        while index < 2 * rows.len() {
            let (qe, after_lps, after_mps, swap) = rows[index / 2];
            let mps = index as u32 & 1;
            let after_lps = 2 * after_lps as u32 + (mps ^ swap as u32);
            let after_mps = 2 * after_mps as u32 + mps;
            states[index] = State((qe as u32) << 16 | after_lps << 8 | after_mps);
            index += 1;
        }
        Self(states)
    }

    /// The state of `row` with an MPS of 0.
    pub(super) const fn start(&self, row: usize) -> State {
        self.0[2 * row]
    }

    /// The state after a renormalisation caused by an LPS, or else by an MPS.
    #[inline(always)]
    pub(super) fn next(&self, state: State, lps: bool) -> State {
        self.0[usize::from((state.0 >> (8 * u32::from(lps))) as u8)]
    }
}
