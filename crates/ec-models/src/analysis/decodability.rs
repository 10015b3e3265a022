//! Whether a code can be decoded, by the test of Sardinas and Patterson (1953).

use alloc::collections::{BTreeSet, BinaryHeap};
use alloc::vec::Vec;
use core::cmp::Reverse;

/// How decodable a set of codewords is, from worst to best. Numbers are places in that set.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Class {
    /// Two symbols share a codeword.
    Singular(Ambiguity),
    /// The codewords differ, but some string can be split into them in two ways.
    Ambiguous(Ambiguity),
    /// Every string has at most one reading, but a decoder must look ahead to find it.
    UniquelyDecodable {
        /// A codeword that begins another.
        prefix: usize,
        /// That other codeword.
        longer: usize,
    },
    /// No codeword begins another, so each is known as soon as it ends: an instantaneous code.
    PrefixFree,
}

impl Class {
    /// Whether all codewords differ.
    pub fn is_non_singular(&self) -> bool {
        !matches!(self, Self::Singular(_))
    }

    /// Whether different messages always give different strings.
    pub fn is_uniquely_decodable(&self) -> bool {
        self.ambiguity().is_none()
    }

    /// Whether no codeword begins another.
    pub fn is_prefix_free(&self) -> bool {
        *self == Self::PrefixFree
    }

    /// The proof that the code is not uniquely decodable, if it is not.
    pub fn ambiguity(&self) -> Option<&Ambiguity> {
        match self {
            Self::Singular(ambiguity) | Self::Ambiguous(ambiguity) => Some(ambiguity),
            Self::UniquelyDecodable { .. } | Self::PrefixFree => None,
        }
    }
}

/// Two different messages that are coded as the same string.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Ambiguity {
    readings: [Vec<usize>; 2],
}

impl Ambiguity {
    fn new(mut readings: [Vec<usize>; 2]) -> Self {
        readings.sort();
        Self { readings }
    }

    /// The two messages, as places in the set of codewords.
    pub fn readings(&self) -> [&[usize]; 2] {
        [&self.readings[0], &self.readings[1]]
    }

    /// The string itself, given the codewords that were classified.
    pub fn string<T: Clone>(&self, codewords: &[impl AsRef<[T]>]) -> Vec<T> {
        let words = self.readings[0]
            .iter()
            .filter_map(|&symbol| codewords.get(symbol));
        words.flat_map(AsRef::as_ref).cloned().collect()
    }
}

/// Classifies codewords over any alphabet, by the test of Sardinas and Patterson.
///
/// The witness in [`Class::Ambiguous`] is a shortest ambiguous string.
///
/// ```
/// use ec_models::analysis::classify;
///
/// let codewords = ["0", "01", "10"].map(str::as_bytes);
/// let class = classify(&codewords);
/// let ambiguity = class.ambiguity().unwrap();
/// assert_eq!(ambiguity.string(&codewords), b"010");
/// assert_eq!(ambiguity.readings(), [[0, 2], [1, 0]]);
/// ```
#[doc(
    alias = "Sardinas-Patterson",
    alias = "unique decodability",
    alias = "dangling suffix"
)]
pub fn classify<T: Ord>(codewords: &[impl AsRef<[T]>]) -> Class {
    let mut sorted: Vec<(&[T], usize)> = codewords.iter().map(AsRef::as_ref).zip(0..).collect();
    sorted.sort();
    if let Some(pair) = sorted.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Class::Singular(Ambiguity::new([[pair[0].1].into(), [pair[1].1].into()]));
    }
    if let Some(&([], empty)) = sorted.first() {
        return Class::Ambiguous(Ambiguity::new([[empty].into(), [empty, empty].into()]));
    }
    // In dictionary order a codeword comes directly before those that it begins.
    let Some(pair) = sorted
        .windows(2)
        .find(|pair| pair[1].0.starts_with(pair[0].0))
    else {
        return Class::PrefixFree;
    };
    match shortest_ambiguity(&sorted) {
        Some(ambiguity) => Class::Ambiguous(ambiguity),
        None => Class::UniquelyDecodable {
            prefix: pair[0].1,
            longer: pair[1].1,
        },
    }
}

/// One codeword added to one of two readings of the same string.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Move {
    previous: Option<usize>,
    symbol: usize,
    /// Whether the reading that took the codeword is now the longer one.
    overtakes: bool,
}

