use core::fmt;

/// Something about a rewrite that the file's owner should know.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Note {
    /// The file is left as it was, because a C2PA signature covers its bytes.
    Signed,
    /// The file is left as it was, because private offsets in it would go stale.
    PrivateOffsets,
    /// The new file no longer matches its C2PA signature.
    SignatureBroken,
    /// The picture had no EOI marker. It has one now, before whatever followed its last block.
    EndMarkerAdded,
    /// Bytes that belong to no segment are kept among the metadata.
    JunkKept,
    /// Whole bytes of one bits padded the blocks, as some webcams write them.
    PaddingDropped,
    /// A sequential scan's header had zeros for its band of coefficients, which decoders ignore.
    ScanHeaderCorrected,
    /// The JFIF version or the Adobe colour transform is unknown. The segment is kept.
    UnknownColourSegment,
    /// XMP was to be dropped, but is kept because it leads to data after the picture.
    XmpKept,
    /// Baseline was asked for, but a quantiser above 255 makes the file extended sequential.
    Extended,
    /// Private offsets in the new file no longer lead to what they did.
    OffsetsStale,
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Self::Signed => "left alone, because rewriting would invalidate its C2PA signature",
            Self::PrivateOffsets => {
                "left alone, because its maker note or trailer holds the offset of a preview or \
                 other data that would move"
            }
            Self::SignatureBroken => "its C2PA signature is no longer valid",
            Self::EndMarkerAdded => {
                "it had no end marker; one is added, and all that followed the last block is kept"
            }
            Self::JunkKept => "junk between its segments is kept, and may be a sign of damage",
            Self::PaddingDropped => "surplus padding after its blocks is dropped",
            Self::ScanHeaderCorrected => "invalid parameters in a scan header are corrected",
            Self::UnknownColourSegment => "its JFIF version or Adobe colour transform is unknown",
            Self::XmpKept => "its XMP is kept, because a gain map or a video depends on it",
            Self::OffsetsStale => {
                "its maker note or trailer holds the offset of data that has moved"
            }
            Self::Extended => "quantisers above 255 make it extended sequential, not baseline",
        })
    }
}
