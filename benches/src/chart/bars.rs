use super::{Canvas, GRID, INK, WIDTH, colour, label};

const LEFT: f64 = 190.0;
const RIGHT: f64 = WIDTH - 30.0;
const THICKNESS: f64 = 8.0;
const GAP: f64 = 10.0;

/// Ratios as bars from 1, to the right for a gain and to the left for a loss, on a scale of
/// doublings. Each group has a label, and a bar or a gap for each of `series`.
pub fn bars(title: &str, series: &[String], groups: &[(String, Vec<Option<f64>>)]) -> String {
    let group_height = THICKNESS * series.len() as f64 + GAP;
    let bottom = Canvas::TOP + group_height * groups.len() as f64;
    let mut canvas = Canvas::new(bottom + 32.0, title, series.iter().map(String::as_str));

    let doublings = groups
        .iter()
        .flat_map(|(_, bars)| bars.iter().flatten())
        .map(|ratio| ratio.log2());
    let (low, high) = doublings.fold((-1.0, 1.0), |(low, high), at: f64| {
        (at.floor().min(low), at.ceil().max(high))
    });
    let x = |ratio: f64| LEFT + (RIGHT - LEFT) * (ratio.log2() - low) / (high - low);
    for tick in (low as i32..=high as i32).map(|power| 2_f64.powi(power)) {
        canvas.line(
            (x(tick), Canvas::TOP),
            (x(tick), bottom),
            if tick == 1.0 { INK } else { GRID },
            1.0,
        );
        let text = if tick < 1.0 {
            format!("1/{}", label(1.0 / tick))
        } else {
            label(tick) + "x"
        };
        canvas.text((x(tick), bottom + 12.0), "middle", &text);
    }
    for (index, (name, bars)) in groups.iter().enumerate() {
        let top = Canvas::TOP + group_height * index as f64;
        canvas.line((LEFT, top), (RIGHT, top), GRID, 0.5);
        canvas.text((LEFT - 8.0, top + group_height / 2.0), "end", name);
        for (series, ratio) in bars
            .iter()
            .enumerate()
            .filter_map(|(series, bar)| Some((series, (*bar)?)))
        {
            let y = top + GAP / 2.0 + THICKNESS * series as f64;
            canvas.rectangle(
                (x(ratio.min(1.0)), y),
                ((x(ratio) - x(1.0)).abs(), THICKNESS - 1.0),
                colour(series),
            );
        }
    }
    canvas.finish()
}
