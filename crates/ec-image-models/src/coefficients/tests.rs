use std::collections::HashMap;

use ec_simd::{Floats, Ints, LaneSet, Portable};
use geometry::{POSITIONS, Steps};

use super::distribution::Distribution;
use super::features::Features;
use super::guide::{Guide, Scratch, Source, basis};
use super::network::{Activations, Network};
use super::sideways::Addresses;
use super::symbols::Outcome;
use super::wavefront::{Band, Blocks, LAG, NO_EDGE, Window};
use super::weights::Weights;
use super::*;

const LEVELS: &[Level] = &[Level::Fast, Level::Default, Level::Max];

struct Random(fastrand::Rng);

impl Random {
    fn new(seed: u64) -> Self {
        Self(fastrand::Rng::with_seed(seed))
    }

    /// From -1 to 1.
    fn unit(&mut self) -> f32 {
        2.0 * self.0.f32() - 1.0
    }

    fn laplace(&mut self, scale: f32) -> f32 {
        let unit = self.unit();
        (unit.abs().max(1e-9).ln() * scale).copysign(unit)
    }
}

struct Picture {
    layout: Layout,
    planes: Vec<Vec<Block>>,
}

impl Picture {
    fn new(
        mcus: (usize, usize),
        sampling: &[(usize, usize)],
        step: u16,
        mut value: impl FnMut(usize) -> i16,
    ) -> Self {
        let components = sampling
            .iter()
            .map(|&(h, v)| Component::new(h, v, [step; 64]))
            .collect();
        let plane = |&(h, v): &(usize, usize)| {
            (0..mcus.0 * h * mcus.1 * v)
                .map(|_| std::array::from_fn(&mut value))
                .collect()
        };
        Self {
            layout: Layout::new(mcus.0, components).unwrap(),
            planes: sampling.iter().map(plane).collect(),
        }
    }

    fn encode(&self, level: Level, simd: Simd) -> Vec<u8> {
        let encoder = Encoder::with_simd(level, &self.layout, simd);
        encoder.encode_all(&self.planes).unwrap()
    }

    /// Whether `coded` decodes to this picture.
    fn matches(&self, coded: &[u8], level: Level, simd: Simd) -> Result<bool, Error> {
        let mut planes = self.planes.clone();
        planes.iter_mut().for_each(|plane| plane.fill([9; 64]));
        Decoder::with_simd(level, &self.layout, coded, simd)?.decode_all(&mut planes)?;
        Ok(planes == self.planes)
    }

    fn check_everywhere(&self, levels: &[Level]) {
        for &level in levels {
            let coded = self.encode(level, Simd::Portable);
            for simd in Simd::available() {
                assert!(
                    simd == Simd::Portable || self.encode(level, simd) == coded,
                    "{level:?} on {simd:?}"
                );
                assert!(
                    self.matches(&coded, level, simd).unwrap(),
                    "{level:?} on {simd:?}"
                );
            }
        }
    }
}

fn photo_like(random: &mut Random) -> impl FnMut(usize) -> i16 {
    |zigzag| random.laplace(12.0 / (1 + zigzag * zigzag / 3) as f32) as i16
}

#[test]
fn every_instruction_set_writes_the_same_bytes_for_any_sampling() {
    let mut random = Random::new(1);
    for (mcus, sampling) in [
        ((3, 17), &[(2, 2), (1, 1), (1, 1)][..]),
        // Groups of lanes take turns to rest.
        ((1, 25), &[(1, 1), (1, 1)]),
        ((1, 1), &[(1, 1)]),
        ((1, 6), &[(4, 3), (2, 3), (1, 1), (3, 2), (1, 2)]),
    ] {
        Picture::new(mcus, sampling, 6, photo_like(&mut random)).check_everywhere(LEVELS);
    }
}

#[test]
fn every_instruction_set_writes_the_same_bytes_for_extreme_coefficients() {
    let mut random = Random::new(2);
    for step in [0, 1, 65_535] {
        let extreme = |_| match random.0.u8(..6) {
            0 => i16::MIN,
            1 => i16::MAX,
            2 => 0,
            _ => random.0.i16(..) >> random.0.u8(..16),
        };
        Picture::new((4, 3), &[(2, 1), (1, 1), (1, 1)], step, extreme).check_everywhere(LEVELS);
    }
}

