//! `ec-cli check`.

use std::collections::BTreeSet;

use ec_models::analysis::{Class, KraftSum, classify};

use crate::error::{Error, Result};
use crate::lesson::Output;
use crate::lesson::figures::{Code, add_compactness, add_kraft_sum};
use crate::lesson::sheet::{Cell, Sheet};
use crate::lesson::source::SourceArgs;
use crate::lesson::svg::tree::Node;

/// Say whether codewords are prefix-free and uniquely decodable
///
/// With a source, also measure the code and say whether it is compact (optimal). The exit status
/// is 0 whatever the answer.
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ec-cli check 0 01 10
  ec-cli check 0 10 110 111 --probs 1/2,1/4,1/8,1/8
  ec-cli check -- . .. .- -")]
pub(crate) struct Args {
    /// Strings of any characters, separated by spaces or commas
    #[arg(required = true, value_name = "CODEWORD")]
    codewords: Vec<String>,
    /// The number of different digits [default: as few as the codewords need]
    #[arg(long, value_name = "R", value_parser = clap::value_parser!(u32).range(2..))]
    radix: Option<u32>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    source: SourceArgs,
}

pub(crate) fn run(args: Args) -> Result<()> {
    let code = read_code(&args)?;
    let source = args.source.read_optional()?;
    let digits: Vec<Vec<char>> = code
        .codewords
        .iter()
        .map(|word| word.chars().collect())
        .collect();
    let class = classify(&digits);

    let mut sheet = Sheet::default();
    sheet.fact("non-singular", Cell::Flag(class.is_non_singular()));
    sheet.fact(
        "uniquely decodable",
        Cell::Flag(class.is_uniquely_decodable()),
    );
    let word = |symbol: usize| crate::lesson::visible(&code.codewords[symbol]);
    let reason = match class {
        Class::UniquelyDecodable { prefix, longer } => {
            format!("({} begins {})", word(prefix), word(longer))
        }
        _ => String::new(),
    };
    sheet.fact_with("prefix-free", Cell::Flag(class.is_prefix_free()), reason);
    sheet.fact("radix", Cell::Integer(code.radix.into()));
    add_kraft_sum(
        &mut sheet,
        KraftSum::new(&code.lengths(), code.radix).map_err(Error::usage)?,
    );
    if let Some(named) = &source {
        let figures = code.figures(named)?;
        code.add_figures(&mut sheet, &figures, 1);
        add_compactness(&mut sheet, &figures, class.is_uniquely_decodable(), 1);
    }
    if let Some(ambiguity) = class.ambiguity() {
        sheet.fact(
            "ambiguous string",
            Cell::Symbol(ambiguity.string(&digits).into_iter().collect()),
        );
        let name = |&symbol: &usize| match &source {
            Some(named) => named.cell(symbol),
            None => Cell::Symbol(format!("s{}", symbol + 1)),
        };
        let rows = ambiguity.readings().map(|reading| {
            let codewords = reading
                .iter()
                .map(|&s| Cell::Symbol(code.codewords[s].clone()));
            vec![codewords.collect(), reading.iter().map(name).collect()]
        });
        sheet.table("readings", &["codewords", "symbols"], rows);
    }
    args.output.show(&sheet, || {
        Ok(Node::of_code(&code.codewords, source.as_ref())?
            .draw()
            .finish("Code tree"))
    })
}

fn read_code(args: &Args) -> Result<Code> {
    let mut codewords = Vec::new();
    for argument in &args.codewords {
        let words = argument.split(|c: char| c.is_whitespace() || ",;{}".contains(c));
        let before = codewords.len();
        codewords.extend(words.filter(|word| !word.is_empty()).map(String::from));
        if codewords.len() == before && argument.trim().is_empty() {
            return Err(Error::usage("a codeword cannot be empty"));
        }
    }
    if codewords.is_empty() {
        return Err(Error::usage("no codewords were given"));
    }
    let used: BTreeSet<char> = codewords.iter().flat_map(|word| word.chars()).collect();
    let largest = used
        .iter()
        .try_fold(0, |largest, c| Some(c.to_digit(10)?.max(largest)));
    let needed = largest.map_or(used.len() as u32, |digit| digit + 1).max(2);
    match args.radix {
        Some(radix) if (radix as usize) < used.len() => Err(Error::usage(format!(
            "the codewords use {} different digits, more than --radix {radix} has",
            used.len()
        ))),
        radix => Ok(Code {
            codewords,
            radix: radix.unwrap_or(needed),
        }),
    }
}
