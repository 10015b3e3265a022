//! The builders against brute force, and the bounds that theory puts on them.

use ec_huffman::{Codebook, ExtendedCode, ModifiedCode, build};
use ec_models::analysis::{Figures, Source, classify};
use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

const ROUNDING: f64 = 1e-9;

/// From 2 to `MOST` positive weights, on one of several scales so that both ties and skew occur.
#[derive(Clone, Debug)]
struct Weights<const MOST: usize>(Vec<u64>);

impl<const MOST: usize> Arbitrary for Weights<MOST> {
    fn arbitrary(random: &mut Gen) -> Self {
        let mut below = |bound: u64| u64::arbitrary(random) % bound;
        let (len, scales) = (2 + below(MOST as u64 - 1), 1 + below(12));
        Self((0..len).map(|_| (1 + below(4)) << below(scales)).collect())
    }
}

impl<const MOST: usize> Weights<MOST> {
    fn source(&self) -> Source {
        Source::from_weights(self.0.iter().copied()).unwrap()
    }

    fn cost(&self, lengths: &[usize]) -> u64 {
        self.0
            .iter()
            .zip(lengths)
            .map(|(weight, &length)| weight * length as u64)
            .sum()
    }

    /// Every assignment of lengths up to `longest` that some prefix code has.
    fn feasible_lengths(&self, radix: u64, longest: usize) -> Vec<Vec<usize>> {
        let mut partial = vec![(Vec::new(), radix.pow(longest as u32))];
        for _ in &self.0 {
            let longer = partial
                .iter()
                .flat_map(|(lengths, room): &(Vec<usize>, u64)| {
                    (1..=longest).filter_map(move |length| {
                        let room = room.checked_sub(radix.pow((longest - length) as u32))?;
                        Some(([&lengths[..], &[length]].concat(), room))
                    })
                });
            partial = longer.collect();
        }
        partial.into_iter().map(|(lengths, _)| lengths).collect()
    }
}

fn check(property: impl Testable) {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(100, 5))
        .tests(300)
        .quickcheck(property);
}

/// The figures of a code, which must be prefix-free.
fn figures(source: &Source, code: &Codebook) -> Figures {
    assert!(classify(code.codewords()).is_prefix_free());
    let figures = Figures::new(source, &code.lengths(), code.radix()).unwrap();
    assert!(figures.kraft_sum().is_satisfied());
    figures
}

/// Whether H <= L < H + `slack`.
fn is_within(figures: &Figures, slack: f64) -> bool {
    (-ROUNDING..slack).contains(&(figures.average_length() - figures.entropy()))
}

#[test]
fn huffman_is_optimal_and_min_variance_the_most_even_in_any_radix() {
    fn property(weights: Weights<6>, radix: u8) {
        let (source, radix) = (weights.source(), 2 + u32::from(radix % 3));
        let score = |lengths: &[usize]| {
            let squares: Vec<usize> = lengths.iter().map(|length| length * length).collect();
            (weights.cost(lengths), weights.cost(&squares))
        };
        let feasible = weights.feasible_lengths(radix.into(), weights.0.len() - 1);
        let best = feasible.iter().map(|lengths| score(lengths)).min().unwrap();
        assert_eq!(
            score(&build::huffman(&source, radix).unwrap().lengths()).0,
            best.0
        );
        assert_eq!(
            score(&build::min_variance(&source, radix).unwrap().lengths()),
            best
        );
        for lengths in feasible.iter().step_by(7) {
            let compact = Figures::new(&source, lengths, radix).unwrap().is_compact();
            assert_eq!(compact, weights.cost(lengths) == best.0);
        }
    }
    check(property as fn(_, _));
}

#[test]
fn package_merge_is_optimal_under_its_limit() {
    fn property(weights: Weights<7>, longest: u8) {
        let (source, longest) = (weights.source(), 1 + longest % 4);
        let feasible = weights.feasible_lengths(2, longest.into());
        let best = feasible.iter().map(|lengths| weights.cost(lengths)).min();
        let code = build::limited(&source, longest.into()).ok();
        assert_eq!(
            code.as_ref().map(|code| weights.cost(&code.lengths())),
            best
        );
        if let Some(code) = code {
            figures(&source, &code);
            assert!(feasible.contains(&code.lengths()));
        }
    }
    check(property as fn(_, _));
}

