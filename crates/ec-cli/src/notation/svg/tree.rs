//! Code trees, with the root on the left and a row for each leaf.

use std::collections::BTreeMap;

use super::{ACCENT, Anchor, Canvas, FAINT, INK, LIGHT, WHITE, text_width};
use crate::notation::typed::NamedSource;
use crate::notation::{rounded, visible};

const ROW_HEIGHT: f64 = 26.0;
const BOX_HEIGHT: f64 = 19.0;
/// The room between two levels, for the branches and their digits.
const BRANCH_WIDTH: f64 = 32.0;

const MAX_CODEWORDS: usize = 1024;
const MAX_DEPTH: usize = 256;

/// A node, with all that hangs from it.
#[derive(Default)]
pub(crate) struct Node {
    /// Written in the node's box.
    pub(crate) weight: String,
    /// The symbol that ends here.
    pub(crate) label: String,
    pub(crate) highlighted: bool,
    pub(crate) children: BTreeMap<char, Node>,
}

impl Node {
    /// The tree of any codewords. In one that is not prefix-free, some symbols are inner nodes.
    pub(crate) fn of_code(code: &[String], source: Option<&NamedSource>) -> Result<Self, String> {
        let lengths = code.iter().map(|word| word.chars().count());
        let (count, depth) = (code.len(), lengths.max().unwrap_or(0));
        if count > MAX_CODEWORDS || depth > MAX_DEPTH {
            return Err(format!(
                "--svg draws at most {MAX_CODEWORDS} codewords of {MAX_DEPTH} digits; this code has {count} of up to {depth}"
            ));
        }
        let words = code.iter().enumerate().filter(|(_, word)| !word.is_empty());
        Ok(Self::grow(
            code,
            source,
            words.map(|(s, word)| (s, &word[..])).collect(),
        ))
    }

    /// `rests` holds the symbols under this node, each with what is left of its codeword.
    fn grow(code: &[String], source: Option<&NamedSource>, rests: Vec<(usize, &str)>) -> Self {
        let weight = source.map(|named| {
            rounded(
                rests
                    .iter()
                    .map(|&(symbol, _)| named.source.probability(symbol))
                    .sum(),
                4,
            )
        });
        let (mut labels, mut branches) = (Vec::new(), BTreeMap::<char, Vec<_>>::new());
        for (symbol, rest) in rests {
            let mut digits = rest.chars();
            if let Some(digit) = digits.next() {
                branches
                    .entry(digit)
                    .or_default()
                    .push((symbol, digits.as_str()));
            } else {
                let name = source.map(|named| format!("{} = ", visible(&named.names[symbol])));
                labels.push(name.unwrap_or_default() + &visible(&code[symbol]));
            }
        }
        let children = branches
            .into_iter()
            .map(|(d, rests)| (d, Self::grow(code, source, rests)));
        Self {
            weight: weight.unwrap_or_default(),
            highlighted: !labels.is_empty(),
            label: labels.join(", "),
            children: children.collect(),
        }
    }

    pub(crate) fn draw(&self) -> Canvas {
        let mut canvas = Canvas::default();
        self.draw_at(&mut canvas, 0.0, self.box_width(), &mut 0.0);
        canvas
    }

    /// What the box holds. An inner node has no room beside it, so its label goes in too.
    fn inscription(&self) -> String {
        let label = if self.children.is_empty() {
            ""
        } else {
            &self.label
        };
        format!("{} {label}", self.weight).trim().into()
    }

    /// One width for all boxes, so that levels line up.
    fn box_width(&self) -> f64 {
        let own = text_width(&self.inscription()) + 10.0;
        self.children
            .values()
            .map(Self::box_width)
            .fold(own, f64::max)
    }

    /// Draws leaves from `top` down, and returns the height at which this node stands.
    fn draw_at(&self, canvas: &mut Canvas, x: f64, width: f64, top: &mut f64) -> f64 {
        let (fork, next) = (x + width + 8.0, x + width + BRANCH_WIDTH);
        let rows: Vec<f64> = self
            .children
            .values()
            .map(|child| child.draw_at(canvas, next, width, top))
            .collect();
        let y = if let (Some(first), Some(last)) = (rows.first(), rows.last()) {
            first.midpoint(*last)
        } else {
            *top += ROW_HEIGHT;
            let y = *top - ROW_HEIGHT / 2.0;
            canvas.text((fork, y), Anchor::Start, INK, &self.label);
            y
        };
        for (digit, &row) in self.children.keys().zip(&rows) {
            canvas.path(
                &[(x + width, y), (fork, y), (fork, row), (next, row)],
                FAINT,
                "none",
            );
            let digit = visible(&digit.to_string());
            canvas.text(
                (fork.midpoint(next), row - 8.0),
                Anchor::Middle,
                ACCENT,
                &digit,
            );
        }
        let (stroke, fill) = if self.highlighted {
            (ACCENT, LIGHT)
        } else {
            (FAINT, WHITE)
        };
        canvas.rectangle(
            (x, y - BOX_HEIGHT / 2.0),
            (x + width, y + BOX_HEIGHT / 2.0),
            stroke,
            fill,
        );
        canvas.text(
            (x + width / 2.0, y),
            Anchor::Middle,
            INK,
            &self.inscription(),
        );
        y
    }
}
