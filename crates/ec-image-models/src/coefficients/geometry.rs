//! Where each zig-zag position lies in its block, and which network serves it.

/// A block is laid out in rows with a margin of zeros, so that looking two places
/// up or left, or one down or right, needs no test.
pub(super) const ROW_CELLS: usize = 10;
/// Two rows of margin, eight of values and one of margin. A row's two cells of margin on the left
/// are also the right margin of the row before, so the last row needs one cell more.
pub(super) const CELLS: usize = 11 * ROW_CELLS + 1;

/// The index of a coefficient in that layout.
#[inline(always)]
pub(super) fn cell(row: usize, column: usize) -> usize {
    (row + 2) * ROW_CELLS + column + 2
}

/// The cell of DC.
pub(super) const DC: usize = 2 * ROW_CELLS + 2;

/// The first component is taken for luma and all others for chroma.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Luma,
    Chroma,
}

/// Chroma positions from here on are rare, and share a network along each diagonal.
const FIRST_SHARED: usize = 21;
const FIRST_SHARED_DIAGONAL: usize = 6;
/// One for each luma position, each early chroma position, and each later of chroma's 15 diagonals.
pub(super) const NETWORKS: usize = 64 + FIRST_SHARED + (15 - FIRST_SHARED_DIAGONAL);

/// One of the 64 coefficients of a block.
#[derive(Clone, Copy)]
pub(super) struct Position {
    zigzag: u8,
    row: u8,
    column: u8,
}

/// In zig-zag order.
pub(super) static POSITIONS: [Position; 64] = {
    let mut positions = [Position {
        zigzag: 0,
        row: 0,
        column: 0,
    }; 64];
    let (mut zigzag, mut cell) = (0, 0);
    while zigzag < 64 {
        let (diagonal, along) = (cell / 8, cell % 8);
        if along <= diagonal && diagonal - along < 8 {
            let (row, column) = if diagonal % 2 == 1 {
                (along, diagonal - along)
            } else {
                (diagonal - along, along)
            };
            positions[zigzag as usize] = Position {
                zigzag,
                row,
                column,
            };
            zigzag += 1;
        }
        cell += 1;
    }
    positions
};

impl Position {
    #[inline(always)]
    pub(super) fn zigzag(self) -> usize {
        usize::from(self.zigzag % 64)
    }

    #[inline(always)]
    pub(super) fn row(self) -> usize {
        usize::from(self.row % 8)
    }

    #[inline(always)]
    pub(super) fn column(self) -> usize {
        usize::from(self.column % 8)
    }

    #[inline(always)]
    pub(super) fn cell(self) -> usize {
        cell(self.row(), self.column())
    }

    /// The cell of a neighbour.
    #[inline(always)]
    pub(super) fn offset(self, down: isize, right: isize) -> usize {
        self.cell()
            .wrapping_add_signed(down * ROW_CELLS as isize + right)
    }

    #[inline(always)]
    pub(super) fn network(self, class: Class) -> usize {
        match class {
            Class::Luma => self.zigzag(),
            Class::Chroma if self.zigzag() < FIRST_SHARED => 64 + self.zigzag(),
            Class::Chroma => 64 + FIRST_SHARED + self.row() + self.column() - FIRST_SHARED_DIAGONAL,
        }
    }
}

/// How many positions hold or touch the first `length`: up to the end of the next diagonal.
#[inline(always)]
pub(super) fn reach(length: usize) -> usize {
    const DIAGONAL_ENDS: [u8; 15] = [3, 6, 10, 15, 21, 28, 36, 43, 49, 54, 58, 61, 63, 64, 64];
    let last = POSITIONS[length.saturating_sub(1)];
    usize::from(DIAGONAL_ENDS[last.row() + last.column()])
}

/// A component's quantiser steps, in zig-zag order.
#[derive(Clone, Copy)]
pub(super) struct Steps {
    pub(super) size: [f32; 64],
    pub(super) inverse: [f32; 64],
}

impl Steps {
    /// A broken table may hold zeros; they count as 1.
    pub(super) fn new(quantisers: [u16; 64]) -> Self {
        let size = quantisers.map(|step| f32::from(step.max(1)));
        Self {
            size,
            inverse: size.map(f32::recip),
        }
    }
}