#[test]
fn impossible_shapes_are_refused_and_the_widest_is_not() {
    let layout = |wide, h, count| Layout::new(wide, vec![Component::new(h, 1, [1; 64]); count]);
    for (wide, h, count) in [
        (0, 1, 1),
        (8193, 1, 1),
        (1, 0, 1),
        (1, 5, 1),
        (1, 1, 0),
        (1, 1, 256),
    ] {
        assert!(layout(wide, h, count).is_err());
    }
    let (pair, blocks) = (layout(2, 1, 2).unwrap(), vec![[1; 64]; 4 * 8192]);
    for lens in [&[2][..], &[2, 4], &[3, 3], &[2, 2, 2]] {
        let planes: Vec<_> = lens.iter().map(|&len| &blocks[..len]).collect();
        assert!(encode(Level::Fast, &pair, &planes).is_err(), "{lens:?}");
    }
    let too_tall = Encoder::new(Level::Fast, &pair).encode_stripe(&[&blocks[..34]; 2], &[]);
    assert!(too_tall.is_err());

    let (widest, mut decoded) = (layout(8192, 4, 1).unwrap(), vec![[0; 64]; blocks.len()]);
    let coded = encode(Level::Fast, &widest, &[&blocks]).unwrap();
    decode(Level::Fast, &widest, &coded, &mut [&mut decoded]).unwrap();
    assert!(decoded == blocks);
}

#[test]
fn independent_values_cost_little_more_than_their_entropy() {
    let (mut random, mut counts) = (Random::new(3), [[0_u32; 256]; 64]);
    let picture = Picture::new((240, 64), &[(1, 1)], 4, |zigzag| {
        let value = (random.laplace(2.0) + random.laplace(2.0)).round() as i16;
        counts[zigzag][usize::from(value as u8)] += 1;
        value
    });
    let entropy: f64 = counts
        .iter()
        .map(|counts| ec_models::entropy(counts) * 240.0 * 64.0 / 8.0)
        .sum();
    // Long enough for more than one chunk of the coder.
    let coded = picture.encode(Level::Default, Simd::best());
    assert!(
        (entropy..1.05 * entropy).contains(&(coded.len() as f64)),
        "{} against {entropy}",
        coded.len()
    );
    assert!(
        picture
            .matches(&coded, Level::Default, Simd::best())
            .unwrap()
    );
    let picture = Picture::new((600, 16), &[(1, 1)], 4, |_| 1);
    assert!(
        picture
            .matches(
                &picture.encode(Level::Fast, Simd::best()),
                Level::Fast,
                Simd::best()
            )
            .unwrap()
    );
}

/// Saved with `earlier` and then with 2.
fn resaved(earlier: f32, random: &mut Random) -> Picture {
    Picture::new((24, 18), &[(1, 1)], 2, |zigzag| {
        let value = (random.laplace(30.0 / (1 + zigzag / 4) as f32) / earlier).round() * earlier;
        ((value + random.unit() * 0.6) / 2.0).round() as i16
    })
}

#[test]
fn the_earlier_quantiser_is_found_and_only_where_there_is_one() {
    let mut random = Random::new(4);
    let look = |picture: &Picture| {
        Detector::new(&picture.layout)
            .look(&[&picture.planes[0]])
            .to_vec()
    };
    for earlier in [5, 7, 12] {
        assert_eq!(
            look(&resaved(f32::from(earlier), &mut random))[0][..12],
            [earlier; 12]
        );
    }
    assert!(look(&resaved(0.01, &mut random)).is_empty());
}

#[test]
fn a_resaved_picture_comes_back_with_its_outliers() {
    let mut picture = resaved(7.0, &mut Random::new(5));
    (picture.planes[0][3], picture.planes[0][400]) = ([i16::MIN; 64], [i16::MAX; 64]);
    picture.check_everywhere(&[Level::Default]);
    let [fast, default] =
        [Level::Fast, Level::Default].map(|level| picture.encode(level, Simd::best()).len());
    assert!(5 * default < 4 * fast, "{default} against {fast}");
}

#[test]
fn damage_never_panics_and_a_cut_is_an_error() {
    let mut random = Random::new(6);
    let (small, large) = (
        Picture::new((2, 2), &[(1, 1); 3], 6, photo_like(&mut random)),
        resaved(7.0, &mut random),
    );
    for (picture, stride) in [(small, 3), (large, 331)] {
        let coded = picture.encode(Level::Default, Simd::best());
        for at in (0..coded.len()).step_by(stride) {
            assert!(
                picture
                    .matches(&coded[..at], Level::Default, Simd::best())
                    .is_err()
            );
            let mut damaged = coded.clone();
            damaged[at] ^= 0x14;
            assert!(
                !matches!(
                    picture.matches(&damaged, Level::Default, Simd::best()),
                    Ok(true)
                ),
                "byte {at}"
            );
        }
    }
}

fn random_floats(random: &mut Random, count: usize, spread: f32) -> Vec<Floats<Portable>> {
    (0..count)
        .map(|_| Floats::from_array(Portable, std::array::from_fn(|_| random.unit() * spread)))
        .collect()
}

