//! The exact and the integer coder against brute force, each other and their bounds.

use ec_arith::exact::{self, BigRational, Interval, Tag};
use ec_arith::integer::{self, Action, Decoder, Encoder, Ending};
use ec_arith::{Error, Framing, Limits};
use ec_models::analysis::Source;
use ec_models::{AdaptiveModel, StaticModel};
use quickcheck::{Arbitrary, Gen, QuickCheck, Testable};

/// Frequencies, some of them zero, and a message of up to `LONGEST` symbols that they allow.
#[derive(Clone, Debug)]
struct Case<const LONGEST: usize> {
    frequencies: Vec<u32>,
    message: Vec<usize>,
}

impl<const LONGEST: usize> Arbitrary for Case<LONGEST> {
    fn arbitrary(random: &mut Gen) -> Self {
        let mut below = |bound: usize| usize::arbitrary(random) % bound;
        let mut frequencies: Vec<u32> = (0..below(5)).map(|_| below(9) as u32).collect();
        frequencies.push(1 + below(8) as u32);
        let possible: Vec<usize> = (0..frequencies.len())
            .filter(|&s| frequencies[s] > 0)
            .collect();
        let message = (0..below(LONGEST + 1))
            .map(|_| possible[below(possible.len())])
            .collect();
        Self {
            frequencies,
            message,
        }
    }
}

impl<const LONGEST: usize> Case<LONGEST> {
    fn source(&self) -> Source {
        Source::from_weights(self.frequencies.iter().copied()).unwrap()
    }

    fn interval(&self) -> Interval {
        let mut encoder = exact::Encoder::new();
        self.message
            .iter()
            .for_each(|&symbol| encoder.encode(&self.source(), symbol).unwrap());
        encoder.finish()
    }
}

fn model(frequencies: &[u32]) -> StaticModel {
    StaticModel::new(frequencies).unwrap()
}

fn check(property: impl Testable) {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(100, 5))
        .tests(300)
        .quickcheck(property);
}

/// Whether every continuation of `tag` lies in `interval`.
fn holds_continuations(interval: &Interval, tag: &Tag, radix: u32) -> bool {
    let last_digit = BigRational::from_integer(radix.into()).pow(-(tag.digits().len() as i32));
    interval.low() <= tag.value() && tag.value() + last_digit <= interval.high()
}

#[test]
fn the_shortest_tags_are_those_that_a_search_finds() {
    fn property(case: Case<2>, radix: u8) {
        let (interval, radix) = (case.interval(), 2 + u32::from(radix % 3));
        let tags = (0..).flat_map(|len| {
            (0..radix.pow(len)).map(move |n| {
                let digits = (0..len)
                    .rev()
                    .map(|place| (n / radix.pow(place) % radix) as u8);
                Tag::new(digits.collect(), radix).unwrap()
            })
        });
        let inside = interval.low()..interval.high();
        let point = tags
            .clone()
            .skip(1)
            .find(|tag| inside.contains(&tag.value()));
        assert_eq!(interval.shortest_point(radix).ok(), point);
        let prefix_free = tags
            .clone()
            .find(|tag| holds_continuations(&interval, tag, radix));
        assert_eq!(interval.shortest_prefix_free(radix).ok(), prefix_free);
    }
    check(property as fn(_, _));
}

#[test]
fn prefix_free_tags_decode_and_are_within_two_digits_of_the_information() {
    fn property(case: Case<40>, radix: u8, binary: bool) {
        let radix = if binary { 2 } else { 2 + u32::from(radix % 35) };
        let (interval, source) = (case.interval(), case.source());
        let bits: f64 = case
            .message
            .iter()
            .map(|&s| -source.probability(s).log2())
            .sum();
        assert!((interval.information() - bits).abs() < 1e-9);
        let settled = interval.settled_digits(radix).unwrap();
        for tag in [
            interval.shortest_prefix_free(radix),
            interval.truncated_midpoint(radix),
        ] {
            let tag = tag.unwrap();
            let excess = tag.digits().len() as f64 - bits / f64::from(radix).log2();
            assert!((-1e-9..2.0).contains(&excess));
            assert!(holds_continuations(&interval, &tag, radix));
            assert!(tag.digits().starts_with(settled.digits()));
            let mut decoder = exact::Decoder::new(&tag.value()).unwrap();
            assert!(
                case.message
                    .iter()
                    .all(|&symbol| decoder.decode(&source) == symbol)
            );
        }
    }
    check(property as fn(_, _, _));
}

