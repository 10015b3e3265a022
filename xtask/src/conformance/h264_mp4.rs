//! H.264 in MP4 and MOV: FFmpeg writes the files, and must read the same from them afterwards.

use std::io::Cursor;

use ec_h264::{Coder, Options, Tolerance, mp4};
use rayon::prelude::*;

use super::checks::{Checks, ensure};
use super::h264::{CLIP, FFMPEG, words};
use crate::Result;
use crate::corpus::Corpus;
use crate::programs::{Program, Scratch};

const FFPROBE: Program = Program::new("ffprobe", "ffmpeg");

const MUXINGS: &[&str] = &[
    "-f mp4",
    "-f mov -timecode 01:00:00:00 -metadata:s:v rotate=90",
    "-f mp4 -movflags faststart -output_ts_offset 0.4",
    "-f mp4 -movflags frag_keyframe",
    "-f mp4 -movflags frag_keyframe+empty_moov+omit_tfhd_offset",
    "-f mp4 -movflags frag_every_frame+empty_moov+default_base_moof",
    "-f mp4 -movflags dash+global_sidx+frag_keyframe",
    "-f mp4 -movflags cmaf+dash+frag_keyframe+separate_moof",
    "-f ismv",
    "-f mp4 -tag:v avc3 -bsf:v h264_mp4toannexb",
    "-f mp4 -map 0:v -movflags faststart",
];

const REFUSED: &[(&str, &str)] = &[
    ("-f mp4 -c:v mpeg4", "MPEG-4 part 2"),
    ("-f mp4 -movflags rtphint", "hint track"),
    (
        "-f mp4 -encryption_scheme cenc-aes-ctr -encryption_key 00000000000000000000000000000001 \
         -encryption_kid 00000000000000000000000000000002",
        "encrypted",
    ),
];

pub(super) fn run(_: &Corpus, checks: &Checks) -> Result {
    let scratch = Scratch::new()?;
    for (name, settings) in [("cabac.mp4", "-bf 2"), ("cavlc.mp4", "-profile:v baseline")] {
        let sources = format!("-f lavfi -i {CLIP} -f lavfi -i sine -t 1.5");
        scratch.run(
            FFMPEG,
            &words(&format!(
                "-v error {sources} -c:v libx264 -g 6 {settings} {name}"
            )),
        )?;
    }
    let mux = |name: &str, muxing: &str| {
        let (own, source) = (Scratch::new()?, scratch.path(name));
        own.run(
            FFMPEG,
            &words(&format!(
                "-v error -i {} -map 0 -c copy {muxing} out",
                source.display()
            )),
        )?;
        own.read("out")
    };
    MUXINGS.par_iter().with_max_len(1).for_each(|muxing| {
        for (name, coder) in [("cabac.mp4", Coder::Cavlc), ("cavlc.mp4", Coder::Cabac)] {
            checks.check(format!("{name} {muxing}"), || {
                check_file(&mux(name, muxing)?, coder)
            });
        }
    });
    checks.check("a cut recording", || {
        let file = mux("cavlc.mp4", "-f mp4 -movflags faststart")?;
        check_file(&file[..file.len() * 2 / 3], Coder::Cabac)
    });
    for (muxing, cause) in REFUSED {
        checks.check(muxing, || {
            let error = transcoded(&mux("cabac.mp4", muxing)?, Coder::Cavlc)
                .err()
                .ok_or("it was accepted")?;
            ensure(error.to_string().contains(cause), error)
        });
    }
    Ok(())
}

fn transcoded(file: &[u8], coder: Coder) -> Result<Vec<u8>> {
    let (mut output, options) = (
        Cursor::new(Vec::new()),
        Options::new(coder).tolerance(Tolerance::SameFrames),
    );
    mp4::transcode(Cursor::new(file), &mut output, &options, drop)?;
    Ok(output.into_inner())
}

fn check_file(file: &[u8], coder: Coder) -> Result {
    let output = transcoded(file, coder)?;
    let stats = mp4::stats(
        Cursor::new(&output),
        Default::default(),
        Tolerance::SameFrames,
    )?;
    ensure(
        (stats.cabac_slices == 0, stats.cavlc_slices == 0)
            == (coder == Coder::Cavlc, coder == Coder::Cabac),
        "a slice kept its coder",
    )?;
    let (before, after) = (as_played(file)?, as_played(&output)?);
    let difference = before.lines().zip(after.lines()).find(|(a, b)| a != b);
    ensure(
        before.lines().count() > 50 && before == after,
        format!("FFmpeg sees a change: {difference:?}"),
    )
}

/// Every track's frames and times, from the start and after a seek, and its rotation.
fn as_played(file: &[u8]) -> Result<String> {
    let scratch = Scratch::new()?;
    scratch.write("in", file)?;
    let frames = "-v quiet -threads 1 -i in -ss 0.6 -use_mfra_for pts -threads 1 -i in -map 0:v -map 0:a -map 1:v -f framemd5 -";
    let packets = "-v quiet -show_entries packet=stream_index,pts,dts,duration,flags:stream_side_data -of csv in";
    let played = [
        scratch.output(FFMPEG, &words(frames))?.stdout,
        scratch.run(FFPROBE, &words(packets))?,
    ];
    Ok(String::from_utf8(played.concat())?)
}
