//! The probability estimator of the Q-coder family: a state machine that moves only when the
//! coder renormalises.

/// One row of a standard's table: the width `Qe` given to the less probable symbol (LPS), the
/// next row after an LPS, the next row after a more probable symbol (MPS), and 1 if an LPS
/// swaps the two symbols.
pub(super) type Row = (u16, u8, u8, u8);

/// A row together with the value of the MPS, so that the common path needs no table look-up.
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
