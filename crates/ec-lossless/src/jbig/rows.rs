//! Coding one row of pixels.
//!
//! Most of a page is white, where pixel after pixel has context 0. One look at the rows above
//! tells how long that lasts, and the QM coder takes the whole run in a step.

use alloc::vec;
use alloc::vec::Vec;

use ec_arith::binary::{BinaryDecoder, BinaryEncoder, qm};

use super::{Options, Template};

/// Where the adaptive pixel lies from the pixel being coded. Zero for both means its home.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(super) struct Offset {
    pub(super) left: i8,
    pub(super) up: u8,
}

/// Pixels that one load of the rows above serves.
const SPAN: usize = 48;

/// A row with white margins, so that a word can be loaded around any pixel.
#[derive(Clone, PartialEq, Eq)]
struct Row(Vec<u8>);

impl Row {
    fn white(width: usize) -> Self {
        Self(vec![0; 1 + width.div_ceil(8) + 8])
    }

    fn pixels(&mut self) -> &mut [u8] {
        let end = self.0.len() - 8;
        &mut self.0[1..end]
    }

    /// At least 57 pixels, with pixel `x - back` in the top bit.
    #[inline(always)]
    fn window(&self, x: usize, back: usize) -> u64 {
        let bit = x + 8 - back;
        let word = self.0[bit / 8..]
            .first_chunk()
            .expect("the margin holds a word");
        u64::from_be_bytes(*word) << (bit % 8)
    }

    /// Sets the `count` pixels before `end` from the low bits of `pixels`.
    #[inline(always)]
    fn put(&mut self, end: usize, pixels: u64, count: usize) {
        let bit = end + 8 - count;
        let word = self.0[bit / 8..]
            .first_chunk_mut()
            .expect("the margin holds a word");
        *word = (u64::from_be_bytes(*word) | pixels << (64 - count) >> (bit % 8)).to_be_bytes();
    }
}

/// The pixels around the one being coded.
struct Neighbours {
    /// The two rows above, from three pixels to the left.
    above: [u64; 2],
    /// The row so far, with the latest pixel in bit 0.
    left: u64,
}

impl Neighbours {
    #[inline(always)]
    fn context(&self, template: Template) -> usize {
        let [near, far] = self.above;
        (match template {
            Template::ThreeLines => far >> 52 & 0x380 | near >> 56 & 0x7C | self.left & 3,
            Template::TwoLines => near >> 54 & 0x3F0 | self.left & 0xF,
        }) as usize
    }

    #[inline(always)]
    fn advance(&mut self, pixel: bool) {
        self.above = self.above.map(|row| row << 1);
        self.left = self.left << 1 | u64::from(pixel);
    }

    /// Tells whether a run of context 0 starts here that is worth a division. `reach` marks the
    /// pixels on the left that must be white.
    #[inline(always)]
    fn is_white(&self, reach: u64) -> bool {
        (self.above[0] | self.above[1]) >> 52 | self.left & reach == 0
    }

    /// For how many white pixels the context stays 0.
    #[inline(always)]
    fn white_run(&self) -> usize {
        (self.above[0] | self.above[1]).leading_zeros() as usize - 5
    }
}

/// What the coder remembers from row to row.
pub(super) struct RowCoder {
    width: usize,
    options: Options,
    contexts: [qm::Context; 1024],
    adaptive: Offset,
    was_typical: bool,
    /// Rows coded since the last reset.
    y: usize,
    row: Row,
    above: [Row; 2],
}

impl RowCoder {
    pub(super) fn new(width: usize, options: &Options) -> Self {
        Self {
            width,
            options: options.clone(),
            contexts: [qm::Context::INITIAL; 1024],
            adaptive: Offset::default(),
            was_typical: false,
            y: 0,
            row: Row::white(width),
            above: [Row::white(width), Row::white(width)],
        }
    }

    pub(super) fn move_adaptive_pixel(&mut self, offset: Offset) {
        self.adaptive = offset;
    }

    pub(super) fn encode(&mut self, encoder: &mut qm::Encoder, pixels: &[u8]) {
        self.row.pixels().copy_from_slice(pixels);
        if self.options.typical_prediction {
            let typical = self.row == self.above[0];
            let unchanged = typical == self.was_typical;
            encoder.encode(self.typical_context(), unchanged);
            self.was_typical = typical;
        }
        match self.options.template {
            _ if self.was_typical => {}
            Template::ThreeLines => self.encode_pixels(encoder, Template::ThreeLines),
            Template::TwoLines => self.encode_pixels(encoder, Template::TwoLines),
        }
        self.next_row();
    }

