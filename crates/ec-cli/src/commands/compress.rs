//! `ec-cli compress`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ec_pack::{Codec, Level};

use crate::{
    batch::{self, Action, InputArgs, OutputArgs},
    error::Result,
    levels,
    limits::DecodeLimitArgs,
};

/// Make files smaller: a.jpg becomes a.jpg.ec
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, args_override_self = true)]
pub(crate) struct Args {
    #[command(flatten)]
    output: OutputArgs,
    /// Trade time for size; -1 and -2 are fast, -3 to -8 default, -9 to -19 max
    #[arg(long, default_value_t, value_parser = levels::parser())]
    level: Level,
    /// The same as --level fast
    #[arg(long, overrides_with_all = ["level", "best"])]
    // zstd's number says how much faster, and there is one fast level.
    #[arg(value_name = "N", num_args = 0..=1, require_equals = true)]
    fast: Option<Option<u32>>,
    /// The same as --level max
    #[arg(long, overrides_with = "level")]
    best: bool,
    /// Decompress instead, as tar -I asks
    #[arg(short, long, alias = "uncompress")]
    decompress: bool,
    /// Leave a file alone unless it shrinks by more than this
    #[arg(long, value_name = "PERCENT", value_parser = parse_percent)]
    #[arg(conflicts_with_all = ["stdout", "decompress"])]
    min_saving: Option<f64>,
    /// Use one codec instead of choosing by content
    #[arg(long, value_name = "NAME", default_value_t, value_parser = codec_parser())]
    codec: Codec,
    /// Do not decode each JPEG or image again to compare it; --rm always verifies
    #[arg(long)]
    no_verify: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    limits: DecodeLimitArgs,
}

const EXAMPLES: &str = "\
Examples:
  ec-cli compress photo.jpg              writes photo.jpg.ec
  ec-cli compress -r --rm photos         a whole archive; run it again to resume
  ec-cli compress -r photos -o packed    mirrors the tree
  tar -I 'ec-cli compress' -cf photos.tar.ec photos";

fn parse_percent(text: &str) -> std::result::Result<f64, &'static str> {
    let number = text.trim_end_matches('%').trim().parse().ok();
    (number.filter(|percent| (0.0..100.0).contains(percent)))
        .ok_or("expected a percentage below 100, such as 0, 2 or 0.5")
}

fn codec_parser() -> impl TypedValueParser<Value = Codec> {
    PossibleValuesParser::new(Codec::ALL.iter().map(|codec| codec.name()))
        .try_map(|name| name.parse::<Codec>())
}

pub(crate) fn run(args: Args) -> Result<()> {
    let level = match (args.fast, args.best) {
        (Some(_), _) => Level::Fast,
        (_, true) => Level::Max,
        _ => args.level,
    };
    let (action, options) = match args.decompress {
        true => (Action::Decompress, args.limits.options()),
        false => (Action::Compress, args.limits.options_to_compress()?),
    };
    let options = options.level(level).codec(args.codec);
    let output = args.output.min_saving(args.min_saving);
    batch::run(action, args.input, output, options.verify(!args.no_verify))
}