#[test]
fn cumulative_probabilities_never_fall() {
    let mut random = Random::new(7);
    for design in LEVELS.iter().map(|&level| Design::of(level)) {
        let (outputs, predictions) = (
            random_floats(&mut random, 32, 12.0),
            random_floats(&mut random, 7, 40.0),
        );
        let distribution =
            Distribution::new(&design, &outputs, &predictions, Floats::zero(Portable));
        let below = |value: i32| distribution.below(&design, Floats::splat(Portable, value as f32));
        for value in -4000..4000 {
            assert!(
                (below(value + 1) - below(value))
                    .bits()
                    .below(0)
                    .lanes()
                    .is_empty(),
                "{value}"
            );
        }
    }
}

#[test]
fn gradients_match_finite_differences() {
    let (mut random, design) = (Random::new(8), Design::of(Level::Max));
    let (mut outputs, predictions) = (
        random_floats(&mut random, 32, 0.3),
        random_floats(&mut random, 7, 1.0),
    );
    let distribution =
        |outputs: &[_]| Distribution::new(&design, outputs, &predictions, Floats::zero(Portable));
    let (values, all) = ((Ints::indices(Portable) & 3) - 1, Ints::splat(Portable, -1));
    let log_probability = |outputs: &[_], lane| {
        let distribution = distribution(outputs);
        let bin = distribution.below(&design, values.float() + 1.0)
            - distribution.below(&design, values.float());
        (bin.lane(lane) * (1.0 - distribution.end.lane(lane))).ln()
    };
    let mut gradients = vec![Floats::zero(Portable); 32];
    distribution(&outputs).gradient(
        &design,
        &Outcome {
            asked: all,
            coded: all,
            values,
        },
        &predictions,
        &outputs,
        &mut gradients,
    );
    for output in 0..design.share_output(design.parts) {
        let (lower, original) = (outputs[output] - 0.01, outputs[output]);
        for lane in 0..16 {
            outputs[output] = lower;
            let before = log_probability(&outputs, lane);
            outputs[output] = lower + 0.02;
            let (slope, gradient) = (
                (log_probability(&outputs, lane) - before) / 0.02,
                gradients[output].lane(lane),
            );
            // The gradient treats the piecewise linear powers of two as exact ones.
            let is_power = (0..2).any(|part| {
                [0, design.scale_output(part), design.share_output(part)].contains(&output)
            });
            let allowed = 0.01 + slope.abs() * if is_power { 0.5 } else { 0.03 };
            assert!(
                (slope - gradient).abs() < allowed,
                "output {output}: {gradient} against {slope}"
            );
        }
        outputs[output] = original;
    }
}

#[test]
fn a_guide_is_the_transform_of_the_averaged_pixels() {
    let mut random = Random::new(9);
    let low = |zigzag: usize| POSITIONS[zigzag].row().max(POSITIONS[zigzag].column()) < 4;
    let picture = Picture::new((1, 1), &[(2, 2), (1, 1)], 3, |zigzag| {
        i16::from(low(zigzag)) * (random.unit() * 50.0) as i16
    });
    let pixel = |x: usize, y: usize| -> f32 {
        let terms = POSITIONS.iter().zip(picture.planes[0][y / 8 * 2 + x / 8]);
        terms
            .map(|(at, value)| {
                3.0 * f32::from(value) * basis(at.column(), x % 8) * basis(at.row(), y % 8)
            })
            .sum()
    };
    let (guide, mut blocks) = (
        Guide::new(&picture.layout.components, 0, 1).unwrap(),
        Blocks::new(Portable),
    );
    let source = Source {
        guide: &guide,
        plane: &picture.planes[0],
        steps: &Steps::new([3; 64]),
        width: 2,
        addresses: Addresses {
            first: 0,
            stride: 0,
            lanes: LaneSet::from_bits(1),
        },
    };
    source.read(&mut Scratch::new(Portable), &mut blocks);
    for at in POSITIONS {
        let term = |index: usize| {
            pixel(index % 16, index / 16) / 4.0
                * basis(at.column(), index % 16 / 2)
                * basis(at.row(), index / 32)
        };
        assert!((blocks.values[at.cell()].lane(0) - (0..256).map(term).sum::<f32>()).abs() < 0.01);
    }
    assert!((basis(3, 5) - 0.5 * (33.0 * std::f32::consts::PI / 16.0).cos()).abs() < 1e-6);
    assert_eq!(
        POSITIONS.map(|at| (8 * at.row() + at.column()) as u8),
        ec_jpeg_entropy::block::ZIGZAG
    );
}

