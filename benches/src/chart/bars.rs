use super::{Canvas, GRID, INK, WIDTH, colour, label, linear_ticks};

const LEFT: f64 = 270.0;
const RIGHT: f64 = WIDTH - 80.0;
const THICKNESS: f64 = 14.0;
const GAP: f64 = 10.0;
const TARGET_COLOUR: &str = "#c00";

/// One bar.
#[derive(Clone, Copy, Debug, Default)]
pub struct Bar {
    /// Its length, not below 0.
    pub value: f64,
    /// The ends of a thin line over it.
    pub range: Option<(f64, f64)>,
    /// The place of a red tick.
    pub target: Option<f64>,
}

/// Horizontal bars. Each group has a label, and a bar or a gap for each of `series`.
pub fn bars(
    title: &str,
    unit: &str,
    series: &[&str],
    groups: &[(String, Vec<Option<Bar>>)],
) -> String {
    let group_height = THICKNESS * series.len() as f64 + GAP;
    let bottom = Canvas::TOP + group_height * groups.len() as f64;
    let mut canvas = Canvas::new(bottom + 32.0, title, series.iter().copied());

    // A range may run off the scale, so that one outlier does not flatten the bars.
    let all = groups.iter().flat_map(|(_, bars)| bars.iter().flatten());
    let ticks = linear_ticks(
        0.0,
        all.map(|bar| bar.value.max(bar.target.unwrap_or(0.0)))
            .fold(0.0, f64::max),
    );
    let x = |value: f64| LEFT + (RIGHT - LEFT) * (value / ticks[ticks.len() - 1]).min(1.02);
    for &tick in &ticks {
        canvas.line((x(tick), Canvas::TOP), (x(tick), bottom), GRID, 1.0);
        canvas.text((x(tick), bottom + 12.0), "middle", &(label(tick) + unit));
    }

    for (index, (name, bars)) in groups.iter().enumerate() {
        let top = Canvas::TOP + group_height * index as f64;
        canvas.text((LEFT - 8.0, top + group_height / 2.0), "end", name);
        for (series, bar) in bars.iter().enumerate() {
            let Some(bar) = bar else { continue };
            let y = top + GAP / 2.0 + THICKNESS * series as f64;
            let middle = y + THICKNESS / 2.0;
            canvas.rectangle(
                (LEFT, y),
                (x(bar.value) - LEFT, THICKNESS - 1.0),
                colour(series),
            );
            if let Some((low, high)) = bar.range {
                canvas.line((x(low), middle), (x(high), middle), INK, 1.0);
            }
            if let Some(target) = bar.target {
                canvas.line(
                    (x(target), y),
                    (x(target), y + THICKNESS),
                    TARGET_COLOUR,
                    2.5,
                );
            }
            canvas.text(
                (WIDTH - 12.0, middle),
                "end",
                &format!("{:.2}{unit}", bar.value),
            );
        }
    }
    canvas.finish()
}
