//! Small JPEGs of a drawn scene, with coefficients like those of a photo.

use std::f64::consts::{FRAC_1_SQRT_2, PI};

use ec_jpeg_entropy::{
    Block, Class, Coding, Component, Frame, HuffmanTable, Marker, Plane, Process, ScanComponent,
    ScanHeader, Segment, Tables, annex_k, block, count_symbols, encode_scan,
};

use crate::Result;

/// A sample from 0 to 255: a slope, a disc with ripples, and grain.
pub(super) fn scene(x: usize, y: usize, channel: usize) -> f64 {
    let grain = (x * 7919 + y * 104_729 + channel * 31).wrapping_mul(x ^ y | 1) % 1009 % 13;
    let (x, y, channel) = ((x % 160) as f64, (y % 120) as f64, channel as f64);
    let radius = (x - 30.0).hypot(y - 26.0);
    let shade = match radius < 22.0 {
        true => 170.0 - 30.0 * channel + 45.0 * (radius * radius / 30.0).sin(),
        false => 50.0 + 20.0 * channel + 0.5 * x + 0.4 * y + 14.0 * (x * y / 200.0).cos(),
    };
    shade + grain as f64
}

/// A picture and how to write it.
#[derive(Clone)]
pub(super) struct Photo {
    pub(super) frame: Frame,
    pub(super) restart_interval: u16,
    /// Annex K's quantisers are divided by this.
    pub(super) fineness: u16,
    /// Quantises on a grid this much coarser first, as saving twice does.
    pub(super) earlier_step: i16,
}

impl Photo {
    /// Baseline, with one component for each pair of sampling factors.
    pub(super) fn new(width: u16, height: u16, sampling: &[(u8, u8)]) -> Self {
        let component = |(&(h, v), id)| Component {
            id,
            h,
            v,
            quantisation_table: u8::from(id > 1),
        };
        Self {
            frame: Frame {
                process: Process::Baseline,
                coding: Coding::Huffman,
                precision: 8,
                width,
                height,
                components: sampling.iter().zip(1..).map(component).collect(),
            },
            restart_interval: 0,
            fineness: 3,
            earlier_step: 1,
        }
    }

    pub(super) fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut photo = self.clone();
        change(&mut photo);
        photo
    }

    pub(super) fn write(&self) -> Result<Vec<u8>> {
        let components = 0..self.frame.components.len();
        let planes: Vec<_> = components.map(|index| self.plane(index)).collect();
        self.write_planes(&planes)
    }

    fn quantisers(&self, slot: u8) -> [u16; 64] {
        let tables = [
            annex_k::LUMINANCE_QUANTISERS,
            annex_k::CHROMINANCE_QUANTISERS,
        ];
        tables[usize::from(slot)].map(|step| step.div_ceil(self.fineness))
    }

    fn plane(&self, component: usize) -> Plane {
        let mut plane = Plane::new(&self.frame, component);
        let steps = self.quantisers(self.frame.components[component].quantisation_table);
        let scale = f64::from(1 << (self.frame.precision - 8)) / f64::from(self.earlier_step);
        let (width, (used_width, used_height)) = (plane.width(), self.frame.blocks(component));
        for (index, block) in plane.blocks_mut().iter_mut().enumerate() {
            let (column, row) = (index % width, index / width);
            if column < used_width && row < used_height {
                let sample = |x, y| scale * (scene(column * 8 + x, row * 8 + y, component) - 128.0);
                *block = transform(sample, &steps).map(|value| value * self.earlier_step);
            }
        }
        plane
    }

    fn write_planes(&self, planes: &[Plane]) -> Result<Vec<u8>> {
        let mut file = Marker::SOI.to_bytes().to_vec();
        Segment::new(Marker::app(0), b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0")?.write(&mut file);
        for slot in 0..planes.len().min(2) as u8 {
            let steps = self.quantisers(slot).map(|step| step as u8);
            Segment::new(Marker::DQT, &[&[slot], &steps[..]].concat())?.write(&mut file);
        }
        self.frame.write(&mut file)?;
        let mut tables = Tables::default();
        tables.restart_interval = self.restart_interval;
        if self.restart_interval > 0 {
            Segment::new(Marker::DRI, &self.restart_interval.to_be_bytes())?.write(&mut file);
        }
        for header in self.scans() {
            if self.frame.coding == Coding::Huffman {
                self.define_tables(planes, &header, &mut tables, &mut file)?;
            }
            header.write(&self.frame, &mut file)?;
            encode_scan(&self.frame, planes, &header, &tables, &mut file)?;
        }
        file.extend(Marker::EOI.to_bytes());
        Ok(file)
    }

    fn scans(&self) -> Vec<ScanHeader> {
        let all = 0..self.frame.components.len();
        let scan =
            |components: std::ops::Range<usize>, (start, end, high_bit, low_bit)| ScanHeader {
                start,
                end,
                high_bit,
                low_bit,
                ..ScanHeader::sequential(components.map(|index| ScanComponent {
                    index,
                    dc_table: 0,
                    ac_table: 0,
                }))
            };
        if self.frame.process != Process::Progressive {
            return vec![scan(all, (0, 63, 0, 0))];
        }
        let mut scans = vec![scan(all.clone(), (0, 0, 0, 1))];
        for band in [(1, 5, 0, 1), (6, 63, 0, 1), (1, 63, 1, 0)] {
            scans.extend(all.clone().map(|index| scan(index..index + 1, band)));
        }
        scans.push(scan(all, (0, 0, 1, 0)));
        scans
    }

    fn define_tables(
        &self,
        planes: &[Plane],
        header: &ScanHeader,
        tables: &mut Tables,
        file: &mut Vec<u8>,
    ) -> Result {
        let counts = count_symbols(&self.frame, planes, header, self.restart_interval)?;
        for class in [Class::Dc, Class::Ac] {
            if counts.get(class, 0).iter().any(|&count| count > 0) {
                let mut payload = Vec::new();
                HuffmanTable::optimal(counts.get(class, 0)).write(class, 0, &mut payload);
                let segment = Segment::new(Marker::DHT, &payload)?;
                tables.apply(&segment)?;
                segment.write(file);
            }
        }
        Ok(())
    }
}

/// The quantised DCT of one block, straight from its definition.
fn transform(sample: impl Fn(usize, usize) -> f64, steps: &[u16; 64]) -> Block {
    let basis = |frequency: usize, at: usize| match frequency {
        0 => FRAC_1_SQRT_2 / 2.0,
        _ => ((2 * at + 1) as f64 * frequency as f64 * PI / 16.0).cos() / 2.0,
    };
    let mut block = [0; 64];
    for (k, position) in block::zigzag_order(8).enumerate() {
        let term = |i: usize| {
            sample(i % 8, i / 8) * basis(position % 8, i % 8) * basis(position / 8, i / 8)
        };
        block[k] = ((0..64).map(term).sum::<f64>() / f64::from(steps[k])).round() as i16;
    }
    block
}
