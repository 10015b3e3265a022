//! `ec-cli jpeg dump`.

use std::{io::Write, path::PathBuf};

use ec_jpeg_entropy::{
    Coding, Decoder, Jpeg,
    block::from_zigzag,
    trace::{self, Meaning, Step},
};
use serde_json::{Value, json};

use crate::{
    error::{Error, Result},
    input,
    limits::JpegLimitArgs,
    report,
};

/// Print the coefficients, or the symbols and bits of chosen blocks
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    /// A JPEG file; - is standard input
    file: PathBuf,
    /// Show how the block in column X and row Y is coded, counting from 0 (may be repeated)
    #[arg(long, value_name = "X,Y", value_parser = parse_block)]
    block: Vec<(usize, usize)>,
    /// Only this component, counting from 0 [default: all, or 0 with --block]
    #[arg(long, value_name = "N")]
    component: Option<usize>,
    /// Give coefficients in zig-zag order instead of row by row
    #[arg(long)]
    zigzag: bool,
    /// Print one JSON object for each block
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    limits: JpegLimitArgs,
}

const EXAMPLES: &str = "\
Examples:
  ec-cli jpeg dump photo.jpg --block 12,7      one block, with its codewords
  ec-cli jpeg dump photo.jpg --json            every coefficient";

fn parse_block(text: &str) -> std::result::Result<(usize, usize), &'static str> {
    let number = |part: &str| part.trim().parse().ok();
    let pair = text
        .split_once(',')
        .and_then(|(x, y)| number(x).zip(number(y)));
    pair.ok_or("expected a column and a row, such as 12,7")
}

pub(super) fn run(args: Args) -> Result<()> {
    let file = input::read(&args.file)?;
    let jpeg = Decoder::new().limits(args.limits.limits()).decode(&file);
    let jpeg = jpeg.map_err(|error| super::explain(&args.file, &error))?;
    args.check_choice(&jpeg)?;
    if let Some(first) = jpeg.warnings().iter().find(|warning| warning.is_damage()) {
        let name = report::name(&args.file);
        report::note(format_args!(
            "ec-cli: {name}: {first}; some coefficients may be lost"
        ));
    }

    let mut out = report::stdout();
    let last = if args.block.is_empty() {
        jpeg.planes().len() - 1
    } else {
        0
    };
    for component in args.component.map_or(0..=last, |only| only..=only) {
        if !args.json {
            args.write_heading(&mut out, &jpeg, component)?;
        }
        let (width, height) = jpeg.frame().blocks(component);
        let all = (0..width * height).map(|n| (n % width, n / width));
        for (x, y) in all
            .take_while(|_| args.block.is_empty())
            .chain(args.block.iter().copied())
        {
            args.write_block(&mut out, &jpeg, component, x, y)?;
        }
    }
    Ok(out.flush()?)
}

impl Args {
    fn check_choice(&self, jpeg: &Jpeg<'_>) -> Result<()> {
        let absent = |message| Err(Error::about(&self.file, message));
        let (component, count) = (self.component.unwrap_or(0), jpeg.planes().len());
        if component >= count {
            return absent(format!(
                "no component {component}; the last is {}",
                count - 1
            ));
        }
        let (width, height) = jpeg.frame().blocks(component);
        if let Some((x, y)) = self.block.iter().find(|&&(x, y)| x >= width || y >= height) {
            let last = format!("{},{}", width - 1, height - 1);
            return absent(format!(
                "no block {x},{y} in component {component}; the last is {last}"
            ));
        }
        if !self.block.is_empty() && jpeg.frame().coding == Coding::Arithmetic {
            let name = report::name(&self.file);
            report::note(format_args!(
                "ec-cli: {name}: arithmetic coding has no codewords to show"
            ));
        }
        Ok(())
    }

    fn ordered<T: Copy>(&self, zigzag: &[T; 64]) -> Vec<T> {
        if self.zigzag {
            zigzag.to_vec()
        } else {
            from_zigzag(zigzag, 8)
        }
    }

    fn write_heading(&self, out: &mut impl Write, jpeg: &Jpeg<'_>, component: usize) -> Result<()> {
        let (width, height) = jpeg.frame().blocks(component);
        write!(out, "component {component}: {width} x {height} blocks")?;
        let Some(quantisers) = jpeg.planes()[component].quantisers() else {
            return Ok(writeln!(out, ", no quantisers")?);
        };
        writeln!(out, ", quantisers")?;
        write_square(out, &self.ordered(quantisers))
    }

