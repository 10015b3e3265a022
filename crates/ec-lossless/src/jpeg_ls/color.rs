//! The reversible colour transforms of HP's encoder. They are not in T.87.

use crate::Plane;

/// The start of the APP8 segment that names a transform.
pub(super) const TAG: &[u8] = b"mrfx";

/// A way to take out what red, green and blue have in common. All sums wrap around.
/// A fourth component stays as it is.
#[doc(alias("HP1", "HP2", "HP3", "mrfx"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ColorTransform {
    /// `R - G`, `G`, `B - G`.
    Hp1 = 1,
    /// `R - G`, `G`, `B - (R + G) / 2`.
    Hp2 = 2,
    /// `G + (B - G + R - G) / 4`, `B - G`, `R - G`.
    Hp3 = 3,
}

impl ColorTransform {
    pub(super) fn from_id(id: u8) -> Option<Self> {
        [Self::Hp1, Self::Hp2, Self::Hp3]
            .into_iter()
            .find(|&transform| transform as u8 == id)
    }

    /// `mask` is the largest sample, one less than a power of two.
    pub(super) fn apply(self, planes: &mut [Plane], mask: u16) {
        let half = i32::from(mask / 2) + 1;
        let wrap = |value: i32| value & i32::from(mask);
        map_pixels(planes, mask, |[r, g, b]| match self {
            Self::Hp1 => [r - g + half, g, b - g + half],
            Self::Hp2 => [r - g + half, g, b - ((r + g) >> 1) + half],
            Self::Hp3 => {
                let (blue, red) = (wrap(b - g + half), wrap(r - g + half));
                [g + ((blue + red) >> 2) - half / 2, blue, red]
            }
        });
    }

    pub(super) fn undo(self, planes: &mut [Plane], mask: u16) {
        let half = i32::from(mask / 2) + 1;
        let wrap = |value: i32| value & i32::from(mask);
        map_pixels(planes, mask, |[first, second, third]| match self {
            Self::Hp1 => [first + second - half, second, third + second - half],
            Self::Hp2 => {
                let r = wrap(first + second - half);
                [r, second, third + ((r + second) >> 1) - half]
            }
            Self::Hp3 => {
                let g = first - ((second + third) >> 2) + half / 2;
                [third + g - half, g, second + g - half]
            }
        });
    }
}

fn map_pixels(planes: &mut [Plane], mask: u16, map: impl Fn([i32; 3]) -> [i32; 3]) {
    let [first, second, third, ..] = planes else {
        unreachable!("callers check for three or four components");
    };
    for ((a, b), c) in first
        .samples
        .iter_mut()
        .zip(&mut second.samples)
        .zip(&mut third.samples)
    {
        [*a, *b, *c] = map([*a, *b, *c].map(i32::from)).map(|value| value as u16 & mask);
    }
}
