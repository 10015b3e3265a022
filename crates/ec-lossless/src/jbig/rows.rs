//! Coding one row of the lowest layer, which in a sequential file is the only one (T.82 6.5, 6.7).
//!
//! The plain twin is `src/jbig/plain.rs`, which fetches ten pixels for each context. Here the rows
//! slide through words, and a context is a few shifts and masks. Also, most of a page is white,
//! where pixel after pixel has context 0. One look at the rows above tells how long that lasts, and
//! the QM coder takes the whole run in a step.

use alloc::vec::Vec;

use ec_arith::binary::{BinaryDecoder, BinaryEncoder, qm};

use super::adaptive::Offset;
use super::padded::{Row, SPAN};
use super::{Options, Template};

/// The pixels around the one being coded.
struct Neighbours {
    /// The two rows above, the nearer first. Bit 63 is the pixel three to the left, so bit 60 is
    /// straight above.
    above: [u64; 2],
    /// The row so far, with the latest pixel in bit 0.
    left: u64,
    /// The row from a moved adaptive pixel on, or 0 where that is not needed.
    moved: u64,
}

impl Neighbours {
    #[inline(always)]
    fn context(&self, template: Template) -> usize {
        let [near, far] = self.above;
        // Three lines: bits 61..=59 of `far` go to 9..=7, and 62..=58 of `near` to 6..=2.
        // Two lines: bits 63..=58 of `near` go to 9..=4.
        (match template {
            Template::ThreeLines => far >> 52 & 0x380 | near >> 56 & 0x7C | self.left & 3,
            Template::TwoLines => near >> 54 & 0x3F0 | self.left & 0xF,
        }) as usize
    }

    /// The context with `adaptive` in place of the adaptive pixel's home.
    #[inline(always)]
    fn context_with(&self, template: Template, adaptive: bool) -> usize {
        let bit = match template {
            Template::ThreeLines => 2,
            Template::TwoLines => 4,
        };
        self.context(template) & !(1 << bit) | usize::from(adaptive) << bit
    }

    #[inline(always)]
    fn advance(&mut self, pixel: bool) {
        self.above = self.above.map(|row| row << 1);
        self.left = self.left << 1 | u64::from(pixel);
        self.moved <<= 1;
    }

    /// Tells whether a run of context 0 starts here that is worth the division which the QM coder
    /// needs for it: twelve white pixels above, enough for a run of seven. `reach` marks the
    /// pixels on the left that must be white.
    #[inline(always)]
    fn is_white(&self, reach: u64) -> bool {
        (self.above[0] | self.above[1] | self.moved) >> 52 | self.left & reach == 0
    }

    /// For how many white pixels the context stays 0. A template spans six columns, from three on
    /// the left to two on the right, so `n` white columns hold `n - 5` of them.
    #[inline(always)]
    fn white_run(&self) -> usize {
        (self.above[0] | self.above[1] | self.moved).leading_zeros() as usize - 5
    }
}