/// Runs two readings against each other, always extending the shorter. All that matters about
/// such a race is the dangling suffix by which one leads, and there are finitely many of those.
/// Taking the shortest string first makes the first tie a shortest witness.
fn shortest_ambiguity<T: Ord>(sorted: &[(&[T], usize)]) -> Option<Ambiguity> {
    let mut races = BinaryHeap::new();
    for &(word, symbol) in sorted {
        races.push(Reverse((
            word.len(),
            word,
            Move {
                previous: None,
                symbol,
                overtakes: true,
            },
        )));
    }
    let lengths: BTreeSet<usize> = sorted.iter().map(|entry| entry.0.len()).collect();
    let mut moves = Vec::new();
    let mut seen = BTreeSet::new();
    while let Some(Reverse((length, lead, last))) = races.pop() {
        let opening = last.previous.is_none();
        if !opening && !seen.insert((lead.len(), lead)) {
            continue;
        }
        let previous = Some(moves.len());
        moves.push(last);
        if lead.is_empty() {
            return Some(replay(&moves));
        }
        // The second reading must open with a shorter codeword, or the two would be the same.
        for &split in lengths.range(..=lead.len() - usize::from(opening)) {
            if let Ok(place) = sorted.binary_search_by_key(&&lead[..split], |entry| entry.0) {
                let step = Move {
                    previous,
                    symbol: sorted[place].1,
                    overtakes: false,
                };
                races.push(Reverse((length, &lead[split..], step)));
            }
        }
        if !opening {
            let after = &sorted[sorted.partition_point(|entry| entry.0 <= lead)..];
            for &(word, symbol) in after.iter().take_while(|entry| entry.0.starts_with(lead)) {
                let rest = &word[lead.len()..];
                let step = Move {
                    previous,
                    symbol,
                    overtakes: true,
                };
                races.push(Reverse((length + rest.len(), rest, step)));
            }
        }
    }
    None
}

/// The two readings that end with the last of `moves`.
fn replay(moves: &[Move]) -> Ambiguity {
    let chain = core::iter::successors(moves.last(), |step| Some(&moves[step.previous?]));
    let mut readings = [Vec::new(), Vec::new()];
    let mut behind = 0;
    for step in chain.collect::<Vec<_>>().into_iter().rev() {
        readings[behind].push(step.symbol);
        behind ^= usize::from(step.overtakes);
    }
    Ambiguity::new(readings)
}

#[cfg(test)]
mod tests {
    use alloc::vec;

    use super::*;

    /// The length of the shortest string of up to `longest` bits that has two readings.
    fn shortest_by_enumeration(codewords: &[Vec<u8>], longest: usize) -> Option<usize> {
        let mut strings: Vec<Vec<Vec<u8>>> = vec![vec![vec![]]];
        for length in 1..=longest {
            let mut level = Vec::new();
            for word in codewords.iter().filter(|word| word.len() <= length) {
                level.extend(
                    strings[length - word.len()]
                        .iter()
                        .map(|s| [&s[..], word].concat()),
                );
            }
            if level.iter().collect::<BTreeSet<_>>().len() < level.len() {
                return Some(length);
            }
            strings.push(level);
        }
        None
    }

    #[test]
    fn agrees_with_enumeration_on_every_small_code() {
        let word = |n: u32| {
            (0..n.ilog2())
                .map(|bit| (n >> bit & 1) as u8)
                .collect::<Vec<u8>>()
        };
        for set in (1u32..1 << 14).filter(|set| set.count_ones() <= 4) {
            let code: Vec<_> = (0..14)
                .filter(|i| set >> i & 1 == 1)
                .map(|i| word(i + 2))
                .collect();
            let class = classify(&code);
            let witness = class.ambiguity().map(|ambiguity| {
                let [first, second] = ambiguity.readings();
                let other: Vec<u8> = second.iter().flat_map(|&s| code[s].clone()).collect();
                assert_ne!(first, second);
                assert_eq!(ambiguity.string(&code), other);
                other.len()
            });
            assert_eq!(witness, shortest_by_enumeration(&code, 11), "{code:?}");
            let begins = |a: &Vec<u8>| code.iter().any(|b| a != b && b.starts_with(a));
            assert_eq!(class.is_prefix_free(), !code.iter().any(begins), "{code:?}");
        }
    }

    #[test]
    fn long_codewords_are_no_burden() {
        let long = [vec![0u8; 20_000], vec![1]].concat();
        assert_eq!(
            classify(&[long, vec![0]]),
            Class::UniquelyDecodable {
                prefix: 1,
                longer: 0
            }
        );
    }

    #[test]
    fn degenerate_sets() {
        assert_eq!(classify(&[b""; 0]), Class::PrefixFree);
        assert!(!classify(&[b""]).is_uniquely_decodable());
        assert!(!classify(&[b"a", b"a"]).is_non_singular());
    }
}
