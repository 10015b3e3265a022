//! Damaged streams that are let through.

use ec_h264::Coder::{Cabac, Cavlc};
use ec_h264::headers::{ParameterSets, Slice};
use ec_h264::macroblock::{Macroblock, MacroblockType};
use ec_h264::slice_data::SliceType;
use ec_h264::stats::Analyzer;
use ec_h264::{Coder, Error, Limits, Options, Summary, Tolerance, Transcoder, Warning, transcode};

use super::damage::{join, rows};
use super::{splitter, to, units};
use crate::test_streams::{BASELINE, HIGH, MAIN, Setup, random_stream};

type Outcome = (Vec<u8>, Vec<Warning>, Summary);

/// The same with one thread and byte by byte as with several and all at once.
#[track_caller]
fn tolerate(stream: &[u8], coder: Coder) -> Result<Outcome, Error> {
    let run = |threads, piece_len| {
        let options = Options::new(coder).tolerance(Tolerance::SameFrames);
        let (mut transcoder, mut output) = (Transcoder::new(&options.threads(threads)), Vec::new());
        (stream.chunks(piece_len)).try_for_each(|piece| transcoder.push(piece, &mut output))?;
        let summary = transcoder.close(&mut output)?;
        Ok((output, transcoder.take_warnings(), summary))
    };
    let outcome = run(1, 1);
    assert!(outcome == run(3, usize::MAX));
    outcome
}

fn copied(warnings: &[Warning]) -> Vec<u64> {
    let copied = warnings.iter().filter(|warning| warning.is_copied());
    copied.map(Warning::index).collect()
}

/// The units of a stream of one picture, and of that stream in `other`: two sets and four slices.
fn both(coder: Coder, other: Coder) -> [Vec<Vec<u8>>; 2] {
    let stream = rows(Setup::new(coder, MAIN));
    [units(&stream), units(&to(other, &stream))]
}

#[test]
fn a_damaged_picture_is_copied_under_its_old_parameter_set() -> Result<(), Error> {
    for (coder, other) in [(Cavlc, Cabac), (Cabac, Cavlc)] {
        let [old, new] = both(coder, other);
        let mut cut = old[2..].to_vec();
        cut[1].truncate(1000);
        let stream = join(&[&old[..], &cut, &old[2..]].concat());
        let (output, warnings, summary) = tolerate(&stream, other)?;
        assert!(units(&output) == [&new[..], &old[1..2], &cut, &new[1..]].concat());
        assert_eq!(copied(&warnings), [6, 7, 8, 9]);
        // FFmpeg needs the old set to take an even number of bytes after its start code.
        let copy = join(&cut);
        let at = output.windows(copy.len()).rposition(|bytes| bytes == copy);
        let inserted = at.unwrap() - join(&new).len() - 3;
        assert_eq!(inserted, (old[1].len() + 1).next_multiple_of(2));
        assert_eq!((summary.pictures, summary.copied_units), (2, 4));

        let mut analyzer = Analyzer::with_tolerance(Limits::default(), Tolerance::SameFrames);
        analyzer.push(&stream)?;
        let stats = analyzer.finish()?;
        assert_eq!(stats.damaged_units, 1);
        assert_eq!(stats.slices(SliceType::I).macroblocks, 55);
    }
    Ok(())
}

#[test]
fn what_comes_before_the_first_sets_is_copied_with_their_old_form() -> Result<(), Error> {
    let [old, new] = both(Cavlc, Cabac);
    let stream = [
        &b"the end of a unit"[..],
        &join(&[&old[3..], &old].concat()),
    ]
    .concat();
    let (output, warnings, _) = tolerate(&stream, Cabac)?;
    let output = output.strip_prefix(b"the end of a unit").unwrap();
    assert!(units(output) == [&old[1..2], &old[3..], &new].concat());
    assert_eq!(copied(&warnings), [0, 1, 2, 3]);

    // A decoder looks no further ahead once it has a sequence parameter set.
    let unreadable = [&old[..1], &old[2..]].concat();
    let (output, ..) = tolerate(&join(&[&unreadable[..], &old].concat()), Cabac)?;
    assert!(units(&output) == [&unreadable[..], &new].concat());
    Ok(())
}

