use ec_jpeg_entropy::Coding;

use super::*;

/// Numbers below `bound`, the same on every run.
fn noise(seed: u32) -> impl FnMut(u32) -> u32 {
    let mut random = fastrand::Rng::with_seed(seed.into());
    move |bound| random.u32(..bound)
}

/// A slope with two bits of noise in each pixel, which all its components share.
fn photo(width: u32, height: u32, components: u32) -> Vec<u16> {
    let mut noise = noise(width);
    let pixel = |i| {
        let light = (i % width + i / width) % 200 + noise(4);
        (0..components).map(move |c| (light + 9 * c) as u16)
    };
    (0..width * height).flat_map(pixel).collect()
}

fn raw(header: &str, samples: &[u16], wide: bool) -> Vec<u8> {
    let bytes = samples
        .iter()
        .flat_map(|sample| sample.to_be_bytes().into_iter().skip(usize::from(!wide)));
    header.bytes().chain(bytes).collect()
}

fn unpack(payload: &[u8], len: usize) -> Result<Vec<u8>, Error> {
    let mut output = Vec::new();
    let allowance = Allowance::new(&Options::default());
    decode(payload, len, &allowance, &mut output).map(|()| output)
}

fn pack(file: &[u8], level: Level) -> Vec<u8> {
    let mut payload = Vec::new();
    assert!(
        encode(
            file,
            &Options::default().level(level),
            &mut Passed::default(),
            &mut payload
        ),
        "declined"
    );
    assert!(unpack(&payload, file.len()).unwrap() == file, "{level}");
    payload
}

/// The size at each level.
fn sizes(file: &[u8]) -> [usize; 3] {
    [Level::Fast, Level::Default, Level::Max].map(|level| pack(file, level).len())
}

fn jpeg(width: usize, sampling: (u8, u8), change: impl Fn(&mut lossless::Options)) -> Vec<u8> {
    let chroma = photo(
        width.div_ceil(sampling.0.into()) as u32,
        21u32.div_ceil(sampling.1.into()),
        1,
    );
    let planes = vec![
        (sampling, photo(width as u32, 21, 1)),
        ((1, 1), chroma.clone()),
        ((1, 1), chroma),
    ];
    let mut options = lossless::Options::default();
    change(&mut options);
    lossless::encode(
        &lossless::Image::from_subsampled_planes(width, 21, 255, planes).unwrap(),
        &options,
    )
    .unwrap()
}

#[test]
fn a_photo_comes_close_to_its_entropy() {
    let (entropy, [fast, default, max]) = (
        160 * 40 * 2 / 8,
        sizes(&raw("P6 160 40 255\n", &photo(160, 40, 3), false)),
    );
    assert!(entropy < max && max < entropy * 14 / 10, "{max}");
    assert!(
        default < entropy * 15 / 10 && fast < entropy * 17 / 10,
        "{default} {fast}"
    );
}

#[test]
fn every_shape_and_depth_comes_back() {
    let mut noise = noise(1);
    for (width, height) in [
        (1, 1),
        (1, 40),
        (70, 1),
        (2, 2),
        (33, 9),
        (65, 12),
        (1025, 2),
    ] {
        for (depth, bound) in [
            (1, 1),
            (1, 2),
            (2, 256),
            (3, 3),
            (3, 65536),
            (4, 1000),
            (5, 256),
        ] {
            let max_value = bound.max(2) - 1;
            let header = format!(
                "P7\nWIDTH {width}\nHEIGHT {height}\nDEPTH {depth}\nMAXVAL {max_value}\nENDHDR\n"
            );
            let samples: Vec<_> = (0..width * height * depth)
                .map(|_| noise(bound) as u16)
                .collect();
            sizes(&raw(&header, &samples, bound > 256));
        }
    }
}

#[test]
fn spikes_of_the_full_range_come_back() {
    // Few enough samples for each value that the range is not squeezed.
    let mut samples = photo(40, 12, 3);
    let mut noise = noise(2);
    for spike in [65535, 0, 16000, 32000, 48000, 60000].repeat(5) {
        samples[noise(1440) as usize] = spike;
    }
    sizes(&raw("P6 40 12 65535\n", &samples, true));
}

#[test]
fn signed_and_scaled_samples_cost_no_more_than_plain_ones() {
    let samples = photo(100, 60, 1);
    let size = |map: fn(u16) -> u16| {
        let samples: Vec<_> = samples.iter().copied().map(map).collect();
        pack(&raw("P5 100 60 65535\n", &samples, true), Level::Default).len()
    };
    let plain = size(|sample| sample);
    assert!(size(|sample| sample.wrapping_sub(80)) < plain + 10);
    assert!(size(|sample| sample * 257) < plain + 500);
}

