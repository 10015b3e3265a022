//! Writing a JPEG-LS file around its scans.

use alloc::borrow::Cow;
use alloc::vec::Vec;
use alloc::{format, vec};

use super::marker::{APP8, COM, DRI, EOI, LSE, SOF55, SOI, SOS};
use super::parameters::{full_range, max_code_len, precision};
use super::{ColorTransform, Interleave, MAX_VALUE_TAG, Preset, Scan, Structure, color, encoder};
use crate::{Error, Image};

/// How to encode. The default is lossless, line-interleaved and without a colour transform, which
/// every decoder reads.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The most by which a decoded sample may differ from its source; 0 is lossless.
    #[doc(alias = "near-lossless")]
    pub near: u8,
    /// The order of the components if there are three or four. Any other number get a scan each,
    /// since few decoders read them interleaved.
    pub interleave: Interleave,
    /// Makes RGB photos about a quarter smaller, but only some decoders undo it. It needs
    /// lossless, interleaved coding of three or four full-size components of 8 or 16 bits.
    pub color_transform: Option<ColorTransform>,
    /// The coding parameters of each scan in turn. The last holds for any further scans.
    pub presets: Vec<Preset>,
    /// Lines between restart markers, or 0 for none.
    pub restart_interval: u32,
    /// Codes a maximum value such as 1000 as the standard's `MAXVAL`, which CharLS 2.4 and FFmpeg
    /// 5.1 misread. By default the next full range is coded, and a comment keeps the value.
    pub exact_range: bool,
}

/// The most bytes that [`encode`] can write for an image of this shape, with any options.
///
/// The bound takes every sample at the code's length limit. Noise grows by less than 10%.
pub fn max_encoded_len(width: usize, height: usize, components: usize, max_value: u16) -> usize {
    // Stuffing can leave seven bits a byte, and a line can end a restart interval.
    let line = (width.saturating_mul(max_code_len(max_value) as usize) / 7).saturating_add(4);
    // The 28 and the 64 are room for the marker segments of a scan and of the file.
    let component = line.saturating_mul(height).saturating_add(28);
    component.saturating_mul(components).saturating_add(64)
}

/// Encodes `image`.
///
/// # Errors
///
/// [`Error::InvalidArgument`] if the image has more than 255 components, or the options do not
/// suit it.
pub fn encode(image: &Image, options: &Options) -> Result<Vec<u8>, Error> {
    let scans = plan_scans(image, options)?;
    let mut output = vec![0xFF, SOI];
    let mut image = Cow::Borrowed(image);
    if let Some(transform) = options.color_transform {
        let mask = image.max_value;
        let suits = matches!(image.planes.len(), 3 | 4)
            && !image.is_subsampled()
            && matches!(mask, 255 | 65535);
        if !suits || options.near > 0 || scans.len() > 1 {
            return Err(Error::InvalidArgument(
                "a colour transform needs lossless, interleaved RGB or RGBA of 8 or 16 bits",
            ));
        }
        write_segment(
            APP8,
            &[color::TAG, &[transform as u8]].concat(),
            &mut output,
        );
        transform.apply(&mut image.to_mut().planes, mask);
    }
    // With the exact range, the comment tells our reader that the coding is the standard's.
    if image.max_value != full_range(image.max_value) {
        write_segment(
            COM,
            format!("{MAX_VALUE_TAG}{}", image.max_value).as_bytes(),
            &mut output,
        );
    }
    write_frame(&image, &mut output)?;
    match u16::try_from(options.restart_interval) {
        Ok(0) => {}
        Ok(interval) => write_segment(DRI, &interval.to_be_bytes(), &mut output),
        Err(_) => write_segment(DRI, &options.restart_interval.to_be_bytes(), &mut output),
    }
    let mut in_force = implied_preset(&scans[0]);
    for scan in &scans {
        if in_force.replace(scan.preset) != Some(scan.preset) {
            write_preset(scan, &mut output);
        }
        write_scan_header(scan, &mut output);
        encoder::encode_scan(scan, &image.planes, &mut output);
    }
    output.extend([0xFF, EOI]);
    Ok(output)
}

