//! Pictures as SVG. All text passes through [`Canvas::text`], which keeps it text.

pub(crate) mod intervals;
pub(crate) mod tree;

use std::fmt::Write;

const MARGIN: f64 = 16.0;
const FONT_SIZE: f64 = 13.0;
/// A little more than the advance of common monospaced fonts at that size.
const CHARACTER_WIDTH: f64 = 7.9;

const INK: &str = "#1f2933";
const FAINT: &str = "#7b8794";
const ACCENT: &str = "#0b69a3";
const LIGHT: &str = "#dceefb";
const WHITE: &str = "#ffffff";

type Point = (f64, f64);

/// Which part of a text stands at its point.
#[derive(Clone, Copy)]
enum Anchor {
    Start,
    Middle,
    End,
}

/// Shapes, and the size that holds them. The origin is the top left corner.
#[derive(Default)]
pub(crate) struct Canvas {
    body: String,
    width: f64,
    height: f64,
}

fn text_width(text: &str) -> f64 {
    // From the Hangul letters on, most characters are twice as wide.
    let is_wide = |c: char| matches!(c, '\u{1100}'..'\u{1200}' | '\u{2e80}'..);
    text.chars()
        .map(|c| if is_wide(c) { 2.0 } else { 1.0 })
        .sum::<f64>()
        * CHARACTER_WIDTH
}

fn escaped(text: &str) -> String {
    let text = crate::notation::escape(text).replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}");
    text.replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
}

impl Canvas {
    fn add(&mut self, (right, bottom): Point, element: std::fmt::Arguments) {
        self.width = self.width.max(right);
        self.height = self.height.max(bottom);
        let _ = writeln!(self.body, "{element}");
    }

    /// Writes one line of text, centred on `y`.
    fn text(&mut self, (x, y): Point, anchor: Anchor, colour: &str, text: &str) {
        let (name, to_the_right) = match anchor {
            Anchor::Start => ("start", 1.0),
            Anchor::Middle => ("middle", 0.5),
            Anchor::End => ("end", 0.0),
        };
        let corner = (x + to_the_right * text_width(text), y + FONT_SIZE / 2.0);
        let (baseline, text) = (y + FONT_SIZE * 0.35, escaped(text));
        let place = format!(r#"x="{x:.1}" y="{baseline:.1}" text-anchor="{name}""#);
        self.add(
            corner,
            format_args!(r#"<text {place} fill="{colour}">{text}</text>"#),
        );
    }

    /// Draws through `points`; a `fill` of "none" leaves an open line.
    fn path(&mut self, points: &[Point], stroke: &str, fill: &str) {
        let corner = points
            .iter()
            .fold((0.0, 0.0), |a: Point, b| (a.0.max(b.0), a.1.max(b.1)));
        let points: Vec<_> = points
            .iter()
            .map(|(x, y)| format!("{x:.1},{y:.1}"))
            .collect();
        let (points, shape) = (
            points.join(" "),
            if fill == "none" {
                "polyline"
            } else {
                "polygon"
            },
        );
        let paint = format!(r#"stroke="{stroke}" fill="{fill}""#);
        self.add(
            corner,
            format_args!(r#"<{shape} points="{points}" {paint}/>"#),
        );
    }

    fn rectangle(&mut self, (left, top): Point, (right, bottom): Point, stroke: &str, fill: &str) {
        self.path(
            &[(left, top), (right, top), (right, bottom), (left, bottom)],
            stroke,
            fill,
        );
    }

    /// Lays out captioned pictures like words on a page.
    pub(crate) fn of_panels(panels: impl IntoIterator<Item = (String, Canvas)>) -> Self {
        const PAGE_WIDTH: f64 = 860.0;
        const GAP: f64 = 32.0;
        let mut page = Self::default();
        let (mut x, mut y) = (0.0, 0.0);
        for (caption, panel) in panels {
            let width = panel.width.max(text_width(&caption));
            if x > 0.0 && x + width > PAGE_WIDTH {
                (x, y) = (0.0, page.height + GAP);
            }
            page.text((x, y + FONT_SIZE / 2.0), Anchor::Start, ACCENT, &caption);
            let (top, body) = (y + 2.0 * FONT_SIZE, panel.body);
            let group = format_args!("<g transform=\"translate({x:.1} {top:.1})\">\n{body}</g>");
            page.add((x + width, top + panel.height), group);
            x += width + GAP;
        }
        page
    }

    /// The whole file. It has a background, so that it can be read on a dark page.
    pub(crate) fn finish(self, title: &str) -> String {
        let (width, height) = (self.width + 2.0 * MARGIN, self.height + 2.0 * MARGIN);
        let (title, body) = (escaped(title), self.body);
        format!(
            r#"<svg xmlns="http://www.w3.org/2000/svg" width="{width:.0}" height="{height:.0}" viewBox="0 0 {width:.0} {height:.0}" font-family="monospace" font-size="{FONT_SIZE}" xml:space="preserve">
<title>{title}</title>
<rect width="100%" height="100%" fill="{WHITE}"/>
<g transform="translate({MARGIN} {MARGIN})">
{body}</g>
</svg>
"#
        )
    }
}
