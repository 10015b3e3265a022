//! Reading single weights out of the built-in files.

use crate::coefficients::{design::Design, geometry::NETWORKS, weights};

/// A file of weights, cut into the three sections that "Networks" lists.
pub(super) struct File<'a> {
    design: &'a Design,
    first_layers: &'static [u8],
    last_layers: &'static [[u8; 2]],
    predictors: &'static [[u8; 2]],
}

impl<'a> File<'a> {
    pub(super) fn of(design: &'a Design) -> Self {
        let bytes = weights::file(design.level);
        let (first_layers, rest) =
            bytes.split_at(NETWORKS * design.hidden * (4 + 4 * design.quads));
        let last_len = NETWORKS * design.hidden.next_multiple_of(16) * design.outputs();
        let (last_layers, predictors) = rest.as_chunks().0.split_at(last_len);
        Self {
            design,
            first_layers,
            last_layers,
            predictors,
        }
    }

    /// `scale` and `w[j]`.
    pub(super) fn unit(&self, network: usize, j: usize) -> (f32, Vec<i32>) {
        let len = 4 + 4 * self.design.quads;
        let bytes = &self.first_layers[(network * self.design.hidden + j) * len..][..len];
        let (scale, w) = bytes.split_first_chunk().unwrap();
        (
            f32::from_le_bytes(*scale),
            w.iter().map(|&w| i32::from(w as i8)).collect(),
        )
    }

    /// `W[o][j]`.
    pub(super) fn last(&self, network: usize, o: usize, j: usize) -> f32 {
        let sixteen = network * self.design.hidden.div_ceil(16) + j / 16;
        from_upper_half(self.last_layers[(sixteen * self.design.outputs() + o) * 16 + j % 16])
    }

    pub(super) fn predictor(&self, is_chroma: bool, k: usize, predictor: usize) -> [f32; 16] {
        let number = (64 * usize::from(is_chroma) + k) * self.design.predictors() + predictor;
        std::array::from_fn(|i| from_upper_half(self.predictors[16 * number + i]))
    }
}

fn from_upper_half([low, high]: [u8; 2]) -> f32 {
    f32::from_le_bytes([0, 0, low, high])
}
