//! Scan scripts: which components, coefficients and bits each scan holds.

use alloc::{vec, vec::Vec};
use core::ops::RangeInclusive;

use crate::{Error, Frame, Process, ScanComponent, ScanHeader};

/// How an [`Encoder`](crate::Encoder) divides a picture into scans.
#[doc(alias("scan script", "spectral selection", "successive approximation"))]
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Script {
    /// As few scans as the frame allows if it is sequential, and the customary ones (ten for
    /// colour) if it is progressive.
    #[default]
    Standard,
    /// The smallest script that a search finds. The file is never larger than with the standard
    /// script and libjpeg's tables, and takes up to a few times as long to write.
    Smallest,
    /// These scans. Together they must code each bit of each coefficient once, in a legal order.
    Custom(Vec<ScanHeader>),
}

pub(super) fn standard(frame: &Frame) -> Vec<ScanHeader> {
    if frame.process != Process::Progressive {
        return interleaved(frame);
    }
    // Three components are taken for luma and two of chroma, which has little to spread over scans.
    let count = frame.components.len();
    let detailed = 0..if count == 3 { 1 } else { count };
    let mut scans = dc(frame, 0, 1);
    scans.extend(detailed.clone().map(|c| ac(c, 1..=5, 0, 2)));
    scans.extend((detailed.end..count).map(|c| ac(c, 1..=63, 0, 1)));
    scans.extend(detailed.clone().map(|c| ac(c, 6..=63, 0, 2)));
    scans.extend(detailed.map(|c| ac(c, 1..=63, 2, 1)));
    scans.extend(dc(frame, 1, 0));
    scans.extend((0..count).rev().map(|c| ac(c, 1..=63, 1, 0)));
    scans
}

/// Scans of whole blocks, each with as many components as an MCU can hold.
fn interleaved(frame: &Frame) -> Vec<ScanHeader> {
    let mut scans: Vec<ScanHeader> = Vec::new();
    let mut mcu_blocks = 0;
    for index in 0..frame.components.len() {
        let (h, v) = frame.sampling(index);
        mcu_blocks += h * v;
        match scans.last_mut() {
            Some(scan) if scan.components.len() < 4 && mcu_blocks <= 10 => {
                scan.components.push(component(index));
            }
            _ => {
                scans.push(ScanHeader::sequential([component(index)]));
                mcu_blocks = h * v;
            }
        }
    }
    scans
}

/// The DC scans that cover all components.
pub(super) fn dc(frame: &Frame, high_bit: u8, low_bit: u8) -> Vec<ScanHeader> {
    let narrow = |scan| ScanHeader {
        end: 0,
        high_bit,
        low_bit,
        ..scan
    };
    interleaved(frame).into_iter().map(narrow).collect()
}

pub(super) fn ac(index: usize, band: RangeInclusive<u8>, high_bit: u8, low_bit: u8) -> ScanHeader {
    let (start, end) = band.into_inner();
    ScanHeader {
        start,
        end,
        high_bit,
        low_bit,
        ..ScanHeader::sequential([component(index)])
    }
}

/// Tables 0 serve the first component and tables 1 the others.
fn component(index: usize) -> ScanComponent {
    let table = u8::from(index > 0);
    ScanComponent {
        index,
        dc_table: table,
        ac_table: table,
    }
}

/// Checks the rules that span scans (T.81 G.1.1.1), and that nothing is left out.
pub(super) fn validate(frame: &Frame, scans: &[ScanHeader]) -> Result<(), Error> {
    let mut lowest_coded = vec![[None; 64]; frame.components.len()];
    for scan in scans {
        scan.validate(frame)?;
        for component in &scan.components {
            let coded = &mut lowest_coded[component.index];
            if scan.start > 0 && coded[0].is_none() {
                return Err(Error::Illegal("a component's first scan holds its DC"));
            }
            for lowest in &mut coded[scan.start.into()..=scan.end.into()] {
                if lowest.replace(scan.low_bit) != (scan.high_bit > 0).then_some(scan.high_bit) {
                    return Err(Error::Illegal(
                        "scans code each bit once, from the top down",
                    ));
                }
            }
        }
    }
    if lowest_coded
        .as_flattened()
        .iter()
        .any(|&lowest| lowest != Some(0))
    {
        return Err(Error::Illegal("the script leaves out part of the picture"));
    }
    Ok(())
}