#[test]
fn hu_tucker_is_the_best_of_all_ordered_trees() {
    fn property(weights: Weights<40>) {
        // best[i][j] is the cost of the best tree over the symbols i..j, by trying every root.
        let n = weights.0.len();
        let mut best = vec![vec![0; n + 1]; n];
        for i in (0..n).rev() {
            for j in i + 2..=n {
                let parts = (i + 1..j)
                    .map(|cut| best[i][cut] + best[cut][j])
                    .min()
                    .unwrap();
                best[i][j] = parts + weights.0[i..j].iter().sum::<u64>();
            }
        }
        let code = build::hu_tucker(&weights.source());
        assert_eq!(weights.cost(&code.lengths()), best[0][n]);
        assert!(code.codewords().is_sorted());
        assert!(is_within(&figures(&weights.source(), &code), 2.0));
    }
    check(property as fn(_));
}

#[test]
fn codes_are_within_one_digit_of_the_entropy() {
    fn property(weights: Weights<60>, radix: u8) {
        let (source, radix) = (weights.source(), 2 + u32::from(radix % 35));
        for builder in [build::huffman, build::min_variance, build::shannon] {
            assert!(is_within(
                &figures(&source, &builder(&source, radix).unwrap()),
                1.0
            ));
        }
        assert!(is_within(
            &figures(&source, &build::shannon_fano(&source)),
            1.0
        ));
    }
    check(property as fn(_, _));
}

#[test]
fn huffman_meets_gallagers_bound() {
    fn property(weights: Weights<60>) -> bool {
        let source = weights.source();
        let likeliest = source.probabilities().fold(0.0, f64::max);
        is_within(
            &figures(&source, &build::huffman(&source, 2).unwrap()),
            likeliest + 0.086,
        )
    }
    check(property as fn(_) -> _);
}

#[test]
fn the_nth_extension_is_within_one_nth_of_the_entropy() {
    fn property(weights: Weights<4>, n: u8) {
        let (source, n) = (weights.source(), 1 + u32::from(n % 5));
        let code = ExtendedCode::new(&source, n, 2).unwrap();
        let blocks = figures(&source.extension(n).unwrap(), code.codebook());
        let n = f64::from(n);
        assert!((blocks.entropy() / n - source.entropy()).abs() < ROUNDING);
        assert!((-ROUNDING..1.0 / n).contains(&(blocks.average_length() / n - source.entropy())));
    }
    check(property as fn(_, _));
}

#[test]
fn modified_huffman_meets_its_bound() {
    fn property(weights: Weights<60>) -> bool {
        let source = weights.source();
        let code = ModifiedCode::new(&source);
        let threshold = 0.5f64.powi(code.raw_length() as i32);
        let rare: f64 = source.probabilities().filter(|&p| p <= threshold).sum();
        is_within(
            &figures(&source, &code.to_codebook()),
            1.0 - rare.powf(rare).log2(),
        )
    }
    check(property as fn(_) -> _);
}

fn text(code: &Codebook) -> Vec<String> {
    code.codewords().iter().map(ToString::to_string).collect()
}

#[test]
fn shannon_and_fano_give_their_known_codes() {
    let source = Source::from_weights([15u8, 7, 6, 6, 5]).unwrap();
    assert_eq!(
        text(&build::shannon(&source, 2).unwrap()),
        ["00", "011", "100", "101", "110"]
    );
    assert_eq!(
        text(&build::shannon_fano(&source)),
        ["00", "01", "10", "110", "111"]
    );
}

fn every_code(source: &Source) -> [Codebook; 6] {
    [
        build::huffman(source, 2).unwrap(),
        build::min_variance(source, 3).unwrap(),
        build::limited(source, 200).unwrap(),
        build::shannon(source, 36).unwrap(),
        build::shannon_fano(source),
        build::hu_tucker(source),
    ]
}

#[test]
fn a_lone_symbol_gets_one_digit_and_impossible_ones_none() {
    for code in every_code(&Source::from_weights([0u8, 9, 0]).unwrap()) {
        assert_eq!(text(&code), ["", "0", ""]);
    }
}

#[test]
fn the_largest_weights_do_not_overflow() {
    let source = Source::from_weights((0..120).map(|power| 1u128 << power).chain([1])).unwrap();
    let codes = every_code(&source);
    assert_eq!(codes[0].lengths()[0], 120);
    assert!(
        codes
            .iter()
            .all(|code| is_within(&figures(&source, code), 2.0))
    );
}
