//! The flags that choose which metadata to drop.

use clap::ValueEnum;
use ec_jpeg_entropy::Metadata;

#[derive(clap::Args)]
#[command(about = None, long_about = None)]
pub(super) struct StripArgs {
    /// Drop all metadata, or these kinds; the orientation and data after the picture stay
    #[arg(long, value_name = "KINDS", value_delimiter = ',', ignore_case = true)]
    #[arg(num_args = 0..=1, require_equals = true, default_missing_value = "all")]
    strip: Vec<Kind>,
    /// Drop all metadata but these kinds
    #[arg(long, value_name = "KINDS", value_delimiter = ',', ignore_case = true)]
    keep: Vec<Kind>,
}

#[derive(Clone, Copy, ValueEnum)]
enum Kind {
    All,
    Exif,
    #[value(alias = "thumbnails")]
    Thumbnail,
    Icc,
    Xmp,
    Iptc,
    #[value(alias = "comments")]
    Comment,
    Other,
}

impl Kind {
    fn metadata(self) -> &'static [Metadata] {
        match self {
            Self::All => Metadata::ALL,
            Self::Exif => &[Metadata::Exif],
            Self::Thumbnail => &[Metadata::Thumbnail],
            Self::Icc => &[Metadata::Icc],
            Self::Xmp => &[Metadata::Xmp],
            Self::Iptc => &[Metadata::Iptc],
            Self::Comment => &[Metadata::Comment],
            Self::Other => &[Metadata::Other],
        }
    }
}

impl StripArgs {
    /// The kinds to drop.
    pub(super) fn kinds(&self) -> Vec<Metadata> {
        let names = |kinds: &[Kind], one| kinds.iter().any(|kind| kind.metadata().contains(one));
        let strips_all = self.strip.is_empty() && !self.keep.is_empty();
        (Metadata::ALL.iter())
            .filter(|&one| (strips_all || names(&self.strip, one)) && !names(&self.keep, one))
            .copied()
            .collect()
    }
}
