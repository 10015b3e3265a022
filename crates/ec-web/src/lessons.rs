//! Codings, a step at a time. Every step is reported by the library's own coder.

use ec_arith::exact::Encoder;
use ec_golomb::{Code, Golomb};
use ec_huffman::build::{MergeTree, Ties};
use ec_models::analysis::Figures;
use wasm_bindgen::prelude::*;

use crate::notation::message::count_characters;
use crate::notation::svg::intervals::{self, Level};
use crate::notation::svg::{Canvas, tree::Node};
use crate::notation::typed::{NamedSource, Sum, parse_list};
use crate::notation::{rounded, visible};

/// Each step has a picture of all that came before, so a lesson grows as the square.
const MAX_STEPS: usize = 100;

type Lesson = Result<Vec<Step>, String>;

/// One step of a coding.
#[wasm_bindgen(getter_with_clone)]
pub struct Step {
    /// What happens, as plain text.
    #[wasm_bindgen(readonly)]
    pub text: String,
    /// The state after it, as an SVG file.
    #[wasm_bindgen(readonly)]
    pub svg: String,
}

/// The steps of "huffman", "arithmetic" or "golomb" coding. `probabilities` is a list such as
/// "a=0.5,b=1/4,c=25%", or empty to count the characters of `message`. Golomb codes a list of whole
/// numbers as it is, and any other message by the ranks of its symbols.
#[wasm_bindgen]
pub fn explain(method: &str, message: &str, probabilities: &str) -> Result<Vec<Step>, JsError> {
    let lesson = || {
        if let ("golomb", Some(numbers)) = (method, whole_numbers(message)) {
            return golomb(&Vec::from_iter(
                numbers.into_iter().map(|it| (it, it.to_string())),
            ));
        }
        let named = match probabilities.trim() {
            "" => count_characters(message)?,
            list => parse_list(list, Sum::Normalize)?,
        };
        let message = named.message(message)?;
        named.check_possible(&message)?;
        match method {
            "huffman" => huffman(&named, &message),
            "arithmetic" => arithmetic(&named, &message),
            "golomb" => golomb(&ranks(&named, &message)),
            _ => Err("method must be 'huffman', 'arithmetic' or 'golomb'".into()),
        }
    };
    lesson().map_err(|cause| JsError::new(&cause))
}

fn check_steps(count: usize, what: &str) -> Result<(), String> {
    match count {
        0 => Err("type a message to code".into()),
        1..=MAX_STEPS => Ok(()),
        _ => Err(format!(
            "{count} {what} are too many to show; the limit is {MAX_STEPS}"
        )),
    }
}

fn text(cause: impl ToString) -> String {
    cause.to_string()
}

fn huffman(named: &NamedSource, message: &[usize]) -> Lesson {
    check_steps(named.names.len(), "different symbols")?;
    let tree = MergeTree::new(&named.source, 2, Ties::MergedBelow).map_err(text)?;
    let first = tree.merged_nodes().start;
    let weight = |node| rounded(tree.weight(node) as f64 / named.source.total() as f64, 4);
    let name = |node: usize| {
        (named.names.get(node)).map_or_else(|| format!("[{}]", node - first + 1), |it| visible(it))
    };
    let forest = |merges: usize| {
        let panel = |root: usize| {
            let mut node = subtree(&tree, root, &weight, &name);
            node.highlighted = merges > 0 && root + 1 == first + merges;
            (
                if root < first {
                    String::new()
                } else {
                    name(root)
                },
                node.draw(),
            )
        };
        Canvas::of_panels(tree.ranking(merges).into_iter().map(panel)).finish("Huffman's trees")
    };
    let mut steps = vec![Step {
        text: "Each symbol starts as a tree of its own, ranked by its probability.".into(),
        svg: forest(0),
    }];
    steps.extend(tree.merged_nodes().map(|node| {
        let parts = Vec::from_iter(
            tree.children(node)
                .iter()
                .map(|&it| format!("{} ({})", name(it), weight(it))),
        );
        let text = format!(
            "Join the lightest trees, {}, into {} ({}).",
            parts.join(" and "),
            name(node),
            weight(node)
        );
        Step {
            text,
            svg: forest(node - first + 1),
        }
    }));

    let codebook = tree.codebook();
    let codewords = Vec::from_iter(codebook.codewords().iter().map(ToString::to_string));
    let figures = Figures::new(&named.source, &codebook.lengths(), 2).map_err(text)?;
    let svg = Node::of_code(&codewords, Some(named))?
        .draw()
        .finish("Huffman tree");
    let (length, entropy) = (
        rounded(figures.average_length(), 4),
        rounded(figures.entropy(), 4),
    );
    let text = format!(
        "A symbol's path from the root is its codeword. The average is {length} bits; the entropy is {entropy}."
    );
    steps.push(Step {
        text,
        svg: svg.clone(),
    });
    if !message.is_empty() {
        let words = Vec::from_iter(message.iter().map(|&symbol| &codewords[symbol][..]));
        let text = format!(
            "The message takes {} bits: {}",
            words.concat().len(),
            words.join(" ")
        );
        steps.push(Step { text, svg });
    }
    Ok(steps)
}

