//! Repeatable randomness over the plane.

/// A number from 0 to 1 for each point of the integer grid.
pub(super) fn random(x: i32, y: i32) -> f64 {
    let mut bits = u64::from(x as u32) << 32 | u64::from(y as u32);
    for _ in 0..3 {
        bits = (bits ^ bits >> 31 ^ 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    }
    f64::from((bits >> 32) as u32) / f64::from(u32::MAX)
}

/// Goes from 0 at `from` to 1 at `to` without a kink.
pub(super) fn ramp(from: f64, to: f64, x: f64) -> f64 {
    let t = ((x - from) / (to - from)).clamp(0.0, 1.0);
    t * t * (3.0 - 2.0 * t)
}

/// [`random`], blended between the grid points.
fn smooth(x: f64, y: f64) -> f64 {
    let (column, row) = (x.floor(), y.floor());
    let (across, down) = (ramp(0.0, 1.0, x - column), ramp(0.0, 1.0, y - row));
    let along =
        |row| random(column as i32, row) * (1.0 - across) + random(column as i32 + 1, row) * across;
    along(row as i32) * (1.0 - down) + along(row as i32 + 1) * down
}

/// Ever finer and fainter layers of noise, each turned so that no grid shows. From 0 to 1.
fn layered(mut x: f64, mut y: f64, layers: u32, shape: impl Fn(f64) -> f64) -> f64 {
    let (mut sum, mut weight) = (0.0, 0.5);
    for _ in 0..layers {
        sum += weight * shape(smooth(x, y));
        (x, y) = (1.6 * x - 1.2 * y + 7.3, 1.2 * x + 1.6 * y + 3.1);
        weight /= 2.0;
    }
    sum
}

/// Soft shapes, as of clouds.
pub(super) fn billows(x: f64, y: f64, layers: u32) -> f64 {
    layered(x, y, layers, |value| value)
}

/// Sharp crests, as of rock.
pub(super) fn ridges(x: f64, y: f64, layers: u32) -> f64 {
    layered(x, y, layers, |value| 1.0 - (2.0 * value - 1.0).abs())
}
