//! A mountain lake at sunset, painted from back to front.
//!
//! `x` runs from 0 to 1.5 and `y` from 0 at the top to 1. Colours are linear light.

use super::noise::{billows, ramp, random, ridges};

type Colour = [f64; 3];

const SHORE: f64 = 0.63;
const SUN: (f64, f64) = (1.03, 0.365);

pub(super) fn colour(x: f64, y: f64) -> Colour {
    let behind = if y < SHORE { land(x, y) } else { lake(x, y) };
    near_bank(behind, x, y)
}

fn blend(from: Colour, to: Colour, share: f64) -> Colour {
    [0, 1, 2].map(|c| from[c] + (to[c] - from[c]) * share)
}

fn glow(x: f64, y: f64, reach: f64) -> f64 {
    (-(x - SUN.0).hypot(1.5 * (y - SUN.1)) / reach).exp()
}

fn sky(x: f64, y: f64) -> Colour {
    let clear = blend([0.05, 0.16, 0.45], [0.95, 0.58, 0.36], ramp(-0.05, 0.55, y));
    let clear = blend(clear, [1.9, 1.0, 0.35], glow(x, y, 0.17));
    // The clouds lie on a plane, so they crowd together towards the horizon.
    let distance = 1.0 / (SHORE + 0.02 - y);
    let (u, v) = (1.5 * (x - 0.75) * distance + 11.0, 2.6 * distance);
    let density = billows(u, v, 8);
    let lit = ramp(-0.05, 0.11, density - billows(u + 0.06, v + 0.16, 6));
    let bright = blend([1.0, 0.5, 0.36], [2.2, 1.2, 0.45], glow(x, y, 0.3));
    let cloud = blend([0.2, 0.17, 0.28], bright, lit);
    let cover = ramp(0.42, 0.62, density) * ramp(0.46, 0.25, y);
    let disc = ramp(0.034, 0.008, (x - SUN.0).hypot(y - SUN.1));
    blend(blend(clear, cloud, 0.9 * cover), [7.0, 5.0, 2.5], disc)
}

fn land(x: f64, y: f64) -> Colour {
    let haze = blend([0.2, 0.23, 0.38], [1.3, 0.62, 0.28], glow(x, y, 0.27));
    let scenery =
        forest(x, y, haze).or_else(|| (0..4).find_map(|range| mountains(x, y, range, haze)));
    blend(
        scenery.unwrap_or_else(|| sky(x, y)),
        [2.6, 1.3, 0.4],
        0.7 * glow(x, y, 0.045),
    )
}

/// Range 0 is the nearest.
fn mountains(x: f64, y: f64, range: usize, haze: Colour) -> Option<Colour> {
    let seed = 17.3 * range as f64 + 2.4;
    let valley = 0.42 + 0.58 * ramp(0.0, 0.6, (x - SUN.0 + 0.1).abs());
    let height = [0.17, 0.24, 0.33, 0.42][range] * valley * (0.25 + ridges(3.1 * x, seed, 9));
    let crest = SHORE - [0.0, 0.03, 0.06, 0.09][range] - 0.85 * height;
    if y < crest {
        return None;
    }
    let rock = |x: f64| ridges(11.0 * x + seed, 8.0 * y, 7);
    let facing_sun = (rock(x) - rock(x + 0.003)) * (4.0 * (SUN.0 - x)).tanh();
    let snow = ramp(0.37, 0.34, y + 0.45 * (rock(x) - 0.62)) * f64::from(range == 3);
    let shaded = blend([0.008, 0.018, 0.025], [0.22, 0.28, 0.46], snow);
    let sunlit = blend([0.13, 0.085, 0.04], [1.2, 0.68, 0.48], snow);
    let ground = blend(shaded, sunlit, ramp(-0.01, 0.06, facing_sun));
    let mist = 0.55 * ramp(0.0, 0.16, y - crest) * billows(4.0 * x, 22.0 * y + seed, 4);
    Some(blend(
        ground,
        haze,
        ([0.14, 0.27, 0.4, 0.5][range] + mist).min(1.0),
    ))
}

fn forest(x: f64, y: f64, haze: Colour) -> Option<Colour> {
    let ground = SHORE - 0.012 * billows(5.0 * x, 0.5, 3);
    let height = 0.012 + 0.06 * billows(3.0 * x, 9.5, 3) * ramp(0.0, 0.6, (x - 0.9).abs());
    let needles = blend(
        [0.0, 0.004, 0.004],
        [0.03, 0.04, 0.015],
        billows(190.0 * x, 260.0 * y, 2),
    );
    (y > ground || in_firs(x, ground - y, height, 0.0025)).then(|| blend(needles, haze, 0.06))
}

/// Whether a point `up` from the ground is in a row of firs.
fn in_firs(x: f64, up: f64, height: f64, spacing: f64) -> bool {
    let nearest = (x / spacing) as i32;
    (nearest - 3..=nearest + 3).any(|tree| {
        let across = (x - (f64::from(tree) + random(tree, 1)) * spacing).abs();
        let below_tip = height * (0.5 + 0.5 * random(tree, 2)) - up;
        let boughs = || billows(70.0 * x / height, (up + 0.45 * across) * 55.0 / height, 3);
        across < 0.3 * below_tip && across < below_tip * (0.04 + 0.26 * ramp(0.3, 0.75, boughs()))
    })
}

fn lake(x: f64, y: f64) -> Colour {
    let depth = y - SHORE;
    let distance = 1.0 / (depth + 0.06);
    let ripple = billows(5.0 * (x - 0.75) * distance, 22.0 * distance, 4) - 0.47;
    let swell = ripple * (0.012 + 0.2 * depth);
    let mirrored = land(x + 0.25 * swell, (SHORE - depth + swell).min(SHORE));
    blend(
        mirrored,
        [0.004, 0.02, 0.04],
        0.3 + 1.1 * depth + 0.25 * ripple,
    )
}

fn near_bank(behind: Colour, x: f64, y: f64) -> Colour {
    let grass = 0.02 * billows(330.0 * x + 40.0 * y, 14.0 * y, 2);
    let ground = 0.87 + 0.45 * x * x + 0.04 * billows(9.0 * x, 4.5, 5) - grass;
    let fir = x < 0.4 && in_firs(x + 0.3, ground - y, 0.62 * ramp(0.4, 0.0, x).sqrt(), 0.075);
    if y < ground && !fir {
        return behind;
    }
    let dapple = ramp(0.45, 0.85, billows(120.0 * x, 150.0 * y, 3));
    blend([0.002, 0.005, 0.005], [0.022, 0.026, 0.01], dapple)
}
