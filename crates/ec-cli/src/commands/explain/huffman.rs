//! `explain huffman` and `explain min-variance`.

use ec_huffman::Codebook;
use ec_huffman::build::{MergeTree, Ties};

use crate::error::{Error, Result};
use crate::lesson::figures::Code;
use crate::lesson::sheet::{Cell, Sheet};
use crate::lesson::source::{SourceArgs, check_message_len};
use crate::lesson::svg::tree::Node;
use crate::lesson::{Output, rounded};
use crate::typed::NamedSource;

/// The end of a longer ranked list is shown, since that is where merges happen.
const LISTED_NODES: usize = 12;

#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ec-cli explain huffman --probs a=.2,b=.4,c=.2,d=.15,e=.05 --message bead"
)]
pub(super) struct Args {
    /// Symbols to encode and decode with the code [default: the --text]
    #[arg(long, value_name = "SYMBOLS", allow_hyphen_values = true)]
    message: Option<String>,
    /// Digits to decode instead
    #[arg(long, value_name = "DIGITS", conflicts_with = "message")]
    decode: Option<String>,
    /// The number of different digits
    #[arg(long, value_name = "R", default_value_t = 2, value_parser = clap::value_parser!(u32).range(2..=36))]
    radix: u32,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    source: SourceArgs,
}

pub(super) fn run(args: Args, ties: Ties) -> Result<()> {
    let named = args.source.read()?;
    check_message_len(named.names.len())?;
    let tree = MergeTree::new(&named.source, args.radix, ties).map_err(Error::usage)?;
    let codebook = tree.codebook();
    let code = Code::from(&codebook);

    let mut sheet = Sheet::default();
    add_merges(&mut sheet, &tree, &named);
    code.add_table(&mut sheet, &named, args.output.format.json);
    code.add_figures(&mut sheet, &code.figures(&named)?, 1);
    if let Some(digits) = &args.decode {
        let digits: String = digits.split_whitespace().collect();
        add_decoding(
            &mut sheet,
            &codebook,
            &named,
            &digits.parse().map_err(Error::usage)?,
        )?;
    } else if let Some(text) = args.message.as_ref().or(args.source.text.as_ref()) {
        let message = named.message(text)?;
        named.check_possible(&message)?;
        let digits = codebook.encode_digits(&message).map_err(Error::usage)?;
        sheet.fact("message", named.cells(&message));
        sheet.fact_with(
            "encoded",
            Cell::text(&digits),
            format!("({} digits)", digits.len()),
        );
        add_decoding(&mut sheet, &codebook, &named, &digits)?;
    }
    args.output.show(&sheet, || {
        Ok(Node::of_code(&code.codewords, Some(&named))?
            .draw()
            .finish("Huffman tree"))
    })
}

fn add_merges(sheet: &mut Sheet, tree: &MergeTree, named: &NamedSource) {
    let first = tree.merged_nodes().start;
    let probability = |node| tree.weight(node) as f64 / named.source.total() as f64;
    let name = |node: usize| match named.names.get(node) {
        Some(name) => name.clone(),
        None => format!("[{}]", node - first + 1),
    };
    let rows = tree.merged_nodes().map(|node| {
        let ranking = tree.ranking(node - first);
        let (hidden, shown) = ranking.split_at(ranking.len().saturating_sub(LISTED_NODES));
        let entry = |&node: &usize| {
            Cell::Symbol(format!("{}:{}", name(node), rounded(probability(node), 4)))
        };
        let dots = (!hidden.is_empty()).then(|| Cell::text("..."));
        vec![
            Cell::text(name(node)),
            tree.children(node)
                .iter()
                .map(|&child| Cell::Symbol(name(child)))
                .collect(),
            Cell::Real(probability(node)),
            dots.into_iter().chain(shown.iter().map(entry)).collect(),
        ]
    });
    sheet.table(
        "merges",
        &["node", "joins", "probability", "from the ranked list"],
        rows,
    );
}

fn add_decoding(
    sheet: &mut Sheet,
    codebook: &Codebook,
    named: &NamedSource,
    digits: &ec_huffman::Codeword,
) -> Result<()> {
    let symbols = codebook
        .decode_digits(digits.digits())
        .map_err(Error::usage)?;
    let row = |&s: &usize| vec![Cell::text(&codebook.codewords()[s]), named.cell(s)];
    sheet.table(
        "decoding",
        &["path from the root", "symbol"],
        symbols.iter().map(row),
    );
    sheet.fact("decoded", named.cells(&symbols));
    Ok(())
}
