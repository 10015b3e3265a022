//! A result as facts and tables, which print as text or as one JSON object.
//!
//! A label is also a JSON key: in lower case, with `_` for each space or hyphen.

use std::io::{self, Write};

use super::{rounded, visible};
use crate::report;

/// One value.
#[derive(Clone)]
pub(crate) enum Cell {
    Empty,
    Text(String),
    /// Text in which every character counts, white space too.
    Symbol(String),
    Integer(i128),
    Real(f64),
    /// A fraction of 1, which people read as a percentage.
    Share(f64),
    Flag(bool),
    List(Vec<Cell>),
}

impl Cell {
    pub(crate) fn text(text: impl ToString) -> Self {
        Self::Text(text.to_string())
    }

    pub(crate) fn count(count: usize) -> Self {
        Self::Integer(count as i128)
    }

    fn to_text(&self) -> String {
        match self {
            Self::Empty => String::new(),
            Self::Text(text) => report::escape(text),
            Self::Symbol(name) => visible(name),
            Self::Integer(number) => number.to_string(),
            Self::Real(number) => rounded(*number, 5),
            Self::Share(share) => format!("{:.2}%", (share * 1e4).round() / 1e2 + 0.0),
            Self::Flag(flag) => if *flag { "yes" } else { "no" }.into(),
            Self::List(cells) => cells
                .iter()
                .map(Self::to_text)
                .collect::<Vec<_>>()
                .join(" "),
        }
    }

    fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        match self {
            Self::Empty => write!(out, "null"),
            Self::Text(text) | Self::Symbol(text) => Ok(serde_json::to_writer(out, text)?),
            Self::Integer(number) => write!(out, "{number}"),
            Self::Real(number) | Self::Share(number) => Ok(serde_json::to_writer(out, number)?),
            Self::Flag(flag) => write!(out, "{flag}"),
            Self::List(cells) => write_joined(out, *b"[]", cells, |out, cell| cell.write_json(out)),
        }
    }
}

impl FromIterator<Cell> for Cell {
    fn from_iter<I: IntoIterator<Item = Cell>>(cells: I) -> Self {
        Self::List(cells.into_iter().collect())
    }
}

enum Content {
    Fact(Cell, String),
    Table(&'static [&'static str], Vec<Vec<Cell>>),
}

/// Labelled facts and tables, in order.
#[derive(Default)]
pub(crate) struct Sheet(Vec<(&'static str, Content)>);

impl Sheet {
    pub(crate) fn fact(&mut self, label: &'static str, value: Cell) {
        self.fact_with(label, value, "");
    }

    /// The `note`, such as a unit, is for people only. An empty value shows only in JSON.
    pub(crate) fn fact_with(&mut self, label: &'static str, value: Cell, note: impl ToString) {
        self.0.push((label, Content::Fact(value, note.to_string())));
    }

    pub(crate) fn table(
        &mut self,
        label: &'static str,
        columns: &'static [&'static str],
        rows: impl IntoIterator<Item = Vec<Cell>>,
    ) {
        self.0
            .push((label, Content::Table(columns, rows.into_iter().collect())));
    }

    pub(super) fn write_text(&self, out: &mut dyn Write) -> io::Result<()> {
        let is_fact = |part: &(&str, Content)| matches!(part.1, Content::Fact(..));
        for (index, group) in self.0.chunk_by(|a, b| is_fact(a) && is_fact(b)).enumerate() {
            if index > 0 {
                writeln!(out)?;
            }
            let mut lines = Vec::new();
            for (label, content) in group {
                match content {
                    Content::Fact(Cell::Empty, _) => {}
                    Content::Fact(value, note) => {
                        lines.push(vec![label.to_string(), with_note(&value.to_text(), note)]);
                    }
                    Content::Table(columns, rows) => {
                        writeln!(out, "{label}:")?;
                        lines.push(columns.iter().map(ToString::to_string).collect());
                        lines.extend(
                            rows.iter()
                                .map(|row| row.iter().map(Cell::to_text).collect()),
                        );
                    }
                }
            }
            write_aligned(out, if is_fact(&group[0]) { "" } else { "  " }, &lines)?;
        }
        Ok(())
    }

    pub(super) fn write_json(&self, out: &mut dyn Write) -> io::Result<()> {
        write_joined(out, *b"{}", &self.0, |out, (label, content)| {
            write_key(out, label)?;
            match content {
                Content::Fact(value, _) => value.write_json(out),
                Content::Table(columns, rows) => write_joined(out, *b"[]", rows, |out, row| {
                    write_joined(
                        out,
                        *b"{}",
                        columns.iter().zip(row),
                        |out, (column, cell)| {
                            write_key(out, column)?;
                            cell.write_json(out)
                        },
                    )
                }),
            }
        })?;
        writeln!(out)
    }
}

/// Joins a value and its note, whose unit is given in the plural.
fn with_note(value: &str, note: &str) -> String {
    let is_one_unit = value == "1" && (note.starts_with("bits") || note.starts_with("digits"));
    format!(
        "{value} {}",
        note.replacen('s', "", usize::from(is_one_unit))
    )
}

fn write_aligned(out: &mut dyn Write, indent: &str, lines: &[Vec<String>]) -> io::Result<()> {
    let mut widths = vec![0; lines.first().map_or(0, Vec::len)];
    for line in lines {
        for (width, cell) in widths.iter_mut().zip(line) {
            *width = cell.chars().count().max(*width);
        }
    }
    for line in lines {
        let mut text = indent.to_owned();
        for (cell, width) in line.iter().zip(&widths) {
            text += cell;
            text.extend(std::iter::repeat_n(' ', width + 2 - cell.chars().count()));
        }
        writeln!(out, "{}", text.trim_end_matches(' '))?;
    }
    Ok(())
}

fn write_key(out: &mut dyn Write, label: &str) -> io::Result<()> {
    write!(
        out,
        "\"{}\":",
        label.to_lowercase().replace([' ', '-'], "_")
    )
}

fn write_joined<T>(
    out: &mut dyn Write,
    [open, close]: [u8; 2],
    items: impl IntoIterator<Item = T>,
    write: impl Fn(&mut dyn Write, T) -> io::Result<()>,
) -> io::Result<()> {
    out.write_all(&[open])?;
    for (index, item) in items.into_iter().enumerate() {
        if index > 0 {
            out.write_all(b",")?;
        }
        write(out, item)?;
    }
    out.write_all(&[close])
}
