//! The last few rows of a plane.

/// Rows kept: the one being coded, three above it, and the two by which other planes lag. Those six
/// are rounded up to a power of two, so that the ring's remainder is a mask.
const KEPT: usize = 8;

/// Samples kept beyond each end of a row, so that no neighbour needs a test.
const MARGIN: usize = 4;

/// A column and a row.
pub(super) type Place = (usize, usize);

/// Columns to the right and rows down.
pub(super) type Offset = (i8, i8);

/// What later rows and planes see of a plane.
pub(super) struct History {
    /// The samples after the colour transform.
    pub(super) values: Rows,
    /// The sizes of their errors.
    pub(super) errors: Rows,
}

/// A ring of rows, each padded to whole blocks. It starts as zeros.
pub(super) struct Rows {
    samples: Vec<i32>,
    width: usize,
    stride: usize,
}

impl Rows {
    pub(super) fn new(width: usize, block_len: usize) -> Self {
        let stride = width.next_multiple_of(block_len) + 2 * MARGIN;
        Self {
            samples: vec![0; KEPT * stride],
            width,
            stride,
        }
    }

    #[inline(always)]
    fn index(&self, (x, y): Place, (dx, dy): Offset) -> usize {
        y.wrapping_add_signed(dy.into()) % KEPT * self.stride
            + (x + MARGIN).wrapping_add_signed(dx.into())
    }

    /// The `B` samples that start at `offset` from `place`.
    #[inline(always)]
    pub(super) fn block<const B: usize>(&self, place: Place, offset: Offset) -> &[i32; B] {
        self.samples[self.index(place, offset)..]
            .first_chunk()
            .expect("rows hold whole blocks")
    }

    #[inline(always)]
    pub(super) fn get(&self, place: Place, offset: Offset) -> i32 {
        self.samples[self.index(place, offset)]
    }

    /// The sums of the blocks at `offsets`.
    #[inline(always)]
    pub(super) fn sum<const B: usize>(&self, place: Place, offsets: &[Offset]) -> [i32; B] {
        let mut sums = [0; B];
        for &offset in offsets {
            for (sum, sample) in sums.iter_mut().zip(self.block::<B>(place, offset)) {
                *sum += sample;
            }
        }
        sums
    }

    #[inline(always)]
    pub(super) fn set_block(&mut self, place: Place, block: &[i32]) {
        let start = self.index(place, (0, 0));
        self.samples[start..][..block.len()].copy_from_slice(block);
    }

    /// Puts the sample above the first of row `y` into the left margin, for want of a better one.
    pub(super) fn start_row(&mut self, y: usize) {
        let (start, above) = (
            y % KEPT * self.stride,
            self.samples[self.index((0, y), (0, -1))],
        );
        self.samples[start..][..MARGIN].fill(above);
    }

    /// Repeats the ends of row `y` into its margins, and the first row into the rows above it.
    pub(super) fn end_row(&mut self, y: usize) {
        let row = &mut self.samples[y % KEPT * self.stride..][..self.stride];
        let (first, last) = (row[MARGIN], row[MARGIN + self.width - 1]);
        row[..MARGIN].fill(first);
        row[MARGIN + self.width..].fill(last);
        if y == 0 {
            for other in 1..KEPT {
                self.samples.copy_within(..self.stride, other * self.stride);
            }
        }
    }
}
