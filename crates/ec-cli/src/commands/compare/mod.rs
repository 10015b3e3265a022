//! `ec-cli compare`.

mod classical;
mod coders;

use std::{
    io::Read,
    path::PathBuf,
    time::{Duration, Instant},
};

use clap::builder::PossibleValuesParser;
use ec_models::analysis::conditional_entropy;
use serde_json::json;

use crate::{
    error::{About, Error, Result},
    input, report,
};
use coders::{Coder, Fallible};

const MAX_BYTES: u64 = 256 << 20;
/// Beyond this, counting the triples of bytes would take longer than all the coders.
const MAX_ORDER_2_BYTES: usize = 4 << 20;

/// Run every coder on one file: size, efficiency and speed
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// Any file; - is standard input
    file: PathBuf,
    /// Run only these coders
    #[arg(long, value_name = "NAME", value_delimiter = ',', value_parser = coder_names())]
    codec: Vec<String>,
    /// Print one JSON object for every coder
    #[arg(long)]
    json: bool,
}

const EXAMPLES: &str = "\
Examples:
  ec-cli compare book.txt
  ec-cli compare --codec huffman,rans --json book.txt";

fn coder_names() -> PossibleValuesParser {
    let mut names: Vec<_> = coders::all().iter().map(|coder| coder.name).collect();
    names.dedup();
    PossibleValuesParser::new(names)
}

pub(crate) fn run(args: Args) -> Result<()> {
    let mut data = Vec::new();
    let mut source = input::open(&args.file)?.take(MAX_BYTES + 1);
    source.read_to_end(&mut data).about(&args.file)?;
    if data.len() as u64 > MAX_BYTES {
        let cause = "is over 256 MiB; compare a part of it, from `head -c 16M`";
        return Err(Error::about(&args.file, cause));
    }
    let entropies = entropies(&data);
    if !args.json {
        report::print(heading(&report::name(&args.file), data.len(), &entropies))?;
    }
    let is_chosen = |coder: &Coder| args.codec.iter().any(|name| name == coder.name);
    for coder in coders::all() {
        if !args.codec.is_empty() && !is_chosen(&coder) {
            continue;
        }
        let failed = |cause| Error::about(&args.file, format_args!("{}: {cause}", coder.name));
        if (coder.applies)(&data) {
            let row = measure(&coder, &data).map_err(failed)?;
            row.print(&coder, &entropies, args.json)?;
        } else if is_chosen(&coder) {
            report::note(format_args!(
                "ec-cli: {} does not apply to this file",
                coder.label()
            ));
        }
    }
    Ok(())
}

/// Bits a byte, given no, one and two bytes before it.
fn entropies(data: &[u8]) -> Vec<f64> {
    let highest = if data.len() <= MAX_ORDER_2_BYTES {
        2
    } else {
        1
    };
    let order_0 = ec_models::entropy(&ec_models::count_bytes(data));
    let higher = (1..=highest).map(|order| conditional_entropy(data, order));
    std::iter::once(order_0).chain(higher).collect()
}

fn heading(name: &str, len: usize, entropies: &[f64]) -> String {
    let mut text = format!(
        "{name}: {len} bytes\n\n{:<22} {:>10} {:>10}\n",
        "bound", "bytes", "bits/byte"
    );
    for (order, entropy) in entropies.iter().enumerate() {
        let bytes = (entropy * len as f64 / 8.0).ceil();
        text += &format!("entropy of order {order:<5} {bytes:>10} {entropy:>10.3}\n");
    }
    text + &format!(
        "\n{:<22} {:>10} {:>10} {:>11} {:>12} {:>12}\n",
        "coder", "bytes", "bits/byte", "efficiency", "encode MB/s", "decode MB/s"
    )
}

struct Row {
    original_len: usize,
    len: usize,
    encode_time: Duration,
    decode_time: Duration,
}

fn measure(coder: &Coder, data: &[u8]) -> Fallible<Row> {
    let mut coded = Vec::new();
    let encode_time = best_time(coder.patience, || {
        coded.clear();
        (coder.encode)(data, &mut coded)
    })?;
    let mut decoded: Vec<u8> = data.iter().map(|byte| !byte).collect();
    let decode_time = best_time(coder.patience, || (coder.decode)(&coded, &mut decoded))?;
    if decoded != data {
        return Err("the data did not come back".into());
    }
    Ok(Row {
        original_len: data.len(),
        len: coded.len(),
        encode_time,
        decode_time,
    })
}

/// Repeats `job` for as long as `patience` lasts.
fn best_time(patience: Duration, mut job: impl FnMut() -> Fallible) -> Fallible<Duration> {
    let (begun, mut best) = (Instant::now(), Duration::MAX);
    for runs in 1.. {
        let start = Instant::now();
        job()?;
        best = best.min(start.elapsed());
        // The first run pays for fresh memory, so even a slow coder gets another.
        let enough = if runs == 1 { 5 * patience } else { patience };
        if runs == 200 || begun.elapsed() > enough {
            break;
        }
    }
    Ok(best)
}

impl Row {
    fn print(&self, coder: &Coder, entropies: &[f64], as_json: bool) -> Result<()> {
        let speed = |time: Duration| self.original_len as f64 / 1e6 / time.as_secs_f64().max(1e-9);
        let (encode, decode) = (speed(self.encode_time), speed(self.decode_time));
        let bits = 8.0 * self.len as f64 / self.original_len.max(1) as f64;
        let efficiency = if bits > 0.0 { entropies[0] / bits } else { 0.0 };
        if !as_json {
            let (label, len, percent) = (coder.label(), self.len, 100.0 * efficiency);
            return report::print(format!(
                "{label:<22} {len:>10} {bits:>10.3} {percent:>10.1}% {encode:>12.1} {decode:>12.1}\n"
            ));
        }
        report::json(&json!({
            "codec": coder.name,
            "level": coder.level.map(ec_pack::Level::name),
            "bytes": self.len,
            "original_bytes": self.original_len,
            "bits_per_byte": bits,
            "efficiency": efficiency,
            "encode_mb_s": encode,
            "decode_mb_s": decode,
            "entropy_by_order": entropies,
        }))
    }
}
