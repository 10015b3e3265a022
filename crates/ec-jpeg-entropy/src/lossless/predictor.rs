//! The predictors of T.81 Table H.1.

/// How a sample is predicted from `a` on its left, `b` above it and `c` above `a`.
///
/// The first row uses `a`, and the first column `b`. Halves are rounded down.
#[doc(alias("DPCM", "selection value"))]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Predictor {
    /// Always 0. The standard keeps this for hierarchical files, so few decoders accept it.
    None = 0,
    /// `a`
    Left = 1,
    /// `b`
    Above = 2,
    /// `c`
    Corner = 3,
    /// `a + b - c`
    Plane = 4,
    /// `a + (b - c) / 2`
    LeftAndSlope = 5,
    /// `b + (a - c) / 2`
    AboveAndSlope = 6,
    /// `(a + b) / 2`
    Average = 7,
}

/// Runs `$body` with `$predict` bound to a function of `(a, b, c)`, so that each predictor gets a
/// loop of its own.
macro_rules! with_formula {
    ($predictor:expr, |$predict:ident| $body:expr) => {
        with_formula!($predictor, $predict, $body, None Left Above Corner Plane LeftAndSlope AboveAndSlope Average)
    };
    ($predictor:expr, $predict:ident, $body:expr, $($name:ident)*) => {
        match $predictor {
            $(Predictor::$name => {
                let $predict = |a, b, c| Predictor::$name.predict(a, b, c);
                $body
            })*
        }
    };
}

impl Predictor {
    /// The predictor with this selection value, 0 to 7.
    pub fn from_number(number: u8) -> Option<Self> {
        use Predictor::*;
        let all = [
            None,
            Left,
            Above,
            Corner,
            Plane,
            LeftAndSlope,
            AboveAndSlope,
            Average,
        ];
        all.get(usize::from(number)).copied()
    }

    /// The prediction, modulo 2^16.
    #[inline(always)]
    pub fn predict(self, a: u16, b: u16, c: u16) -> u16 {
        let [a, b, c] = [a, b, c].map(i32::from);
        (match self {
            Self::None => 0,
            Self::Left => a,
            Self::Above => b,
            Self::Corner => c,
            Self::Plane => a + b - c,
            Self::LeftAndSlope => a + ((b - c) >> 1),
            Self::AboveAndSlope => b + ((a - c) >> 1),
            Self::Average => (a + b) >> 1,
        }) as u16
    }

    /// The predictor for a row, and the prediction of its first sample. `mask` is the largest sample.
    fn for_row(self, above: &[u16], is_first: bool, mask: u16) -> (Self, u16) {
        match self {
            Self::None => (self, 0),
            _ if is_first => (Self::Left, mask / 2 + 1),
            _ => (self, above[0]),
        }
    }

    /// Writes each sample of `row` less its prediction. In a first row, `above` is ignored.
    pub(super) fn subtract(
        self,
        above: &[u16],
        is_first: bool,
        mask: u16,
        row: &[u16],
        differences: &mut [u16],
    ) {
        let (predictor, start) = self.for_row(above, is_first, mask);
        differences[0] = row[0].wrapping_sub(start);
        let pairs = row.iter().zip(&row[1..]).zip(above.iter().zip(&above[1..]));
        with_formula!(predictor, |predict| {
            for (difference, ((&a, &x), (&c, &b))) in differences[1..].iter_mut().zip(pairs) {
                *difference = x.wrapping_sub(predict(a, b, c));
            }
        });
    }

    /// The inverse of [`subtract`](Self::subtract). Sums wrap at `mask` or else at 2^16.
    pub(super) fn add(
        self,
        above: &[u16],
        is_first: bool,
        mask: u16,
        wraps_early: bool,
        differences: &[u16],
        row: &mut [u16],
    ) {
        let (predictor, start) = self.for_row(above, is_first, mask);
        let mask = if wraps_early { mask } else { u16::MAX };
        let mut a = differences[0].wrapping_add(start) & mask;
        row[0] = a;
        let inputs = differences[1..].iter().zip(above.iter().zip(&above[1..]));
        with_formula!(predictor, |predict| {
            for (sample, (&difference, (&c, &b))) in row[1..].iter_mut().zip(inputs) {
                a = difference.wrapping_add(predict(a, b, c)) & mask;
                *sample = a;
            }
        });
    }
}