#[test]
fn the_integer_coder_round_trips_at_every_precision_whatever_follows() {
    fn property(case: Case<200>, precision: u8, lower_limit: bool, after: bool) {
        let mut model = model(&case.frequencies);
        let precision = (u32::from(precision) % 65).max(integer::least_precision(&model));
        let ending = if lower_limit {
            Ending::LowerLimit
        } else {
            Ending::TwoBits
        };
        let mut encoder = Encoder::new(precision).unwrap().with_ending(ending);
        let (mut bytes, mut sent, mut received) = (Vec::new(), Vec::new(), Vec::new());
        for &symbol in &case.message {
            let trace = |step: integer::Step| sent.push((step.action, step.interval, step.pending));
            encoder.encode_traced(&mut model, symbol, trace).unwrap();
            bytes.extend(encoder.take_bytes());
        }
        let len = encoder.finished_bit_len();
        bytes.extend(encoder.finish());
        assert_eq!(bytes.len() as u64, len.div_ceil(8));
        if after {
            *bytes.last_mut().unwrap() |= (1 << (len.next_multiple_of(8) - len)) - 1;
            bytes.extend([0xFF; 9]);
        }
        let mut decoder = Decoder::new(&bytes, precision).unwrap();
        for &symbol in &case.message {
            let trace =
                |step: integer::Step| received.push((step.action, step.interval, step.pending));
            assert_eq!(decoder.decode_traced(&mut model, trace), Ok(symbol));
        }
        assert_eq!(sent, received);
    }
    check(property as fn(_, _, _, _));
}

#[test]
fn without_rounding_the_integer_code_lies_in_the_exact_interval() {
    fn property(mut case: Case<8>) {
        // Eight shares of 64 take 48 bits, so a precision of 64 never rounds.
        case.frequencies
            .push(64 - case.frequencies.iter().sum::<u32>());
        let (mut model, mut encoder) = (model(&case.frequencies), Encoder::new(64).unwrap());
        case.message
            .iter()
            .for_each(|&symbol| encoder.encode(&mut model, symbol).unwrap());
        let len = encoder.finished_bit_len() as usize;
        let bits: String = encoder
            .finish()
            .iter()
            .map(|byte| format!("{byte:08b}"))
            .collect();
        assert!(holds_continuations(
            &case.interval(),
            &Tag::parse(&bits[..len], 2).unwrap(),
            2
        ));
        assert!(len as f64 <= case.interval().information() + 2.0);
    }
    check(property as fn(_));
}

#[test]
fn the_lower_limit_is_sent_whole_with_the_pending_bits_after_its_first() {
    let mut model = model(&[13, 32, 19]);
    let mut encoder = Encoder::new(6).unwrap().with_ending(Ending::LowerLimit);
    // This sends 1, and leaves [8, 36) with two bits pending.
    [2, 0]
        .into_iter()
        .for_each(|symbol| encoder.encode(&mut model, symbol).unwrap());
    assert_eq!(encoder.finish(), [0b1011_0100, 0]);
}

#[test]
fn pending_bits_may_outnumber_any_register() {
    let (mut model, mut encoder) = (model(&[1, 2, 1]), Encoder::new(6).unwrap());
    let mut last = None;
    (0..1000).for_each(|_| {
        encoder
            .encode_traced(&mut model, 1, |step| last = Some(step))
            .unwrap()
    });
    assert_eq!(
        last.map(|step| (step.action, step.pending)),
        Some((Action::MiddleHalf, 1000))
    );
    assert_eq!(
        encoder.finish(),
        [&[0x7F][..], &[0xFF; 124], &[0xC0]].concat()
    );
}

#[test]
fn a_symbol_that_could_vanish_is_refused() {
    // The narrowest interval at 6 bits is 18 wide.
    assert_eq!(
        [17, 18].map(|rest| integer::least_precision(&model(&[1, rest]))),
        [6, 7]
    );
    assert_eq!(integer::least_precision(&model(&[1, u32::MAX - 1])), 34);
    let refusal = Err(Error::PrecisionTooLow {
        symbol: 0,
        needed: 7,
    });
    assert_eq!(
        Encoder::new(6).unwrap().encode(&mut model(&[1, 18]), 0),
        refusal
    );
    let unused = integer::encode(
        &[1],
        &mut model(&[1, 18]),
        6,
        Framing::GammaLength,
        &mut vec![],
    );
    assert_eq!(unused, refusal);
    assert!(Encoder::new(5).is_err() && Decoder::new(&[], 65).is_err());
}