impl Structure {
    /// The coded data of each scan for these samples. With those that [`decode`](super::decode)
    /// gave, it is what a lossless file holds, bar the padding.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidArgument`] if the planes do not fit the frame, or a scan is not lossless.
    pub fn encode_scans(&self, planes: Vec<Vec<u16>>) -> Result<Vec<Vec<u8>>, Error> {
        let max_value = self
            .scans
            .iter()
            .map(|scan| scan.max_value)
            .min()
            .unwrap_or(0);
        let is_usable = |scan: &Scan| {
            let is_uniform =
                |index: &usize| self.sampling[*index] == self.sampling[scan.components[0]];
            scan.near == 0
                && (1..=4).contains(&scan.components.len())
                && scan.components.iter().all(|&index| index < planes.len())
                && (scan.interleave != Interleave::Sample || scan.components.iter().all(is_uniform))
                && scan.preset.resolve(scan.max_value, 0) == Ok(scan.preset)
        };
        if planes.len() != self.sampling.len() || !self.scans.iter().all(is_usable) {
            return Err(Error::InvalidArgument(
                "the scans are not lossless ones of these planes",
            ));
        }
        let planes = self.sampling.iter().copied().zip(planes).collect();
        let mut image = Image::from_subsampled_planes(self.width, self.height, max_value, planes)?;
        if let Some(transform) = self.color_transform.filter(|_| self.is_transformed()) {
            if image.is_subsampled() || max_value != full_range(max_value) {
                return Err(Error::InvalidArgument(
                    "a colour transform needs whole planes and ranges",
                ));
            }
            transform.apply(&mut image.planes, max_value);
        }
        let encode = |scan| {
            let mut data = Vec::new();
            encoder::encode_scan(scan, &image.planes, &mut data);
            data
        };
        Ok(self.scans.iter().map(encode).collect())
    }
}

fn plan_scans(image: &Image, options: &Options) -> Result<Vec<Scan>, Error> {
    let count = image.planes.len();
    let interleave = if matches!(count, 3 | 4) {
        options.interleave
    } else {
        Interleave::None
    };
    let is_uniform = image
        .planes
        .iter()
        .all(|plane| plane.sampling == image.planes[0].sampling);
    if interleave == Interleave::Sample && !is_uniform {
        return Err(Error::InvalidArgument(
            "subsampled components cannot interleave by sample",
        ));
    }
    let per_scan = if interleave == Interleave::None {
        1
    } else {
        count
    };
    let max_value = if options.exact_range {
        image.max_value
    } else {
        full_range(image.max_value)
    };
    let scan = |index: usize| {
        let preset = options.presets.get(index).or(options.presets.last());
        let preset = preset
            .copied()
            .unwrap_or_default()
            .resolve(max_value, options.near);
        Ok(Scan {
            components: (index * per_scan..(index + 1) * per_scan).collect(),
            interleave,
            near: options.near,
            max_value,
            preset: preset.map_err(Error::InvalidArgument)?,
            restart_interval: options.restart_interval,
            data: 0..0,
        })
    };
    (0..count / per_scan).map(scan).collect()
}

/// The parameters that need no segment. Above 12 bits, decoders disagree on the defaults.
fn implied_preset(scan: &Scan) -> Option<Preset> {
    let preset = Preset::default().resolve(scan.max_value, scan.near).ok();
    preset.filter(|_| scan.max_value == full_range(scan.max_value) && scan.max_value <= 4095)
}

fn write_segment(marker: u8, payload: &[u8], output: &mut Vec<u8>) {
    output.extend([0xFF, marker]);
    output.extend((payload.len() as u16 + 2).to_be_bytes());
    output.extend(payload);
}

fn write_frame(image: &Image, output: &mut Vec<u8>) -> Result<(), Error> {
    let (Ok(height), Ok(width), Ok(count)) = (
        u32::try_from(image.height),
        u32::try_from(image.width),
        u8::try_from(image.planes.len()),
    ) else {
        let cause = "JPEG-LS holds at most 255 components and 4294967295 pixels a side";
        return Err(Error::InvalidArgument(cause));
    };
    let oversize = width.max(height) > 65535;
    let mut payload = vec![precision(image.max_value) as u8];
    for side in [height, width] {
        payload.extend(if oversize { 0 } else { side as u16 }.to_be_bytes());
    }
    payload.push(count);
    for (id, plane) in (1..=count).zip(&image.planes) {
        payload.extend([id, plane.sampling.0 << 4 | plane.sampling.1, 0]);
    }
    write_segment(SOF55, &payload, output);
    if oversize {
        let payload = [&[4, 4][..], &height.to_be_bytes(), &width.to_be_bytes()].concat();
        write_segment(LSE, &payload, output);
    }
    Ok(())
}

fn write_preset(scan: &Scan, output: &mut Vec<u8>) {
    let [t1, t2, t3] = scan.preset.thresholds;
    let fields = [scan.max_value, t1, t2, t3, scan.preset.reset].map(u16::to_be_bytes);
    write_segment(LSE, &[&[1], fields.as_flattened()].concat(), output);
}

fn write_scan_header(scan: &Scan, output: &mut Vec<u8>) {
    let mut payload = vec![scan.components.len() as u8];
    payload.extend(
        scan.components
            .iter()
            .flat_map(|&index| [index as u8 + 1, 0]),
    );
    payload.extend([scan.near, scan.interleave as u8, 0]);
    write_segment(SOS, &payload, output);
}