#[test]
fn the_slices_around_a_lost_one_are_transcoded() -> Result<(), Error> {
    let lose = |units: &[Vec<u8>]| [units, &units[2..3], &units[4..5], &units[2..]].concat();
    let [old, new] = both(Cavlc, Cabac);
    let (output, warnings, summary) = tolerate(&join(&lose(&old)), Cabac)?;
    assert!(units(&output) == lose(&new));
    assert_eq!((warnings.len(), summary.copied_units), (2, 0));
    Ok(())
}

#[test]
fn pictures_under_a_damaged_set_are_copied_until_it_is_sent_again() -> Result<(), Error> {
    let [old, new] = both(Cavlc, Cabac);
    let mut damaged = old[1..].to_vec();
    damaged[0].truncate(2);
    let (output, ..) = tolerate(&join(&[&old[..], &damaged, &old].concat()), Cabac)?;
    assert!(units(&output) == [&new[..], &old[1..2], &damaged, &new].concat());
    Ok(())
}

#[test]
fn bytes_after_a_set_without_such_fields_are_ignored() -> Result<(), Error> {
    for profile in [BASELINE, MAIN] {
        let stream = random_stream(Setup::new(Cavlc, profile), 1, 30);
        let mut longer = units(&stream);
        longer[1].extend(b"\x12\x34");
        let (output, warnings, _) = tolerate(&join(&longer), Cabac)?;
        assert!(units(&output) == units(&to(Cabac, &stream)));
        assert_eq!((warnings.len(), warnings[0].index()), (1, 1));
    }
    Ok(())
}

#[test]
fn what_is_unsupported_or_never_sound_is_copied_only_if_asked() {
    let sound = rows(Setup::new(Cavlc, MAIN));
    let partition = [&sound[..], b"\0\0\x01\x42\x80"].concat();
    let anything = Options::new(Cabac).tolerance(Tolerance::Anything);
    for stream in [&partition[..], &sound[..1000]] {
        assert!(tolerate(stream, Cabac).is_err());
        let output = transcode(stream, &anything).unwrap();
        assert_eq!(units(&output).last(), units(stream).last());
    }
    assert_eq!(tolerate(b"plain text", Cabac), Err(Error::NotAnnexB));
}

#[test]
fn after_any_flipped_bit_each_slice_has_a_set_for_its_coder() {
    let mut setup = Setup::new(Cavlc, HIGH);
    (setup.width, setup.height) = (2, 2);
    let stream = random_stream(setup, 3, 40);
    let (old, mut copies) = (units(&stream), 0);
    for at in (join(&old[..3]).len() + 8..stream.len()).step_by(5) {
        let mut flipped = stream.clone();
        flipped[at] ^= 1 << (at % 8);
        let Ok((output, ..)) = tolerate(&flipped, Cabac) else {
            continue;
        };
        let (input, mut sets) = (units(&flipped), ParameterSets::new());
        let mut splitter = splitter(&output);
        while let Some(unit) = splitter.next_unit().unwrap() {
            if let (Ok(()), Ok(Some(slice))) = (sets.update(&unit), Slice::parse(&unit, &sets)) {
                let is_copy = input.iter().any(|old| old == unit.bytes());
                assert_eq!(slice.parameters().coder == Cavlc, is_copy, "at {at}");
                copies += usize::from(is_copy);
            }
        }
    }
    assert!(copies > 0);
}

#[test]
fn main_limits_the_slices_of_a_picture_from_level_3() -> Result<(), Error> {
    // At 25 frames a second, levels 3 to 3.2 allow 73, 72 and 144 slices.
    for (profile, level, slices, expected) in [
        (BASELINE, 30, 73, None),
        (BASELINE, 30, 74, Some(32)),
        (BASELINE, 31, 73, Some(32)),
        (BASELINE, 22, 74, None),
        (MAIN, 30, 74, None),
    ] {
        let mut setup = Setup::new(Cavlc, profile);
        (setup.level, setup.width, setup.height) = (level, slices, 1);
        let mut builder = setup.start();
        let flat = Macroblock::new(MacroblockType::Intra16x16 { mode: 2 });
        for _ in 0..slices {
            builder.slice(SliceType::I, std::slice::from_ref(&flat));
        }
        let summary = tolerate(&builder.bytes, Cabac)?.2;
        assert_eq!(summary.level_for_slices, expected);
        assert_eq!(summary.crowded_pictures, u64::from(expected.is_some()));
        assert_eq!(tolerate(&builder.bytes, Cavlc)?.2.crowded_pictures, 0);
    }
    Ok(())
}