#[test]
fn a_large_image_is_tiled_both_ways() {
    pack(
        &raw("P5 2050 1540 255\n", &photo(2050, 1540, 1), false),
        Level::Fast,
    );
    let page: Vec<_> = (0..1100 * 2000).map(|i| u16::from(i % 1109 == 0)).collect();
    pack(&raw("P4 8800 2000\n", &page, false), Level::Fast);
}

#[test]
fn mixing_beats_jbig_on_repeated_glyphs_and_keeps_padding_bits() {
    let mut noise = noise(3);
    let glyphs: Vec<_> = (0..8 * 12)
        .map(|i| if i % 12 < 8 { noise(128) as u16 } else { 0 })
        .collect();
    let text: Vec<_> = (0..40 * 20).map(|_| noise(8) as usize).collect();
    let page: Vec<_> = (0..40 * 240)
        .map(|i| glyphs[12 * text[i / 480 * 40 + i % 40] + i / 40 % 12])
        .collect();
    let [fast, default, _] = sizes(&raw("P4 317 240\n", &page, false));
    assert!(default < fast * 3 / 4, "{default} {fast}");
}

#[test]
fn plain_text_costs_little_more_than_raw_in_any_layout() {
    let samples = photo(50, 40, 3);
    let raw_size = pack(&raw("P6 50 40 255\n", &samples, false), Level::Default).len();
    type Layout = fn(usize, usize, u16) -> String;
    let layouts: [Layout; 5] = [
        |_, _, sample| format!("{sample}\r\n"),
        |index, _, sample| format!("{sample:3}{}", if index % 17 == 16 { "\n" } else { " " }),
        |index, _, sample| {
            format!(
                "{sample:03}{}",
                if index % 150 == 149 { "\n" } else { "\t" }
            )
        },
        |_, column, sample| {
            format!(
                "{}{sample} ",
                if column + sample.to_string().len() > 70 {
                    "\n"
                } else {
                    ""
                }
            )
        },
        |index, _, sample| format!("{sample} {}", if index == 99 { "# 12 more\n" } else { "" }),
    ];
    for layout in layouts {
        let mut text = String::from("P3\n50 40\n255\n");
        for (index, &sample) in samples.iter().enumerate() {
            text += &layout(index, text.len() - text.rfind('\n').unwrap() - 1, sample);
        }
        let size = pack(text.as_bytes(), Level::Default).len();
        assert!(size < raw_size + 500, "{size} {raw_size}");
    }
    sizes(b"P1 3 2 010\n1 1 0\n");
}

#[test]
fn lossless_jpeg_comes_back_smaller() {
    let mut padded = jpeg(90, (1, 1), |_| {});
    padded.splice(padded.len() - 2..padded.len() - 2, [0, 0, 0xFF]);
    let files = [
        padded,
        jpeg(91, (2, 2), |options| options.restart_rows = 2),
        jpeg(90, (2, 1), |options| options.interleaved = false),
        jpeg(90, (1, 1), |options| options.coding = Coding::Arithmetic),
    ];
    for file in files {
        assert!(extent(&file).unwrap() >= file.len() as u64);
        assert!(sizes(&file)[1] < file.len());
    }
}

#[test]
fn images_in_a_row_are_all_modelled_and_a_tail_is_kept() {
    let one = raw("P5 # note\r\n60 50\r\n200\r\n", &photo(60, 50, 1), false);
    assert_eq!(extent(&one[..30]), Some(one.len() as u64));
    let size = pack(&one, Level::Default).len();
    assert_eq!(pack(&one.repeat(2), Level::Default).len(), 2 * size);
    pack(&[&one[..], b"tail", &one[..99]].concat(), Level::Default);
}

#[test]
fn what_is_not_a_whole_image_is_declined() {
    let jpeg = jpeg(9, (1, 1), |_| {});
    for file in [
        &b"P5 2 2 255\nabc"[..],
        b"P2 2 1 9 1",
        b"P2 1 1 9 70000",
        b"text",
        &jpeg[..jpeg.len() - 9],
    ] {
        let mut payload = Vec::new();
        assert!(
            !encode(
                file,
                &Options::default(),
                &mut Passed::default(),
                &mut payload
            ) && payload.is_empty()
        );
    }
}

#[test]
fn a_cut_or_changed_payload_is_never_a_panic() {
    let files = [
        raw("P6 6 3 255\n", &photo(6, 3, 3), false),
        raw("P4 20 5\n", &photo(3, 5, 1), false),
        b"P2 3 2 999 1 20 300\n4 5 6".to_vec(),
        jpeg(2, (2, 1), |_| {}),
    ];
    for (file, &level) in files
        .iter()
        .flat_map(|file| Level::ALL.iter().map(move |level| (file, level)))
    {
        let payload = pack(file, level);
        for at in 0..payload.len() {
            assert!(unpack(&payload[..at], file.len()).ok().as_ref() != Some(file));
            let mut changed = payload.clone();
            changed[at] ^= 1 << (at % 8);
            let _ = unpack(&changed, file.len());
        }
    }
}
