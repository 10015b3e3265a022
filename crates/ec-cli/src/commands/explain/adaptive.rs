//! `explain adaptive-huffman`.

use ec_bits::{MsbReader, MsbWriter};
use ec_huffman::adaptive::{self, Tree};

use super::Bits;
use crate::error::{Error, Result};
use crate::lesson::sheet::{Cell, Sheet};
use crate::lesson::source::count_characters;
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
    text: String,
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
    let named = match &args.alphabet {
        Some(alphabet) => count_characters(alphabet)?,
        None => count_characters(&args.text)?.sorted()?,
    };
    let message = named.message(&args.text)?;
    let algorithm = match args.algorithm {
        Algorithm::Fgk => adaptive::Algorithm::Fgk,
        Algorithm::Vitter => adaptive::Algorithm::Vitter,
    };
    let start = Tree::new(named.names.len(), algorithm).map_err(Error::usage)?;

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

fn add_decoding(sheet: &mut Sheet, mut tree: Tree, named: &NamedSource, bits: &Bits) -> Result<()> {
    let mut reader = MsbReader::new(&bits.bytes);
    let (mut rows, mut symbols) = (Vec::new(), Vec::new());
    while reader.position() < bits.len() {
        let start = reader.position();
        let symbol = tree.read_symbol(&mut reader).map_err(Error::failed)?;
        let read = Cell::text(bits.between(start, reader.position()));
        rows.push(vec![
            read,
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
