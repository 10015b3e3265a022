//! A code's table and figures.

use ec_models::analysis::{Figures, KraftSum};

use super::sheet::{Cell, Sheet};
use crate::error::{Error, Result};
use crate::typed::NamedSource;

pub(crate) fn digit_name(radix: u32) -> &'static str {
    if radix == 2 { "bits" } else { "digits" }
}

/// A code as text: each symbol's codeword, which is empty if it has none.
pub(crate) struct Code {
    pub(crate) codewords: Vec<String>,
    pub(crate) radix: u32,
}

impl From<&ec_huffman::Codebook> for Code {
    fn from(code: &ec_huffman::Codebook) -> Self {
        let codewords = code.codewords().iter().map(ToString::to_string).collect();
        Self {
            codewords,
            radix: code.radix(),
        }
    }
}

impl Code {
    pub(crate) fn lengths(&self) -> Vec<usize> {
        self.codewords
            .iter()
            .map(|codeword| codeword.chars().count())
            .collect()
    }

    pub(crate) fn figures(&self, source: &NamedSource) -> Result<Figures> {
        Figures::new(&source.source, &self.lengths(), self.radix).map_err(Error::usage)
    }

    /// Adds a row for each symbol, or for JSON a list for each column.
    pub(crate) fn add_table(&self, sheet: &mut Sheet, source: &NamedSource, json: bool) {
        let columns: [(&str, &dyn Fn(usize) -> Cell); 4] = [
            ("symbols", &|symbol| source.cell(symbol)),
            ("probabilities", &|symbol| {
                Cell::Real(source.source.probability(symbol))
            }),
            ("lengths", &|symbol| {
                Cell::count(self.codewords[symbol].chars().count())
            }),
            ("codewords", &|symbol| match &self.codewords[symbol][..] {
                "" => Cell::Empty,
                codeword => Cell::text(codeword),
            }),
        ];
        let symbols = 0..self.codewords.len();
        if json {
            for (label, cell) in columns {
                sheet.fact(label, symbols.clone().map(cell).collect());
            }
        } else {
            let rows =
                symbols.map(|symbol| columns.iter().map(|column| column.1(symbol)).collect());
            sheet.table(
                "code",
                &["symbol", "probability", "length", "codeword"],
                rows,
            );
        }
    }

    /// Adds the figures of a code for blocks of `block_len` symbols.
    pub(crate) fn add_figures(&self, sheet: &mut Sheet, figures: &Figures, block_len: u32) {
        let unit = |each| format!("{} a {each}", digit_name(self.radix));
        let per_symbol = |figure: f64| Cell::Real(figure / f64::from(block_len));
        sheet.fact_with("entropy", per_symbol(figures.entropy()), unit("symbol"));
        sheet.fact_with(
            "average length",
            per_symbol(figures.average_length()),
            unit("symbol"),
        );
        if block_len > 1 {
            sheet.fact_with(
                "block entropy",
                Cell::Real(figures.entropy()),
                unit("block"),
            );
            let average = Cell::Real(figures.average_length());
            sheet.fact_with("block average length", average, unit("block"));
        }
        sheet.fact("variance", Cell::Real(figures.variance()));
        sheet.fact_with("efficiency", Cell::Share(figures.efficiency()), "= H / L");
        sheet.fact_with(
            "redundancy",
            Cell::Share(figures.redundancy()),
            "= 1 - H / L",
        );
        let overhead = figures.overhead().map_or(Cell::Empty, Cell::Share);
        sheet.fact_with("overhead", overhead, "= (L - H) / H");
    }
}

pub(crate) fn add_kraft_sum(sheet: &mut Sheet, sum: KraftSum) {
    let verdict = match (sum.is_complete(), sum.is_satisfied()) {
        (true, _) => "(complete)",
        (false, true) => "(below 1)",
        (false, false) => "(above 1: no uniquely decodable code has these lengths)",
    };
    sheet.fact_with("Kraft sum", Cell::Real(sum.value()), verdict);
}

/// Adds whether no code is shorter, and if one is, how short.
pub(crate) fn add_compactness(
    sheet: &mut Sheet,
    figures: &Figures,
    decodable: bool,
    block_len: u32,
) {
    let compact = decodable && figures.is_compact();
    let best = super::rounded(figures.optimal_length() / f64::from(block_len), 5);
    let note = if compact {
        String::new()
    } else {
        format!("(a Huffman code averages {best})")
    };
    sheet.fact_with("compact", Cell::Flag(compact), note);
}