    fn write_block(
        &self,
        out: &mut impl Write,
        jpeg: &Jpeg<'_>,
        component: usize,
        x: usize,
        y: usize,
    ) -> Result<()> {
        let values = self.ordered(&jpeg.planes()[component].row(y)[x]);
        let is_traced = !self.block.is_empty() && jpeg.frame().coding == Coding::Huffman;
        let steps = is_traced
            .then(|| trace::block(jpeg, component, x, y))
            .transpose();
        let steps = steps.map_err(|error| super::explain(&self.file, &error))?;
        if self.json {
            let mut object =
                json!({"component": component, "x": x, "y": y, "coefficients": values});
            if let Some(steps) = steps {
                object["symbols"] = steps.iter().map(step_json).collect();
            }
            return Ok(writeln!(out, "{object}")?);
        }
        writeln!(out, "\ncomponent {component}, block {x},{y}")?;
        write_square(out, &values)?;
        steps.map_or(Ok(()), |steps| write_steps(out, jpeg, &steps))
    }
}

fn write_square(out: &mut impl Write, values: &[impl std::fmt::Display]) -> Result<()> {
    for row in values.chunks(8) {
        row.iter()
            .try_for_each(|value| write!(out, " {value:>5}"))?;
        writeln!(out)?;
    }
    Ok(())
}

fn write_steps(out: &mut impl Write, jpeg: &Jpeg<'_>, steps: &[Step]) -> Result<()> {
    let row = |meaning: &str, symbol: &str, codeword: &str, extra: &str| {
        format!("  {meaning:<28} {symbol:<7} {codeword:<17} {extra}")
            .trim_end()
            .to_owned()
    };
    writeln!(
        out,
        "\n{}",
        row("meaning", "symbol", "codeword", "amplitude bits")
    )?;
    for scan_steps in steps.chunk_by(|a, b| a.scan == b.scan) {
        let scan = scan_steps[0].scan;
        let header = jpeg.scans()[scan].header();
        let (start, end, bit) = (header.start, header.end, header.low_bit);
        let bits = match (header.high_bit, bit) {
            (0, 0) => String::new(),
            (0, _) => format!(", from bit {bit} up"),
            _ => format!(", bit {bit}"),
        };
        writeln!(out, "scan {scan}: positions {start} to {end}{bits}")?;
        for step in scan_steps {
            let (symbol, codeword) = step
                .symbol
                .map_or_else(Default::default, |(symbol, codeword)| {
                    (format!("{symbol:#04x}"), codeword.to_string())
                });
            writeln!(
                out,
                "{}",
                row(
                    &describe(step.meaning),
                    &symbol,
                    &codeword,
                    &step.extra.to_string()
                )
            )?;
        }
    }
    let bits =
        |step: &Step| step.extra.bit_len() + step.symbol.map_or(0, |(_, bits)| bits.bit_len());
    let total: usize = steps.iter().map(bits).map(usize::from).sum();
    Ok(writeln!(out, "{total} bits")?)
}

fn describe(meaning: Meaning) -> String {
    match meaning {
        Meaning::Dc(difference) => format!("DC difference {difference}"),
        Meaning::Ac {
            run,
            position,
            value,
        } => format!("run {run}, then {value} at {position}"),
        Meaning::Zrl => "ZRL: 16 zeros".into(),
        Meaning::Eob(1) => "EOB".into(),
        Meaning::Eob(blocks) => format!("EOB for {blocks} blocks"),
        Meaning::InEobRun => "covered by an earlier EOB".into(),
        Meaning::Correction(position) => format!("correction at {position}"),
        other => format!("{other:?}"),
    }
}

fn step_json(step: &Step) -> Value {
    let mut object = match step.meaning {
        Meaning::Dc(difference) => json!({"kind": "dc", "difference": difference}),
        Meaning::Ac {
            run,
            position,
            value,
        } => json!({"kind": "ac", "run": run, "position": position, "value": value}),
        Meaning::Zrl => json!({"kind": "zrl"}),
        Meaning::Eob(blocks) => json!({"kind": "eob", "blocks": blocks}),
        Meaning::InEobRun => json!({"kind": "in_eob_run"}),
        Meaning::Correction(position) => json!({"kind": "correction", "position": position}),
        other => json!({"kind": describe(other)}),
    };
    object["scan"] = step.scan.into();
    object["symbol"] = step.symbol.map(|(symbol, _)| symbol).into();
    object["codeword"] = step.symbol.map(|(_, codeword)| codeword.to_string()).into();
    object["amplitude_bits"] = step.extra.to_string().into();
    object
}
