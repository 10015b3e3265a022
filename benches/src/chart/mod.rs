//! Small SVG charts.

mod bars;
mod plot;

pub use bars::bars;
pub use plot::{Axis, Series, plot};

const WIDTH: f64 = 820.0;
const INK: &str = "#222";
const GRID: &str = "#ddd";

/// Okabe and Ito's colours, which colour-blind readers can tell apart.
const COLOURS: [&str; 7] = [
    "#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#0072b2", "#d55e00", "#999999",
];

fn colour(series: usize) -> &'static str {
    COLOURS[series % COLOURS.len()]
}

/// A picture on a white ground, under a title and a legend.
struct Canvas(String);

impl Canvas {
    /// Where the space under the legend starts.
    const TOP: f64 = 64.0;

    fn new<'a>(height: f64, title: &str, legend: impl Iterator<Item = &'a str>) -> Self {
        let mut canvas = Self(format!(
            "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {height}' width='{WIDTH}' height='{height}' \
             font-family='sans-serif' font-size='12' fill='{INK}'>\n<rect width='100%' height='100%' fill='white'/>\n"
        ));
        canvas.0 += &format!(
            "<text x='16' y='24' font-size='15' font-weight='bold'>{}</text>\n",
            escape(title)
        );
        let mut x = 16.0;
        for (series, name) in legend.enumerate() {
            canvas.rectangle((x, 37.0), (11.0, 11.0), colour(series));
            canvas.text((x + 16.0, 42.5), "start", name);
            x += 36.0 + 7.0 * name.chars().count() as f64;
        }
        canvas
    }

    /// Text whose middle is at height `y`.
    fn text(&mut self, (x, y): (f64, f64), anchor: &str, text: &str) {
        self.0 += &format!(
            "<text x='{x:.1}' y='{:.1}' text-anchor='{anchor}'>{}</text>\n",
            y + 4.0,
            escape(text)
        );
    }

    fn line(&mut self, (x1, y1): (f64, f64), (x2, y2): (f64, f64), colour: &str, width: f64) {
        self.0 += &format!(
            "<path d='M{x1:.1} {y1:.1}L{x2:.1} {y2:.1}' stroke='{colour}' stroke-width='{width}'/>\n"
        );
    }

    fn rectangle(&mut self, (x, y): (f64, f64), (width, height): (f64, f64), colour: &str) {
        self.0 += &format!(
            "<rect x='{x:.1}' y='{y:.1}' width='{width:.1}' height='{height:.1}' fill='{colour}'/>\n"
        );
    }

    fn dot(&mut self, (x, y): (f64, f64), colour: &str) {
        self.0 += &format!("<circle cx='{x:.1}' cy='{y:.1}' r='4.5' fill='{colour}'/>\n");
    }

    fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}

fn escape(text: &str) -> String {
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

/// Round numbers at even steps, from `low` or below to `high` or above.
fn linear_ticks(low: f64, high: f64) -> Vec<f64> {
    let rough = (high - low).max(1e-3) / 8.0;
    let power = 10_f64.powf(rough.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|factor| factor * power)
        .find(|&step| step >= rough);
    let step = step.unwrap_or(10.0 * power);
    let first = (low / step).floor() as i64;
    (first..=((high / step).ceil() as i64).max(first + 1))
        .map(|index| index as f64 * step)
        .collect()
}

/// A tick's label, without the noise of binary fractions.
fn label(value: f64) -> String {
    ((value * 1e6).round() / 1e6).to_string()
}
