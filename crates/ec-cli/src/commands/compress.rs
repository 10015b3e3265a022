//! `ec-cli compress`.

use clap::builder::{PossibleValuesParser, TypedValueParser};
use ec_pack::{Codec, Level, Options};

use crate::{
    batch::{self, Action, InputArgs, OutputArgs},
    error::Result,
    limits::LimitArgs,
};

/// Make files smaller: a.jpg becomes a.jpg.ec
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct Args {
    #[command(flatten)]
    output: OutputArgs,
    /// Trade time for size
    #[arg(long, default_value_t, value_parser = level_parser())]
    level: Level,
    /// Use one codec instead of choosing by content
    #[arg(long, value_name = "NAME", default_value_t, value_parser = codec_parser())]
    codec: Codec,
    /// Do not decode each JPEG or image again to compare it; --rm always verifies
    #[arg(long)]
    no_verify: bool,
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    limits: LimitArgs,
}

const EXAMPLES: &str = "\
Examples:
  ec-cli compress photo.jpg              writes photo.jpg.ec
  ec-cli compress -r --rm photos         a whole archive; run it again to resume
  tar c photos | ec-cli compress > photos.tar.ec";

fn level_parser() -> impl TypedValueParser<Value = Level> {
    PossibleValuesParser::new(Level::ALL.iter().map(|level| level.name()))
        .try_map(|name| name.parse::<Level>())
}

fn codec_parser() -> impl TypedValueParser<Value = Codec> {
    PossibleValuesParser::new(Codec::ALL.iter().map(|codec| codec.name()))
        .try_map(|name| name.parse::<Codec>())
}

pub(crate) fn run(args: Args) -> Result<()> {
    let options = Options::default()
        .level(args.level)
        .codec(args.codec)
        .verify(!args.no_verify)
        .limits(args.limits.limits());
    batch::run(Action::Compress, args.input, args.output, options)
}
