//! `explain adaptive-huffman`.

use ec_bits::{MsbReader, MsbWriter};
use ec_huffman::adaptive::{self, Tree};

use super::Bits;
use crate::error::{Error, Result};
use crate::lesson::sheet::{Cell, Sheet};
use crate::lesson::source::{check_message_len, count_characters};
use crate::lesson::svg::{Canvas, tree::Node};
use crate::lesson::{Output, visible};
use crate::typed::NamedSource;

/// The adaptive Huffman tree after each symbol
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  ec-cli explain adaptive-huffman --text abracadabra --svg trees.svg"
)]
pub(super) struct Args {
    /// The message, a symbol a character
    #[arg(
        long,
        visible_alias = "message",
        value_name = "STRING",
        allow_hyphen_values = true
    )]
    #[arg(required_unless_present = "decode")]
    text: Option<String>,
    /// Bits to decode instead
    #[arg(
        long,
        value_name = "BITS",
        conflicts_with = "text",
        requires = "alphabet"
    )]
    decode: Option<String>,
    /// The characters that both sides know, in order [default: those of the text, sorted]
    #[arg(long, value_name = "STRING", allow_hyphen_values = true)]
    alphabet: Option<String>,
    /// How the tree is updated
    #[arg(long, default_value = "vitter")]
    algorithm: Algorithm,
    #[command(flatten)]
    output: Output,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Algorithm {
    /// Faller, Gallager and Knuth
    Fgk,
    /// Vitter's, which keeps the tree shallowest
    Vitter,
}

pub(super) fn run(args: Args) -> Result<()> {
    let text = args.text.unwrap_or_default();
    let named = match &args.alphabet {
        Some(alphabet) => count_characters(alphabet)?,
        None => count_characters(&text)?.sorted()?,
    };
    let algorithm = match args.algorithm {
        Algorithm::Fgk => adaptive::Algorithm::Fgk,
        Algorithm::Vitter => adaptive::Algorithm::Vitter,
    };
    let start = Tree::new(named.names.len(), algorithm).map_err(Error::usage)?;

    let message = match &args.decode {
        Some(bits) => read(start.clone(), &Bits::parse(bits)?)?
            .iter()
            .map(|pair| pair.0)
            .collect(),
        None => named.message(&text)?,
    };
    check_message_len(message.len())?;

    let mut sheet = Sheet::default();
    let (bits, panels) = add_encoding(&mut sheet, start.clone(), &named, &message)?;
    sheet.fact_with(
        "encoded",
        Cell::text(&bits.text),
        format!("({} bits)", bits.len()),
    );
    add_decoding(&mut sheet, start, &named, &bits)?;
    args.output.show(&sheet, || {
        let panels = panels
            .into_iter()
            .map(|(caption, tree)| (caption, tree.draw()));
        Ok(Canvas::of_panels(panels).finish("Adaptive Huffman trees"))
    })
}

fn add_encoding(
    sheet: &mut Sheet,
    mut tree: Tree,
    named: &NamedSource,
    message: &[usize],
) -> Result<(Bits, Vec<(String, Node)>)> {
    let mut writer = MsbWriter::new();
    let (mut rows, mut panels) = (Vec::new(), Vec::new());
    for &symbol in message {
        let sent = tree.codeword(symbol).unwrap_or_default().to_string();
        let raw_length = if tree.has_seen(symbol) {
            0
        } else {
            tree.raw_length() as usize
        };
        let (path, raw) = sent.split_at(sent.len() - raw_length);
        tree.write_symbol(&mut writer, symbol)
            .map_err(Error::failed)?;

        let node = picture(&tree.nodes().collect::<Vec<_>>(), 0, named, symbol);
        rows.push(vec![
            named.cell(symbol),
            Cell::text(path),
            Cell::text(raw),
            Cell::Text(brackets(&node)),
        ]);
        let (name, sent) = (visible(&named.names[symbol]), format!("{path} {raw}"));
        panels.push((
            format!("{}. {name} sent as {}", rows.len(), sent.trim()),
            node,
        ));
    }
    sheet.table(
        "encoding",
        &["symbol", "path", "raw bits", "tree afterwards"],
        rows,
    );
    Ok((Bits::written(writer), panels))
}

/// Each symbol with the bits that were read for it.
fn read(mut tree: Tree, bits: &Bits) -> Result<Vec<(usize, &str)>> {
    let mut reader = MsbReader::new(&bits.bytes);
    let mut symbols = Vec::new();
    while reader.position() < bits.len() {
        let start = reader.position();
        let symbol = tree.read_symbol(&mut reader).map_err(Error::usage)?;
        if reader.position() > bits.len() {
            return Err(Error::usage(ec_bits::Error::UnexpectedEnd));
        }
        symbols.push((symbol, bits.between(start, reader.position())));
    }
    Ok(symbols)
}

fn add_decoding(sheet: &mut Sheet, tree: Tree, named: &NamedSource, bits: &Bits) -> Result<()> {
    let (mut rows, mut symbols) = (Vec::new(), Vec::new());
    for (symbol, read) in read(tree, bits)? {
        rows.push(vec![
            Cell::text(read),
            named.cell(symbol),
            Cell::Flag(!symbols.contains(&symbol)),
        ]);
        symbols.push(symbol);
    }
    sheet.table("decoding", &["bits", "symbol", "new"], rows);
    sheet.fact("decoded", named.cells(&symbols));
    Ok(())
}

/// The subtree at `place`, with the way to the `latest` symbol marked.
fn picture(
    nodes: &[(adaptive::Node, u32)],
    place: usize,
    named: &NamedSource,
    latest: usize,
) -> Node {
    let (content, weight) = nodes[place];
    let mut node = Node {
        weight: weight.to_string(),
        ..Node::default()
    };
    match content {
        adaptive::Node::Escape => node.label = "new".into(),
        adaptive::Node::Symbol(symbol) => {
            node.label = visible(&named.names[symbol]);
            node.highlighted = symbol == latest;
        }
        adaptive::Node::Inner(children) => {
            let children = children.map(|child| picture(nodes, child, named, latest));
            node.highlighted = children.iter().any(|child| child.highlighted);
            node.children = ['0', '1'].into_iter().zip(children).collect();
        }
    }
    node
}

/// A tree on one line, with branch 0 first in each pair of brackets.
fn brackets(node: &Node) -> String {
    if node.children.is_empty() {
        return format!("{}:{}", node.label, node.weight);
    }
    format!(
        "({})",
        node.children
            .values()
            .map(brackets)
            .collect::<Vec<_>>()
            .join(" ")
    )
}