/// What the coder remembers from row to row.
pub(super) struct RowCoder {
    width: usize,
    options: Options,
    contexts: [qm::Context; 1024],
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
            was_typical: false,
            y: 0,
            row: Row::white(width),
            above: [Row::white(width), Row::white(width)],
        }
    }

    /// The adaptive pixel is `back` pixels to the left, or at its home for 0.
    pub(super) fn encode(&mut self, encoder: &mut qm::Encoder, back: u8, pixels: &[u8]) {
        self.row.pixels().copy_from_slice(pixels);
        if self.options.typical_prediction {
            let typical = self.row == self.above[0];
            let unchanged = typical == self.was_typical;
            encoder.encode(self.typical_context(), unchanged);
            self.was_typical = typical;
        }
        match self.options.template {
            _ if self.was_typical => {}
            template if back > 0 => self.encode_pixels(encoder, Some(back.into()), |near| {
                near.context_with(template, near.moved >> 63 != 0)
            }),
            Template::ThreeLines => {
                self.encode_pixels(encoder, None, |near| near.context(Template::ThreeLines));
            }
            Template::TwoLines => {
                self.encode_pixels(encoder, None, |near| near.context(Template::TwoLines));
            }
        }
        self.next_row();
    }

    /// Appends one row to `image`, which holds the rows before it. Returns how many pixels may
    /// have been decoded one by one.
    pub(super) fn decode(
        &mut self,
        decoder: &mut qm::Decoder,
        adaptive: Offset,
        image: &mut Vec<u8>,
    ) -> usize {
        if self.options.typical_prediction {
            self.was_typical ^= !decoder.decode(self.typical_context());
        }
        self.row.pixels().fill(0);
        match (self.options.template, adaptive.left as usize, adaptive.up) {
            _ if self.was_typical => self.row.pixels().copy_from_slice(self.above[0].pixels()),
            (Template::ThreeLines, 0, 0) => {
                self.decode_pixels(decoder, 3, None, |near| near.context(Template::ThreeLines));
            }
            (Template::TwoLines, 0, 0) => {
                self.decode_pixels(decoder, 15, None, |near| near.context(Template::TwoLines));
            }
            (template, back @ ..64, 0) => {
                self.decode_pixels(decoder, ((1 << back) - 1) | 15, None, |near| {
                    near.context_with(template, near.left >> (back - 1) & 1 != 0)
                });
            }
            // So far back, a whole span is in the row already.
            (template, back, 0) => self.decode_pixels(decoder, 15, Some(back), |near| {
                near.context_with(template, near.moved >> 63 != 0)
            }),
            _ => self.decode_with_raised_pixel(decoder, adaptive, image),
        }
        let pixels = self.row.pixels();
        image.extend_from_slice(pixels);
        let is_blank = adaptive.up == 0 && pixels.iter().fold(0, |any, byte| any | byte) == 0;
        self.next_row();
        self.width * usize::from(!self.was_typical && !is_blank)
    }

    /// A row is *typical* if it equals the one above. The decision on that (`SLNTP`) borrows the
    /// context of one rare pattern of pixels, which T.82 6.5 names.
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
    fn neighbours(&self, x: usize, left: u64, moved: Option<usize>) -> Neighbours {
        Neighbours {
            above: [self.above[0].window(x, 3), self.above[1].window(x, 3)],
            left,
            moved: moved.map_or(0, |back| self.row.window(x, back)),
        }
    }

    #[inline(always)]
    fn encode_pixels(
        &mut self,
        encoder: &mut qm::Encoder,
        moved: Option<usize>,
        context: impl Fn(&Neighbours) -> usize,
    ) {
        // The four pixels on the left, which are all that either template has in this row.
        const REACH: u64 = 15;
        let (mut x, mut left) = (0, 0);
        while x < self.width {
            let mut near = self.neighbours(x, left, moved);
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
                encoder.encode(&mut self.contexts[context(&near) % 1024], pixel);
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
        moved: Option<usize>,
        context: impl Fn(&Neighbours) -> usize,
    ) {
        // A local copy stays in registers.
        let mut decoder = shared.clone();
        let (mut x, mut left) = (0, 0);
        while x < self.width {
            let mut near = self.neighbours(x, left, moved);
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

    /// A pixel at a time, for an adaptive pixel in an earlier row.
    fn decode_with_raised_pixel(
        &mut self,
        decoder: &mut qm::Decoder,
        adaptive: Offset,
        image: &[u8],
    ) {
        let raised = adaptive.raised(image, self.width, self.y);
        let mut left = 0;
        for x in 0..self.width {
            let near = self.neighbours(x, left, None);
            let context = near.context_with(self.options.template, raised(x));
            left = left << 1 | u64::from(decoder.decode(&mut self.contexts[context]));
            self.row.put(x + 1, left, 1);
        }
    }
}