fn subtree(
    tree: &MergeTree,
    root: usize,
    weight: &dyn Fn(usize) -> String,
    name: &dyn Fn(usize) -> String,
) -> Node {
    let children = tree
        .children(root)
        .iter()
        .map(|&child| subtree(tree, child, weight, name));
    Node {
        weight: weight(root),
        label: if tree.children(root).is_empty() {
            name(root)
        } else {
            String::new()
        },
        highlighted: false,
        children: ('0'..).zip(children).collect(),
    }
}

fn arithmetic(named: &NamedSource, message: &[usize]) -> Lesson {
    check_steps(message.len(), "symbols")?;
    let (mut encoder, mut levels, mut steps) = (Encoder::new(), Vec::new(), Vec::new());
    let picture = |levels: &[Level]| intervals::nested(levels).finish("Nested intervals");
    for &symbol in message {
        levels.push(Level::new(encoder.interval(), Some((named, symbol))));
        encoder.encode(&named.source, symbol).map_err(text)?;
        let [low, high] = Level::new(encoder.interval(), None).ends;
        let (name, share) = (
            visible(&named.names[symbol]),
            rounded(named.source.probability(symbol), 4),
        );
        let text =
            format!("{name} keeps its {share} of the interval, which is now [{low}, {high}).");
        steps.push(Step {
            text,
            svg: picture(&levels),
        });
    }
    let last = encoder.interval();
    levels.push(Level::new(last, None));
    let (tag, information) = (
        last.shortest_prefix_free(2).map_err(text)?.to_string(),
        rounded(last.information(), 2),
    );
    let text = format!(
        "Any number in the last interval stands for the message, which holds {information} bits. These {} binary digits stay inside it, whatever follows: {tag}",
        tag.len()
    );
    steps.push(Step {
        text,
        svg: picture(&levels),
    });
    Ok(steps)
}

fn whole_numbers(message: &str) -> Option<Vec<u64>> {
    let words = message.split(|c: char| c.is_whitespace() || c == ',');
    words
        .filter(|word| !word.is_empty())
        .map(|word| word.parse().ok())
        .collect()
}

/// Each symbol's place from the likeliest, and how to speak of it.
fn ranks(named: &NamedSource, message: &[usize]) -> Vec<(u64, String)> {
    let weights = named.source.weights();
    let ranked = |&symbol: &usize| {
        let is_before = |&other: &usize| (weights[other], symbol) > (weights[symbol], other);
        let rank = (0..weights.len()).filter(is_before).count() as u64;
        (
            rank,
            format!(
                "{} has rank {rank}, and {rank}",
                visible(&named.names[symbol])
            ),
        )
    };
    message.iter().map(ranked).collect()
}

fn golomb(values: &[(u64, String)]) -> Lesson {
    check_steps(values.len(), "values")?;
    let code = Golomb::for_sample(&Vec::from_iter(values.iter().map(|value| value.0)));
    let (m, mut tree, mut words, mut steps) = (code.m(), Node::default(), Vec::new(), Vec::new());
    for (value, name) in values {
        let codeword = code.codeword(*value).map_err(text)?;
        words.push(codeword.to_string());
        let leaf = (words[words.len() - 1].chars()).fold(&mut tree, |node, digit| {
            node.children.entry(digit).or_default()
        });
        (leaf.label, leaf.highlighted) = (format!("{value} = {codeword:#}"), true);
        let (quotient, remainder) = (value / m, value % m);
        let text = format!(
            "{name} = {quotient} × {m} + {remainder}. Write {quotient} in unary, then {remainder} in truncated binary: {codeword:#}"
        );
        steps.push(Step {
            text,
            svg: tree.draw().finish("Golomb codewords so far"),
        });
    }
    let text = format!(
        "With m = {m}, which suits these values, the message takes {} bits: {}",
        words.concat().len(),
        words.join(" ")
    );
    steps.push(Step {
        text,
        svg: tree.draw().finish("Golomb codewords"),
    });
    Ok(steps)
}