#[test]
fn every_framing_round_trips() {
    fn property(mut case: Case<60>) {
        let end = case.frequencies.len();
        case.frequencies.push(1);
        let adaptive = AdaptiveModel::new(end + 1).unwrap();
        let known = Framing::KnownLength(case.message.len());
        for framing in [known, Framing::GammaLength, Framing::EndSymbol(end)] {
            let (mut ours, mut exacts, limits) = (Vec::new(), Vec::new(), Limits::default());
            integer::encode(&case.message, &mut adaptive.clone(), 20, framing, &mut ours).unwrap();
            let decoded = integer::decode(&ours, &mut adaptive.clone(), 20, framing, &limits);
            assert_eq!(decoded.as_ref(), Ok(&case.message));

            exact::encode(&case.message, &case.source(), framing, &mut exacts).unwrap();
            let decode = |bytes: &[u8]| exact::decode(bytes, &case.source(), framing, &limits);
            assert_eq!(decode(&exacts), decoded);
            assert_eq!(decode(&[&exacts[..], &[0xFF; 99]].concat()), decoded);
            assert!(exacts.pop().is_none() || decode(&exacts) != decoded);
        }
    }
    check(property as fn(_));
}

#[test]
fn a_message_must_agree_with_its_framing() {
    let encode = |framing| integer::encode(&[0, 1], &mut model(&[1, 1]), 8, framing, &mut vec![]);
    assert_eq!(
        encode(Framing::KnownLength(3)),
        Err(Error::WrongLength {
            expected: 3,
            actual: 2
        })
    );
    assert_eq!(encode(Framing::EndSymbol(1)), Err(Error::EarlyEndSymbol(1)));
    assert_eq!(
        encode(Framing::EndSymbol(2)),
        Err(Error::ImpossibleSymbol(2))
    );
}

#[test]
fn endless_messages_stop_at_the_input_or_the_limit() {
    let mut limits = Limits::default();
    (limits.max_symbols, limits.max_exact_symbols) = (100, 100);
    let too_many = Error::TooManySymbols { limit: 100 };
    for (frequencies, input, framing, error) in [
        (
            [1, 1],
            &[0u8; 4][..],
            Framing::EndSymbol(1),
            Error::UnexpectedEnd,
        ),
        (
            [1, 1],
            &[0; 4],
            Framing::KnownLength(usize::MAX),
            Error::UnexpectedEnd,
        ),
        ([9999, 1], &[0; 4], Framing::EndSymbol(1), too_many.clone()),
        (
            [1, 1],
            &[0, 0, 0, 1, 0, 0, 0, 0],
            Framing::GammaLength,
            too_many,
        ),
    ] {
        let source = Source::from_weights(frequencies).unwrap();
        let ours = integer::decode(input, &mut model(&frequencies), 32, framing, &limits);
        assert_eq!(ours, Err(error));
        assert_eq!(exact::decode(input, &source, framing, &limits), ours);
    }
}

#[test]
fn bad_tags_are_refused() {
    for number in [-1, 1] {
        let tag = BigRational::from_integer(number.into());
        assert_eq!(exact::Decoder::new(&tag).unwrap_err(), Error::InvalidTag);
    }
    assert_eq!(Tag::parse("012", 2), Err(Error::InvalidTag));
    assert_eq!(
        exact::Encoder::new().finish().shortest_point(1),
        Err(Error::InvalidRadix(1))
    );
}

#[test]
fn the_least_likely_message_fits_the_bound() {
    for precision in [34, 35, 64] {
        let (mut model, mut bytes) = (model(&[7, 1, u32::MAX - 8]), Vec::new());
        integer::encode(
            &[1; 500],
            &mut model,
            precision,
            Framing::GammaLength,
            &mut bytes,
        )
        .unwrap();
        assert!((1990..=integer::max_encoded_len(500)).contains(&bytes.len()));
    }
}
