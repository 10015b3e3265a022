//! Finding the symbols and their values in a table saved by a spreadsheet.

use std::collections::BTreeMap;

use num_traits::ToPrimitive;

use super::number::is_digits;
use super::rows::{self, Row, Separator};
use super::{Entry, NamedSource, Number, Sum, encoding, into_source, quoted};

const VALUE_HEADINGS: &[&str] = &[
    "p",
    "pr",
    "prob",
    "probs",
    "probability",
    "probabilities",
    "count",
    "counts",
    "freq",
    "frequency",
    "frequencies",
    "weight",
    "weights",
    "percent",
    "percentage",
];
const NAME_HEADINGS: &[&str] = &["symbol", "symbols", "letter", "char", "character", "name"];
const TOTAL_NAMES: &[&str] = &["total", "totals", "sum", "summe", "gesamt", "somme"];
const MISSING_VALUES: &[&str] = &["na", "n/a", "nan", "null", "none", "inf"];

/// What a table holds.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Table {
    /// The symbols and their weights.
    pub source: NamedSource,
    /// For the user: a line was passed over that might have been meant as a symbol.
    pub warning: Option<String>,
}

/// Reads a table with one symbol a row, or one a column.
///
/// Titles, a heading, blank rows, other columns and a last row of totals are passed over.
///
/// # Errors
///
/// A message that names the line and the cause.
pub fn parse_table(bytes: &[u8], sum: Sum) -> Result<Table, String> {
    let (separator, rows) = rows::split(&encoding::decode(bytes)?);
    let rows = transposed(&rows).unwrap_or(rows);
    let (above, body) = rows.split_at(body_start(&rows)?);
    let columns = Columns::find(above.last(), body)?;
    let parse = match separator {
        Separator::Byte(b',') => Number::parse_with_comma_thousands,
        _ => Number::parse,
    };
    let entry = |(index, row): (usize, &Row)| {
        columns.check_width(row)?;
        let (place, name) = (
            format!("line {}", row.line),
            columns.name.map(|c| row.cell(c)),
        );
        Entry::new(place, index, name, row.cell(columns.value), parse)
    };
    let mut warning = None;
    if let Some(row) = above.last().filter(|row| !is_known_heading(row)) {
        let value = row.cell(columns.value).trim();
        if columns.is_damaged_data(row, body) {
            entry((0, row))?;
        } else if !value.is_empty() && headed(row, VALUE_HEADINGS).is_none() {
            warning = Some(format!(
                "line {}: {} was taken as a heading",
                row.line,
                quoted(value)
            ));
        }
    }
    // A second line of headings, such as units, names no symbol.
    let is_units =
        |row: &&Row| !row.has_number() && columns.name.is_some_and(|c| row.cell(c).is_empty());
    let body = &body[usize::from(body.first().filter(is_units).is_some())..];
    let entries = without_total(body, &columns, parse)
        .iter()
        .enumerate()
        .map(entry);
    Ok(Table {
        source: into_source(entries.collect::<Result<_, _>>()?, sum)?,
        warning,
    })
}

/// The index of the first row of data: after a known heading, or else the first with a number.
fn body_start(rows: &[Row]) -> Result<usize, &'static str> {
    let first_number = rows.iter().position(Row::has_number);
    let first_number = first_number.ok_or("no probabilities or counts were found")?;
    // A title may hold a number, such as a year; two such rows are data.
    let mut numbers = 0;
    let mut top = rows.iter().take_while(|row| {
        numbers += usize::from(row.has_number());
        numbers < 2
    });
    Ok(top
        .position(is_known_heading)
        .map_or(first_number, |heading| heading + 1))
}

fn is_known_heading(row: &Row) -> bool {
    let has = |words| headed(row, words).is_some();
    has(NAME_HEADINGS) && has(VALUE_HEADINGS) && !row.has_number()
}

/// The first column whose heading starts with one of `words`.
fn headed(row: &Row, words: &[&str]) -> Option<usize> {
    (0..row.cells.len()).find(|&column| {
        let mut parts = row.cell(column).split(|c: char| !c.is_alphanumeric());
        parts
            .find(|word| !word.is_empty())
            .is_some_and(|word| is_one_of(word, words))
    })
}

fn is_one_of(text: &str, words: &[&str]) -> bool {
    words
        .iter()
        .any(|word| text.trim().eq_ignore_ascii_case(word))
}

/// A table that runs across the page, as one that runs down it.
fn transposed(rows: &[Row]) -> Option<Vec<Row>> {
    let (values, above) = rows.split_last()?;
    let names = above.last().filter(|row| row.filled().count() > 1);
    // A lone "p" among the names is more likely a letter than a heading.
    let heads_values = names.is_some_and(|row| headed(row, &VALUE_HEADINGS[1..]).is_some());
    let numbers = values
        .filled()
        .filter(|&column| values.is_number(column))
        .count();
    if numbers < 2 || heads_values || above.iter().rev().skip(1).any(Row::has_number) {
        return None;
    }
    let has_row_headings = headed(values, VALUE_HEADINGS) == Some(0)
        && names.is_none_or(|row| row.cell(0).is_empty() || headed(row, NAME_HEADINGS) == Some(0));
    let is_bare = values.filled().count() == numbers
        && names.is_none_or(|row| !row.has_number() && headed(row, NAME_HEADINGS).is_none());
    let row = |column: usize| Row {
        line: values.line,
        cells: names
            .into_iter()
            .chain([values])
            .map(|row| row.cell(column).into())
            .collect(),
    };
    let width = values
        .cells
        .len()
        .max(names.map_or(0, |row| row.cells.len()));
    let rows = (usize::from(has_row_headings)..width).map(row);
    (has_row_headings || is_bare).then(|| rows.filter(|row| row.filled().count() > 0).collect())
}

