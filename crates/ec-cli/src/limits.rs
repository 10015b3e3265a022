//! The flags that set limits, and the messages that point to them.

use ec_pack::{ErrorKind, Limit, Limits, Options};

use crate::error::Error;

/// Limits on one JPEG.
#[derive(clap::Args)]
#[command(next_help_heading = "Limits", about = None, long_about = None)]
pub(crate) struct JpegLimitArgs {
    /// The most pixels in one JPEG [default: 256M]
    #[arg(long, value_name = "N", value_parser = parse_size)]
    max_pixels: Option<u64>,
    /// The most scans in one JPEG [default: 1000]
    #[arg(long, value_name = "N")]
    max_scans: Option<usize>,
    /// The most memory for the coefficients of one JPEG [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_memory: Option<u64>,
    /// Let info and the jpeg commands read a huge picture that has next to no data
    #[arg(long)]
    trust_size: bool,
}

impl JpegLimitArgs {
    pub(crate) fn limits(&self) -> ec_jpeg_entropy::Limits {
        let mut limits = ec_jpeg_entropy::Limits::default();
        limits.max_pixels = self.max_pixels.unwrap_or(limits.max_pixels);
        limits.max_scans = self.max_scans.unwrap_or(limits.max_scans);
        limits.max_memory_bytes = self.max_memory.unwrap_or(limits.max_memory_bytes);
        if self.trust_size {
            limits.max_unbacked_blocks = u64::MAX;
        }
        limits
    }
}

/// Limits on the pictures in an `.ec` file.
#[derive(clap::Args)]
#[command(next_help_heading = "Limits", about = None, long_about = None)]
pub(crate) struct LimitArgs {
    /// The largest JPEG or image that is held in memory [default: 256M]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_frame: Option<u64>,
    #[command(flatten)]
    jpeg: JpegLimitArgs,
}

impl LimitArgs {
    pub(crate) fn limits(&self) -> Limits {
        let mut limits = Limits::default();
        if let Some(bytes) = self.max_frame {
            limits.max_frame_bytes = bytes.try_into().unwrap_or(usize::MAX);
        }
        limits.jpeg = self.jpeg.limits();
        limits
    }
}

/// Limits on decoding.
#[derive(clap::Args)]
#[command(next_help_heading = "Limits", about = None, long_about = None)]
pub(crate) struct DecodeLimitArgs {
    /// Refuse a file that decodes to more than this, such as 500M [default: no limit]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    max_output: Option<u64>,
    #[command(flatten)]
    pictures: LimitArgs,
}

impl DecodeLimitArgs {
    pub(crate) fn options(&self) -> Options {
        let mut limits = self.pictures.limits();
        limits.max_output_bytes = self.max_output.unwrap_or(limits.max_output_bytes);
        Options::default().limits(limits)
    }

    pub(crate) fn options_to_compress(&self) -> crate::error::Result<Options> {
        match self.max_output {
            Some(_) => Err(Error::usage("--max-output limits decompressing; add -d")),
            None => Ok(self.options()),
        }
    }
}

/// An error's message, with the way out where there is one.
pub(crate) fn explain(error: &ec_pack::Error) -> String {
    let way_out = match error.kind() {
        ErrorKind::Unsupported => "; a newer ec-cli may read it",
        kind => way_past(kind),
    };
    format!("{error}{way_out}")
}

/// Names the flag that gets past a limit, if `kind` is one.
pub(crate) fn way_past(kind: ErrorKind) -> &'static str {
    let ErrorKind::LimitExceeded(limit) = kind else {
        return "";
    };
    match limit {
        Limit::OutputBytes => "; raise it with --max-output",
        Limit::FrameBytes => "; raise it with --max-frame",
        Limit::MemoryBytes => "; raise it with --max-memory",
        Limit::Pixels => "; raise it with --max-pixels",
        Limit::Samples => "; raise it with --max-samples",
        Limit::Scans => "; raise it with --max-scans",
        Limit::Unbacked => "; if it is that large and blank, use --trust-size",
        Limit::NalBytes => "; raise it with --max-nal",
        Limit::Macroblocks => "; raise it with --max-macroblocks",
        _ => "",
    }
}

/// Reads `4096`, `64K`, `1.5G` or `10MiB`. The units are powers of 1024, as in zstd.
pub(crate) fn parse_size(text: &str) -> Result<u64, String> {
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = text[number.len()..].to_ascii_uppercase();
    let shift = match unit
        .strip_suffix("IB")
        .or(unit.strip_suffix('B'))
        .unwrap_or(&unit)
    {
        "" => 0,
        "K" => 10,
        "M" => 20,
        "G" => 30,
        "T" => 40,
        _ => return Err("the units are K, M, G and T".into()),
    };
    match (number.trim().parse::<u64>(), number.trim().parse::<f64>()) {
        (Ok(whole), _) => Ok(whole.saturating_mul(1 << shift)),
        (_, Ok(real)) if real >= 0.0 => Ok((real * (1u64 << shift) as f64) as u64),
        _ => Err("expected a size such as 4096, 64K or 1.5G".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::parse_size;

    #[test]
    fn sizes_as_people_type_them() {
        let sizes = [
            ("0", 0),
            ("77B", 77),
            ("64k", 64 << 10),
            ("10 MiB", 10 << 20),
            ("1.5G", 3 << 29),
        ];
        for (text, size) in sizes {
            assert_eq!(parse_size(text), Ok(size));
        }
        for text in ["", "M", "-1", "12Q", "inf", "1,5G"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
