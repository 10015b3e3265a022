use core::fmt;

use crate::storage::Storage;
use crate::{Block, Frame};

/// The blocks of one component, in raster order, with those that only fill an MCU.
#[derive(Clone)]
pub struct Plane {
    blocks: Storage,
    width: usize,
    height: usize,
    pub(crate) quantisers: Option<[u16; 64]>,
}

impl Plane {
    /// All the blocks of a component of `frame`, set to zero.
    ///
    /// # Panics
    ///
    /// If there is no such component.
    pub fn new(frame: &Frame, component: usize) -> Self {
        Self::with_rows(frame, component, frame.mcus().1)
    }

    /// As [`new`](Self::new), for a stripe of `mcu_rows` rows of MCUs.
    ///
    /// # Panics
    ///
    /// If there is no such component.
    pub fn with_rows(frame: &Frame, component: usize, mcu_rows: usize) -> Self {
        let (h, v) = frame.sampling(component);
        let (width, height) = (frame.mcus().0 * h, mcu_rows * v);
        Self {
            blocks: Storage::zeroed(width * height),
            width,
            height,
            quantisers: None,
        }
    }

    /// Blocks in a row.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Rows of blocks.
    pub fn height(&self) -> usize {
        self.height
    }

    /// Every block.
    pub fn blocks(&self) -> &[Block] {
        self.blocks.get()
    }

    /// Every block, to change.
    pub fn blocks_mut(&mut self) -> &mut [Block] {
        self.blocks.get_mut()
    }

    /// One row of blocks.
    ///
    /// # Panics
    ///
    /// If `y` is not below the height.
    pub fn row(&self, y: usize) -> &[Block] {
        &self.blocks()[y * self.width..][..self.width]
    }

    /// The component's quantisers in zig-zag order, if it was read from a file that has them.
    pub fn quantisers(&self) -> Option<&[u16; 64]> {
        self.quantisers.as_ref()
    }
}

/// Planes are equal if their blocks are.
impl PartialEq for Plane {
    fn eq(&self, other: &Self) -> bool {
        self.width == other.width && self.blocks() == other.blocks()
    }
}

impl Eq for Plane {}

impl fmt::Debug for Plane {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Plane({} x {} blocks)", self.width, self.height)
    }
}
