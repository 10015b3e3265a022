//! A model of the matches that a Deflate encoder chose, given the plain bytes.
//!
//! A match can only be where three bytes have come before, which in a JPEG is one place in a
//! hundred. There the model asks whether there is one, and whether it is the longest. It imitates
//! no encoder: the habits of each, such as lazy matching or ignoring far matches of three bytes,
//! are learnt from the contexts. The same code runs in both directions.

use ec_arith::binary::range::{BitCoder, Context};

use super::candidates::Candidates;
use super::syntax::{Codes, MAX_MATCH, MIN_MATCH, Match, Split, WINDOW};
use crate::Error;

/// A match is named by its rank among at most this many candidates, or else by its distance.
const MAX_RANKED: usize = 1024;
const LENGTH_CLASSES: usize = 9;

/// Lengths 0, 3, 4, 5, 6 to 7, 8 to 15, 16 to 31, 32 to 127, and more.
fn length_class(len: usize) -> usize {
    [3, 4, 5, 6, 8, 16, 32, 128]
        .iter()
        .filter(|&&least| len >= least)
        .count()
}

/// An adaptive Elias gamma code for numbers below 2^16 - 1.
#[derive(Clone, Default)]
struct Number {
    is_longer: [Context; 15],
    bits: [[Context; 15]; 16],
}

impl Number {
    fn code(&mut self, coder: &mut impl BitCoder, number: usize) -> usize {
        let (number, mut width) = (number + 1, 0);
        while width < 15 && coder.code_in(&mut self.is_longer[width], number >> width > 1) {
            width += 1;
        }
        let append = |coded: usize, place: usize| {
            coded << 1
                | usize::from(coder.code_in(&mut self.bits[width][place], number >> place & 1 == 1))
        };
        (0..width).rev().fold(1, append) - 1
    }
}

pub(super) struct Model<'a> {
    plain: &'a [u8],
    candidates: Candidates<'a>,
    /// How many candidates the search for the longest looks at.
    depth: usize,
    /// Up to here a match may copy from an earlier section, and so needs no candidate.
    open_until: usize,
    /// By the longest candidate's length, the next place's, its distance and what it would save.
    is_match: [[[[Context; 6]; 3]; 3]; LENGTH_CLASSES],
    is_longest: [[Context; 3]; LENGTH_CLASSES],
    is_longer: [Context; LENGTH_CLASSES],
    /// Whether a length of 258 is written as symbol 284 with extra bits, and not as 285.
    is_long_way: Context,
    /// By how much a match is longer or shorter than the longest candidate.
    excess: Number,
    shortfall: [Number; LENGTH_CLASSES],
    rank: [Number; 2],
    distance: Number,
}

impl<'a> Model<'a> {
    pub(super) fn new(plain: &'a [u8], depth: usize, open_until: usize) -> Self {
        Self {
            plain,
            candidates: Candidates::new(plain),
            depth,
            open_until,
            is_match: Default::default(),
            is_longest: Default::default(),
            is_longer: Default::default(),
            is_long_way: Context::default(),
            excess: Number::default(),
            shortfall: Default::default(),
            rank: Default::default(),
            distance: Number::default(),
        }
    }

    /// Codes the matches of a block. An encoder takes them off the front of `known`; both sides
    /// get them in `found`.
    pub(super) fn code_block(
        &mut self,
        coder: &mut impl BitCoder,
        codes: &Codes,
        (mut at, end): (usize, usize),
        known: &mut &[Match],
        found: &mut Vec<Match>,
    ) -> Result<(), Error> {
        let room = |at: usize| MAX_MATCH.min(end - at);
        let mut looked_ahead = None;
        loop {
            if at >= self.open_until {
                at = self.candidates.next_place(at, end);
            }
            if at + MIN_MATCH > end {
                return Ok(());
            }
            let longest = match looked_ahead {
                Some((place, longest)) if place == at => longest,
                _ => self.candidates.longest(at, room(at), self.depth),
            };
            // No encoder puts off a match that cannot be longer.
            let next = match longest.0 < room(at) {
                true => {
                    looked_ahead
                        .insert((
                            at + 1,
                            self.candidates.longest(at + 1, room(at + 1), self.depth),
                        ))
                        .1
                        .0
                }
                false => 0,
            };
            // How much longer a match one byte later would be, which lazy matching goes by.
            let lead = next.saturating_sub(longest.0).min(2);
            let remoteness = usize::from(longest.1 > 4096) + usize::from(longest.1 > 8192);
            let (class, saving) = (length_class(longest.0), self.saving(codes, at, longest));
            let given = known.first().copied().filter(|next| next.at as usize == at);
            if !coder.code_in(
                &mut self.is_match[class][lead][remoteness][saving],
                given.is_some(),
            ) {
                at += 1;
                continue;
            }
            known.split_off_first();
            let coded = self.code_match(
                coder,
                (at, room(at)),
                longest,
                lead,
                given.unwrap_or_default(),
            );
            let coded = coded.filter(|_| !coder.is_overrun());
            let coded = coded.ok_or_else(|| Error::damaged("a Deflate match is impossible"))?;
            found.push(coded);
            at = coded.end();
        }
    }