    /// Appends one row to `image`, which holds the rows before it.
    pub(super) fn decode(&mut self, decoder: &mut qm::Decoder, image: &mut Vec<u8>) {
        if self.options.typical_prediction {
            self.was_typical ^= !decoder.decode(self.typical_context());
        }
        self.row.0.fill(0);
        match (self.options.template, self.adaptive) {
            _ if self.was_typical => self.row.0.copy_from_slice(&self.above[0].0),
            (Template::ThreeLines, Offset { left: 0, up: 0 }) => {
                self.decode_pixels(decoder, 3, |near| near.context(Template::ThreeLines));
            }
            (Template::TwoLines, Offset { left: 0, up: 0 }) => {
                self.decode_pixels(decoder, 15, |near| near.context(Template::TwoLines));
            }
            (
                template,
                Offset {
                    left: left @ ..=63,
                    up: 0,
                },
            ) => {
                self.decode_pixels(decoder, ((1 << left) - 1) | 15, |near| {
                    moved_context(near, template, near.left >> (left - 1) & 1 != 0)
                });
            }
            _ => self.decode_with_far_pixel(decoder, image),
        }
        image.extend_from_slice(self.row.pixels());
        self.next_row();
    }

    /// The decision on a typical row shares the context of one rare pattern.
    fn typical_context(&mut self) -> &mut qm::Context {
        match self.options.template {
            Template::ThreeLines => &mut self.contexts[0x0E5],
            Template::TwoLines => &mut self.contexts[0x195],
        }
    }

    fn next_row(&mut self) {
        self.above.swap(0, 1);
        core::mem::swap(&mut self.above[0], &mut self.row);
        self.y += 1;
    }

    #[inline(always)]
    fn neighbours(&self, x: usize, left: u64) -> Neighbours {
        Neighbours {
            above: [self.above[0].window(x, 3), self.above[1].window(x, 3)],
            left,
        }
    }

    #[inline(always)]
    fn encode_pixels(&mut self, encoder: &mut qm::Encoder, template: Template) {
        const REACH: u64 = 15;
        let (mut x, mut left) = (0, 0);
        while x < self.width {
            let mut near = self.neighbours(x, left);
            let mut pixels = self.row.window(x, 0);
            let end = self.width.min(x + SPAN);
            if near.is_white(REACH) && pixels >> 63 == 0 {
                let run = near
                    .white_run()
                    .min(end - x)
                    .min(pixels.leading_zeros() as usize);
                encoder.encode_run(&mut self.contexts[0], false, run as u32);
                x += run;
                continue;
            }
            loop {
                let pixel = pixels >> 63 != 0;
                encoder.encode(&mut self.contexts[near.context(template)], pixel);
                near.advance(pixel);
                pixels <<= 1;
                x += 1;
                if x == end || near.is_white(REACH) {
                    break;
                }
            }
            left = near.left;
        }
    }

    #[inline(always)]
    fn decode_pixels(
        &mut self,
        shared: &mut qm::Decoder,
        reach: u64,
        context: impl Fn(&Neighbours) -> usize,
    ) {
        // A local copy stays in registers.
        let mut decoder = shared.clone();
        let (mut x, mut left) = (0, 0);
        while x < self.width {
            let mut near = self.neighbours(x, left);
            let (start, end) = (x, self.width.min(x + SPAN));
            if near.is_white(reach) {
                let limit = near.white_run().min(end - x);
                let run = decoder.decode_run(&mut self.contexts[0], false, limit as u32) as usize;
                x += run;
                if run < limit {
                    (x, left) = (x + 1, 1);
                    self.row.put(x, left, 1);
                }
                continue;
            }
            loop {
                near.advance(decoder.decode(&mut self.contexts[context(&near) % 1024]));
                x += 1;
                if x == end || near.is_white(reach) {
                    break;
                }
            }
            left = near.left;
            self.row.put(x, left, x - start);
        }
        *shared = decoder;
    }

    /// The plain loop, for an adaptive pixel that [`Neighbours`] does not hold.
    fn decode_with_far_pixel(&mut self, decoder: &mut qm::Decoder, image: &[u8]) {
        let (up, stride) = (usize::from(self.adaptive.up), self.width.div_ceil(8));
        let mut left = 0;
        for x in 0..self.width {
            let column = x.wrapping_add_signed(-isize::from(self.adaptive.left));
            let byte = match up {
                _ if column >= self.width || up > self.y => 0,
                0 => self.row.pixels()[column / 8],
                _ => image[image.len() - up * stride + column / 8],
            };
            let adaptive = byte << (column % 8) >= 0x80;
            let context = moved_context(&self.neighbours(x, left), self.options.template, adaptive);
            left = left << 1 | u64::from(decoder.decode(&mut self.contexts[context]));
            self.row.put(x + 1, left, 1);
        }
    }
}

/// The context with `adaptive` in place of the adaptive pixel's home.
#[inline(always)]
fn moved_context(near: &Neighbours, template: Template, adaptive: bool) -> usize {
    let bit = match template {
        Template::ThreeLines => 2,
        Template::TwoLines => 4,
    };
    near.context(template) & !(1 << bit) | usize::from(adaptive) << bit
}
