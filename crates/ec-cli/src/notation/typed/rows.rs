//! A table's text as rows of cells, whatever separates them.

use super::Number;
use super::encoding::line_ends;

/// A row that is not blank.
#[derive(Clone)]
pub(super) struct Row {
    pub(super) line: usize,
    pub(super) cells: Vec<String>,
}

impl Row {
    pub(super) fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    /// The columns that are not blank.
    pub(super) fn filled(&self) -> impl Iterator<Item = usize> {
        (0..self.cells.len()).filter(|&column| !self.cell(column).trim().is_empty())
    }

    pub(super) fn is_number(&self, column: usize) -> bool {
        Number::parse(self.cell(column)).is_ok()
    }

    pub(super) fn has_number(&self) -> bool {
        self.filled().any(|column| self.is_number(column))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Separator {
    Byte(u8),
    Spaces,
    /// One value a line.
    Nothing,
}

/// In order of preference: `a;0,4` splits at either mark, and the comma is the decimal one.
const SEPARATORS: [Separator; 8] = [
    Separator::Byte(b'\t'),
    Separator::Byte(b';'),
    Separator::Byte(b'|'),
    Separator::Byte(b'='),
    Separator::Byte(b':'),
    Separator::Spaces,
    Separator::Nothing,
    Separator::Byte(b','),
];

/// Splits with the separator under which most rows look like data.
pub(super) fn split(text: &str) -> (Separator, Vec<Row>) {
    let data_rows = |&separator: &Separator| {
        separator
            .split(text)
            .iter()
            .filter(|row| separator.finds_data(row))
            .count()
    };
    let best = SEPARATORS
        .into_iter()
        .rev()
        .max_by_key(data_rows)
        .unwrap_or(Separator::Nothing);
    (best, best.split(text))
}

impl Separator {
    fn split(self, text: &str) -> Vec<Row> {
        let mut rows = match self {
            Self::Byte(byte) => split_csv(text, byte),
            Self::Spaces => split_lines(text, |l| l.split_whitespace().map(Into::into).collect()),
            Self::Nothing => split_lines(text, |line| vec![line.into()]),
        };
        let is_comment = |row: &Row| {
            ["# ", "```"]
                .iter()
                .any(|mark| row.cell(0).starts_with(mark))
                && !row.has_number()
        };
        rows.retain(|row| row.filled().next().is_some() && !is_comment(row));
        rows
    }

    fn finds_data(self, row: &Row) -> bool {
        // Without a mark of their own between cells, only `0,` is sure to be a decimal comma.
        let has_comma = |cell: &String| cell.contains(',') && cell != ",";
        let commas_separate = || {
            row.cells
                .iter()
                .any(|c| has_comma(c) && !c.starts_with("0,"))
        };
        let commas_end_cells = || row.cells.len() > 1 && row.cells.iter().any(|c| c.ends_with(','));
        match self {
            Self::Byte(_) => row.cells.len() > 1 && row.has_number(),
            Self::Spaces => {
                row.cells.len() > 1 && row.has_number() && !commas_separate() && !commas_end_cells()
            }
            Self::Nothing => row.has_number() && !commas_separate(),
        }
    }
}

fn split_lines(text: &str, cells: fn(&str) -> Vec<String>) -> Vec<Row> {
    let text = text.replace("\r\n", "\n");
    text.split(['\n', '\r'])
        .zip(1..)
        .map(|(text, line)| Row {
            line,
            cells: cells(text),
        })
        .collect()
}

fn split_csv(text: &str, delimiter: u8) -> Vec<Row> {
    let bytes = text.as_bytes();
    let mut builder = csv::ReaderBuilder::new();
    let reader = builder
        .delimiter(delimiter)
        .has_headers(false)
        .flexible(true)
        .from_reader(bytes);
    let (mut line, mut counted) = (1, 0);
    // Valid UTF-8 in memory, with rows of any length, has no way to fail.
    let records = reader.into_records().map_while(Result::ok);
    let row = |record: csv::StringRecord| {
        // A record's position is where the one before it ended, ahead of any blank lines.
        let after = record
            .position()
            .map_or(counted, |position| position.byte() as usize);
        let start = after
            + bytes[after..]
                .iter()
                .take_while(|b| b"\r\n".contains(b))
                .count();
        line += line_ends(&bytes[counted..start]);
        counted = start;
        Row {
            line,
            cells: record.iter().map(Into::into).collect(),
        }
    };
    records.map(row).collect()
}