/// Steps through a band as the model does, without learning, and compares each lane with `plain`.
fn check_forward_pass(level: Level, component: usize, random: &mut Random) {
    let (design, zero) = (Design::of(level), Floats::zero(Portable));
    let weights = Weights::built_in(&design);
    let steps = Steps::new(std::array::from_fn(|k| random.0.u16(1..8 + k as u16)));
    let band = Band {
        top: 0,
        rows: 3,
        width: 5,
        is_first: true,
    };
    let (mut window, mut features) = (Window::new(Portable, 0), Features::new(Portable));
    features.start_band(level, component, &steps);
    window.start_band(&NO_EDGE, false);
    let mut finished = HashMap::<(isize, isize), plain::Block>::new();
    let mut wide = [[0.0; 64]; 3];

    for step in 0..band.steps() {
        window.advance(&NO_EDGE);
        window.start_step(band, step);
        let place = |lane: usize| ((step - LAG * lane) as isize, lane as isize);
        let mut guides = [[plain::Grid::default(); 2]; 16];
        let mut passes = Vec::new();
        for lane in window.active.lanes() {
            for value in guides[lane]
                .iter_mut()
                .flat_map(|grid| grid.0.as_flattened_mut())
            {
                *value = random.laplace(20.0);
            }
            let (x, y) = place(lane);
            let around = [(x - 1, y), (x, y - 1), (x - 1, y - 1), (x + 1, y - 1)];
            let around = around.map(|place| finished.get(&place));
            let pass = plain::Pass::new(level, component, steps.size, around, guides[lane]);
            passes.push((lane, random.0.usize(1..90), pass));
        }
        for (index, blocks) in features.guides.iter_mut().enumerate() {
            for at in POSITIONS {
                let values = guides.map(|pair| pair[index].0[at.row()][at.column()]);
                blocks.values[at.cell()] = Floats::from_array(Portable, values);
            }
        }
        features.start_block(level, &mut window);
        for blocks in &mut features.guides {
            blocks.summarise(64, &steps, false);
        }

        for (k, at) in POSITIONS.into_iter().enumerate() {
            features.gather(&design, &window, &weights.predictors, at);
            let (index, quads) = (
                at.network(features.class()),
                &features.quads[..design.quads],
            );
            let (activations, mut outputs) = (
                &mut Activations::new(Portable),
                vec![zero; design.outputs()],
            );
            match &weights.network {
                Network::Deep(deep) => {
                    deep.forward(&design, index, quads, activations, &mut outputs)
                }
                Network::Shallow(shallow) => {
                    shallow.forward(index, quads, activations, &mut outputs)
                }
            }
            let base = features.base(&window, at);
            let tuned = Distribution::new(&design, &outputs, &features.predictions, base);

            let (mut values, mut coded) = ([0; 16], [0; 16]);
            for &mut (lane, length, ref mut pass) in &mut passes {
                wide[lane][k] = pass.widen(k, wide[lane][k]);
                if k >= length {
                    continue;
                }
                let plain = pass.predict(k, wide[lane][k]);
                let of = |all: &[Floats<Portable>]| -> Vec<f32> {
                    all.iter().map(|x| x.lane(lane)).collect()
                };
                let count = design.predictions;
                assert_eq!(of(&features.predictions[..count]), plain.p[..count]);
                let bytes = quads.iter().flat_map(|quad| quad.lane(lane).to_le_bytes());
                assert_eq!(bytes.map(i32::from).collect::<Vec<_>>(), plain.inputs);
                assert_eq!(of(&outputs), plain.output);
                assert_eq!(
                    of(&[tuned.end, tuned.mean, tuned.dead_zone, tuned.shape]),
                    [plain.end, plain.mean, plain.dead, plain.shape]
                );
                for (part, plain) in tuned.parts.iter().zip(&plain.parts) {
                    assert_eq!(of(&[part.mean, part.inverse_scale, part.share]), plain);
                }
                (values[lane], coded[lane]) = (random.laplace(30.0 / (1 + k) as f32) as i32, -1);
                pass.record(k, values[lane] as f32, &plain);
            }
            let [values, coded] = [values, coded].map(|lanes| Ints::read(Portable, &lanes));
            let outcome = Outcome {
                asked: coded,
                coded,
                values,
            };
            features.record(&design, &mut window, at, &outcome, tuned.mean);
        }
        window.own.summarise(64, &steps, level == Level::Fast);
        for (lane, _, pass) in passes {
            finished.insert(place(lane), pass.finish());
        }
    }
}

#[test]
fn the_forward_pass_matches_the_plain_version() {
    let mut random = Random::new(10);
    for &level in LEVELS {
        for component in 0..3 {
            check_forward_pass(level, component, &mut random);
        }
    }
}
