//! The matches that an encoder could have chosen at each place of the plain bytes.

use super::syntax::{MIN_MATCH, WINDOW};
use crate::lossless_scans::common_len;

/// Places count from beyond the window, so that an empty bucket is out of reach.
const FIRST_PLACE: u32 = WINDOW as u32 + 1;
/// The places that are linked at a time.
const STRETCH: usize = 2048;
/// The places that are remembered: a power of two that holds a window and a stretch.
const CHAIN: usize = 2 * WINDOW;

pub(super) struct Candidates<'a> {
    plain: &'a [u8],
    /// For each place, how far back its three bytes last came within the window; 0 if they did not.
    links: Vec<u16>,
}

impl<'a> Candidates<'a> {
    pub(super) fn new(plain: &'a [u8]) -> Self {
        let bucket_bits = (plain.len().max(1).ilog2() + 2).clamp(12, 17);
        let mut latest = vec![0_u32; 1 << bucket_bits];
        // For each recent place, its bytes and the place before it in their bucket.
        let mut chain = vec![[0_u32; 2]; CHAIN];
        let mut links = vec![0; plain.len()];
        let (mut place, mut crowded) = (FIRST_PLACE, [0; STRETCH]);
        for start in (0..plain.len()).step_by(STRETCH) {
            // In dense data one bucket in five is in use, at random. Listing those places first
            // spares a branch that could not be predicted.
            let mut count = 0;
            for &[a, b, c] in plain[start..].array_windows().take(STRETCH) {
                let key = u32::from_le_bytes([0, a, b, c]);
                let bucket = key.wrapping_mul(0x9E37_79B1) >> (32 - bucket_bits);
                let earlier = std::mem::replace(&mut latest[bucket as usize], place);
                chain[place as usize % CHAIN] = [key, earlier];
                crowded[count % STRETCH] = place;
                count += usize::from(place - earlier <= WINDOW as u32);
                place += 1;
            }
            for &place in &crowded[..count] {
                let [key, mut earlier] = chain[place as usize % CHAIN];
                links[(place - FIRST_PLACE) as usize] = loop {
                    let [its_key, before] = chain[earlier as usize % CHAIN];
                    if (its_key == key) | (place - before > WINDOW as u32) {
                        break (place - earlier) as u16 * u16::from(its_key == key);
                    }
                    earlier = before;
                };
            }
        }
        Self { plain, links }
    }

    /// The first place from `at` on that has a candidate, or else `end`.
    pub(super) fn next_place(&self, at: usize, end: usize) -> usize {
        let links = &self.links[at..end];
        let empty = links
            .as_chunks::<8>()
            .0
            .iter()
            .take_while(|&&links| links == [0; 8])
            .count();
        at + 8 * empty
            + links[8 * empty..]
                .iter()
                .take_while(|&&link| link == 0)
                .count()
    }

    /// The distances of the candidates at `at`, nearest first.
    #[inline]
    pub(super) fn distances(&self, at: usize) -> impl Iterator<Item = usize> {
        let mut distance = 0;
        std::iter::from_fn(move || {
            let link = usize::from(self.links[at - distance]);
            distance += link;
            (link > 0 && distance <= WINDOW).then_some(distance)
        })
    }

    /// Whether the candidate at `distance` matches for `len` bytes.
    #[inline]
    pub(super) fn reaches(&self, at: usize, distance: usize, len: usize) -> bool {
        let (here, there) = (
            &self.plain[at..][..len],
            &self.plain[at - distance..][..len],
        );
        here[len - 1] == there[len - 1] && common_len(here, there) == len
    }

    /// The length and distance of the longest of the `depth` nearest candidates, up to `max_len`.
    /// Of equals it is the nearest. Zeros if there is none.
    #[inline]
    pub(super) fn longest(&self, at: usize, max_len: usize, depth: usize) -> (usize, usize) {
        if max_len < MIN_MATCH {
            return (0, 0);
        }
        let (here, mut best) = (&self.plain[at..][..max_len], (0, 0));
        for distance in self.distances(at).take(depth) {
            let there = &self.plain[at - distance..];
            // Most candidates already fail at the one byte that would make them better.
            if there[best.0] == here[best.0] {
                let len = common_len(here, there);
                best = if len > best.0 { (len, distance) } else { best };
                if len == max_len {
                    break;
                }
            }
        }
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_candidates_are_all_earlier_places_with_the_same_three_bytes() {
        let mut random = fastrand::Rng::with_seed(1);
        let plain: Vec<u8> = (0..3 * WINDOW).map(|_| random.u8(..24) * 7).collect();
        let candidates = Candidates::new(&plain);
        for at in (0..plain.len() - 2).step_by(211) {
            let is_same = |&distance: &usize| plain[at..at + 3] == plain[at - distance..][..3];
            assert!(
                candidates
                    .distances(at)
                    .eq((1..=WINDOW.min(at)).filter(is_same))
            );
        }
    }
}