struct Columns {
    name: Option<usize>,
    value: usize,
    /// Whether the column after the values belongs to the table.
    next_is_used: bool,
}

impl Columns {
    fn find(heading: Option<&Row>, body: &[Row]) -> Result<Self, String> {
        // How many cells of each column are filled, and how many of those are numbers.
        let mut tally = BTreeMap::<usize, (usize, usize)>::new();
        for row in body {
            for column in row.filled() {
                let (filled, numbers) = tally.entry(column).or_default();
                *filled += 1;
                *numbers += usize::from(row.is_number(column));
            }
        }
        tally.retain(|_, (filled, _)| 2 * *filled >= body.len());
        let is_numeric = |column: &usize| 2 * tally[column].1 >= tally[column].0;
        let (mut numeric, text): (Vec<usize>, Vec<usize>) =
            tally.keys().copied().partition(is_numeric);

        let titled = heading
            .filter(|row| is_known_heading(row))
            .and_then(|row| headed(row, VALUE_HEADINGS));
        if titled.is_some_and(|column| !tally.contains_key(&column)) {
            return Err("the column of probabilities or counts is mostly empty".into());
        }
        let by_heading = |words| headed(heading?, words).filter(|c| tally.contains_key(c));
        let value = by_heading(VALUE_HEADINGS).filter(|column| numeric.contains(column));
        let name = by_heading(NAME_HEADINGS)
            .filter(|_| tally.len() > 1)
            .or(text.first().copied());
        let name = name.or(numeric
            .iter()
            .copied()
            .find(|&c| numeric.len() > 1 && Some(c) != value));
        numeric.retain(|&column| Some(column) != name);
        if numeric.len() > 1 {
            // Numbers to the left of the names only count the rows.
            numeric.retain(|&column| Some(column) > name);
        }
        let value = match (value, &numeric[..]) {
            (Some(value), _) | (None, &[value]) => value,
            (None, []) => return Err("no column of probabilities or counts was found".into()),
            _ => {
                return Err(
                    "several columns hold numbers; head the right one 'probability' or \
                            'count', and put decimals with commas in quotes"
                        .into(),
                );
            }
        };
        let next_is_used = match heading.filter(|row| !row.cell(value).trim().is_empty()) {
            Some(row) => !row.cell(value + 1).trim().is_empty(),
            None => tally.contains_key(&(value + 1)),
        };
        Ok(Self {
            name,
            value,
            next_is_used,
        })
    }

    /// Catches a number that was cut in two at its own comma.
    fn check_width(&self, row: &Row) -> Result<(), String> {
        let stray = row.cell(self.value + 1);
        if self.next_is_used || !is_digits(stray.trim().trim_end_matches('%')) {
            return Ok(());
        }
        Err(format!(
            "line {}: {} follows the value; put a number that has a comma in quotes",
            row.line,
            quoted(stray)
        ))
    }

    /// Whether the row above the first number is a symbol with a bad value, not a heading.
    fn is_damaged_data(&self, row: &Row, body: &[Row]) -> bool {
        let value = row.cell(self.value).trim();
        if value.is_empty() {
            let name_len = |row: &Row| self.name.map_or(0, |column| row.cell(column).trim().len());
            let like_a_name = body.iter().any(|other| name_len(other) >= name_len(row));
            return like_a_name && !row.cell(0).trim().contains([' ', '=']);
        }
        let is_words =
            value == "#" || value.starts_with(|c: char| c.is_alphabetic() || "%(\"".contains(c));
        let has_digits = value.contains(|c: char| c.is_ascii_digit());
        let is_known = headed(row, VALUE_HEADINGS) == Some(self.value);
        !is_known && (!is_words || has_digits || is_one_of(value, MISSING_VALUES))
    }
}

/// Drops a last row that is called "total" or the like and holds the sum of the others.
fn without_total<'a>(
    body: &'a [Row],
    columns: &Columns,
    parse: fn(&str) -> Result<Number, &'static str>,
) -> &'a [Row] {
    let value = |row: &Row| parse(row.cell(columns.value)).ok()?.value.to_f64();
    if let (Some((last, rest)), Some(name)) = (body.split_last(), columns.name)
        && (last.cell(name).is_empty() || headed(last, TOTAL_NAMES) == Some(name))
        && let (Some(total), Some(sum)) = (value(last), rest.iter().map(value).sum::<Option<f64>>())
        && (total - sum).abs() <= total * 1e-9
    {
        return rest;
    }
    body
}
