use super::{Canvas, GRID, WIDTH, colour, label, linear_ticks};

const HEIGHT: f64 = 460.0;
const LEFT: f64 = 64.0;
const RIGHT: f64 = WIDTH - 90.0;
const TOP: f64 = Canvas::TOP + 24.0;
const BOTTOM: f64 = HEIGHT - 52.0;

/// An axis, with its title.
#[derive(Clone, Copy, Debug)]
pub enum Axis<'a> {
    /// Equal steps add.
    Linear(&'a str),
    /// Equal steps multiply. Values must be above 0.
    Log(&'a str),
}

/// Points of one colour.
#[derive(Clone, Debug)]
pub struct Series {
    /// The name in the legend.
    pub name: String,
    /// Each point's x, y and label, which may be empty.
    pub points: Vec<(f64, f64, String)>,
    /// Whether a line joins the points.
    pub joined: bool,
}

struct Scale<'a> {
    title: &'a str,
    ticks: Vec<f64>,
    warp: fn(f64) -> f64,
    pixels: (f64, f64),
}

impl<'a> Scale<'a> {
    fn new(axis: Axis<'a>, values: impl Iterator<Item = f64> + Clone, pixels: (f64, f64)) -> Self {
        let low = values.clone().reduce(f64::min).unwrap_or(1.0);
        let high = values.fold(low, f64::max);
        match axis {
            Axis::Linear(title) => Self {
                title,
                ticks: linear_ticks(low, high),
                warp: |value| value,
                pixels,
            },
            Axis::Log(title) => Self {
                title,
                ticks: log_ticks(low, high),
                warp: f64::ln,
                pixels,
            },
        }
    }

    fn place(&self, value: f64) -> f64 {
        let [first, last, value] =
            [self.ticks[0], self.ticks[self.ticks.len() - 1], value].map(self.warp);
        self.pixels.0 + (self.pixels.1 - self.pixels.0) * (value - first) / (last - first)
    }
}

/// 1, 2, 5, 10, 20, ..., from `low` or below to above `high`.
fn log_ticks(low: f64, high: f64) -> Vec<f64> {
    let all: Vec<f64> = (-6..12)
        .flat_map(|power| [1.0, 2.0, 5.0].map(|factor| factor * 10_f64.powi(power)))
        .collect();
    let first = all.iter().rposition(|&tick| tick <= low).unwrap_or(0);
    let last = all
        .iter()
        .position(|&tick| tick > high)
        .unwrap_or(all.len() - 1);
    all[first..=last].to_vec()
}

/// A scatter or line plot.
pub fn plot(title: &str, x: Axis, y: Axis, series: &[Series]) -> String {
    let points = || series.iter().flat_map(|series| &series.points);
    let x = Scale::new(x, points().map(|point| point.0), (LEFT, RIGHT));
    let y = Scale::new(y, points().map(|point| point.1), (BOTTOM, TOP));
    let mut canvas = Canvas::new(HEIGHT, title, series.iter().map(|series| &*series.name));
    for &tick in &x.ticks {
        canvas.line((x.place(tick), TOP), (x.place(tick), BOTTOM), GRID, 1.0);
        canvas.text((x.place(tick), BOTTOM + 14.0), "middle", &label(tick));
    }
    for &tick in &y.ticks {
        canvas.line((LEFT, y.place(tick)), (RIGHT, y.place(tick)), GRID, 1.0);
        canvas.text((LEFT - 8.0, y.place(tick)), "end", &label(tick));
    }
    canvas.text(((LEFT + RIGHT) / 2.0, BOTTOM + 36.0), "middle", x.title);
    canvas.text((16.0, TOP - 20.0), "start", y.title);

    for (index, series) in series.iter().enumerate() {
        let mut previous = None;
        for (at_x, at_y, name) in &series.points {
            let here = (x.place(*at_x), y.place(*at_y));
            if let Some(previous) = previous.replace(here).filter(|_| series.joined) {
                canvas.line(previous, here, colour(index), 2.0);
            }
            canvas.dot(here, colour(index));
            canvas.text((here.0 + 7.0, here.1 - 9.0), "start", name);
        }
    }
    canvas.finish()
}
