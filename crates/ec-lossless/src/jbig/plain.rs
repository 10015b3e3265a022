//! JBIG's coding of the lowest layer, a pixel at a time, to be read beside ITU-T T.82.
//!
//! `rows.rs` is the tuned twin, and the tests hold it to the bytes written here. Decoding is the
//! same walk: a context holds only pixels that come before the one being coded.

use alloc::vec::Vec;

use ec_arith::binary::{BinaryEncoder, qm};

use super::Template;
use crate::Bitmap;

/// Where a pixel lies from the one being coded: to the right, and down.
pub(super) type Offset = (isize, isize);

/// Where the adaptive (AT) pixel is until an ATMOVE marker moves it.
pub(super) const AT_HOME: Offset = (2, -1);

/// The model templates (6.7): ten pixels, from the highest bit of the context `CX` to the lowest.
#[rustfmt::skip]
fn template_pixels(template: Template, at: Offset) -> [Offset; 10] {
    match template {
        Template::ThreeLines => [
                      (-1, -2), (0, -2), (1, -2),
            (-2, -1), (-1, -1), (0, -1), (1, -1), at,
            (-2,  0), (-1,  0),
        ],
        Template::TwoLines => [
                      (-3, -1), (-2, -1), (-1, -1), (0, -1), (1, -1), at,
            (-4,  0), (-3,  0), (-2,  0), (-1,  0),
        ],
    }
}

/// `SLNTP` has no context of its own, but borrows that of one pattern of pixels (6.5). The digits
/// are grouped by the rows of the template.
#[allow(clippy::unusual_byte_groupings)]
fn slntp_context(template: Template) -> usize {
    match template {
        Template::ThreeLines => 0b001_11001_01,
        Template::TwoLines => 0b011001_0101,
    }
}

/// `PIX`: whether a pixel is foreground (black). Outside the image all is background.
fn pix(page: &Bitmap, x: isize, y: isize) -> bool {
    let is_inside = (0..page.width() as isize).contains(&x) && y >= 0;
    is_inside && page.row(y as usize)[x as usize / 8] & (0x80 >> (x % 8)) != 0
}

/// The whole page as one stripe data entity (`SDE`), with typical prediction on (`TPBON`).
pub(super) fn encode_stripe(page: &Bitmap, template: Template, at: Offset) -> Vec<u8> {
    let (width, height) = (page.width() as isize, page.height() as isize);
    let mut coder = qm::Encoder::new();
    let mut contexts = [qm::Context::INITIAL; 1024];
    let mut previous_lntp = true;
    for y in 0..height {
        // Typical prediction (6.5). A line is "not typical" if it differs from the one above, and
        // what is coded is whether that is the same as for the previous line.
        let lntp = (0..width).any(|x| pix(page, x, y) != pix(page, x, y - 1));
        let slntp = lntp == previous_lntp;
        coder.encode(&mut contexts[slntp_context(template)], slntp);
        previous_lntp = lntp;
        if !lntp {
            continue;
        }
        for x in 0..width {
            let mut cx = 0;
            for (dx, dy) in template_pixels(template, at) {
                cx = 2 * cx + usize::from(pix(page, x + dx, y + dy));
            }
            // The QM coder (6.8) learns the odds of black in each context.
            coder.encode(&mut contexts[cx], pix(page, x, y));
        }
    }
    let mut sde = coder.finish();
    // ESC and SDNORM end the stripe (6.2).
    sde.extend([0xFF, 0x02]);
    sde
}