    /// Whether the block's codes make the match dearer or cheaper than its first literals, 0 to 5.
    fn saving(&self, codes: &Codes, at: usize, (len, distance): (usize, usize)) -> usize {
        if len == 0 {
            return 0;
        }
        // A symbol without a codeword cannot have been used, so it counts as dearer than any.
        let cost = |lengths: &[u8], symbol: usize| match lengths.get(symbol) {
            Some(&length @ 1..) => i32::from(length),
            _ => 32,
        };
        let (literals, distances) = (codes.literals.lengths(), codes.distances.lengths());
        let apart: i32 = self.plain[at..][..len.min(8)]
            .iter()
            .map(|&byte| cost(literals, byte.into()))
            .sum();
        let (len, distance) = (Split::of_len(len), Split::of_distance(distance));
        let together = cost(literals, len.symbol)
            + cost(distances, distance.symbol)
            + (len.extra + distance.extra) as i32;
        [-12, -2, 0, 1, 4]
            .iter()
            .filter(|&&least| apart - together >= least)
            .count()
    }

    /// `None` if the decoded match is impossible.
    fn code_match(
        &mut self,
        coder: &mut impl BitCoder,
        (at, room): (usize, usize),
        longest: (usize, usize),
        lead: usize,
        given: Match,
    ) -> Option<Match> {
        let (class, wanted) = (
            length_class(longest.0),
            (MAX_MATCH.min(given.len.into()), given.distance.into()),
        );
        let (len, distance) = match coder
            .code_in(&mut self.is_longest[class][lead], wanted == longest)
        {
            true => longest,
            false => {
                let len = match coder.code_in(&mut self.is_longer[class], wanted.0 > longest.0) {
                    true => {
                        longest.0
                            + 1
                            + self
                                .excess
                                .code(coder, wanted.0.saturating_sub(longest.0 + 1))
                    }
                    false => longest.0.checked_sub(
                        self.shortfall[class].code(coder, longest.0.saturating_sub(wanted.0)),
                    )?,
                };
                let len = Some(len).filter(|len| (MIN_MATCH..=room).contains(len))?;
                (
                    len,
                    self.code_distance(coder, at, len, len == longest.0, wanted.1)?,
                )
            }
        };
        let is_long_way =
            len == MAX_MATCH && coder.code_in(&mut self.is_long_way, usize::from(given.len) > len);
        (1..=WINDOW).contains(&distance).then_some(Match {
            at: at as u32,
            len: len as u16 + u16::from(is_long_way),
            distance: distance as u16,
        })
    }

    /// `wanted` is 0 when decoding.
    fn code_distance(
        &mut self,
        coder: &mut impl BitCoder,
        at: usize,
        len: usize,
        is_as_long: bool,
        wanted: usize,
    ) -> Option<usize> {
        let candidates = &self.candidates;
        let up_to = |farthest: usize| {
            let near = candidates
                .distances(at)
                .take(MAX_RANKED)
                .take_while(move |&distance| distance <= farthest);
            near.filter(move |&distance| candidates.reaches(at, distance, len))
        };
        let rank = up_to(wanted).position(|distance| distance == wanted);
        match self.rank[usize::from(is_as_long)].code(coder, rank.map_or(0, |rank| rank + 1)) {
            0 => Some(self.distance.code(coder, wanted)),
            _ if rank.is_some() => Some(wanted),
            number => up_to(WINDOW).nth(number - 1),
        }
    }
}
