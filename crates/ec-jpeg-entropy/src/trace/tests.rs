use alloc::string::{String, ToString};

use super::*;
use crate::write::tests::{YUV_420, picture};
use crate::{Block, Encoder, Frame, Plane, Process, Tables, decode};

#[test]
fn codewords_are_those_of_annex_k() -> Result<(), Error> {
    let frame = Frame::new(8, 8, &[(1, 1)]);
    let mut values = [0; 64];
    (values[0], values[2], values[19]) = (-5, 2, -1);
    let planes = [Plane::from_fn(&frame, 0, [1; 64], |_, _| values)];
    let file = Encoder::new()
        .tables(Tables::default())
        .encode(&frame, &planes)?;
    let steps = block(&decode(&file)?, 0, 0, 0)?;
    let bits = |step: &Step| step.symbol.unwrap().1.to_string() + "+" + &step.extra.to_string();
    let bits: Vec<String> = steps.iter().map(bits).collect();
    assert_eq!(
        bits,
        ["100+010", "11011+10", "11111111001+", "00+0", "1010+"]
    );
    assert_eq!(block(&decode(&file)?, 0, 1, 0)?, []);
    Ok(())
}

/// The AC coefficients that `steps` stand for, and the lowest bit of the DC if they correct it.
fn replay(jpeg: &Jpeg<'_>, steps: &[Step]) -> Block {
    let mut values: Block = [0; 64];
    for step in steps {
        let shift = jpeg.scans()[step.scan].header().low_bit;
        match step.meaning {
            Meaning::Ac {
                position, value, ..
            } => values[usize::from(position)] = (value as i16) << shift,
            Meaning::Correction(position) => {
                let value = &mut values[usize::from(position)];
                *value += (step.extra.value() as i16 * if *value < 0 { -1 } else { 1 }) << shift;
            }
            _ => {}
        }
    }
    values
}

#[test]
fn the_steps_of_every_block_add_up_to_it() -> Result<(), Error> {
    for (process, restarts) in [
        (Process::Baseline, 0),
        (Process::Baseline, 2),
        (Process::Progressive, 0),
        (Process::Progressive, 5),
    ] {
        let frame = Frame {
            process,
            ..Frame::new(70, 50, YUV_420)
        };
        let planes = picture(&frame, 2);
        let file = Encoder::new()
            .restart_interval(restarts)
            .encode(&frame, &planes)?;
        let jpeg = decode(&file)?;
        for (component, plane) in planes.iter().enumerate() {
            let (width, height) = frame.blocks(component);
            for (x, y) in (0..width * height).map(|n| (n % width, n / width)) {
                let mut expected = plane.row(y)[x];
                expected[0] &= i16::from(process == Process::Progressive);
                assert_eq!(replay(&jpeg, &block(&jpeg, component, x, y)?), expected);
            }
        }
        let cut = decode(&file[..file.len() - 200])?;
        assert!(block(&cut, 0, 0, 0).is_ok());
        assert!(matches!(block(&cut, 0, 8, 6), Err(Error::BadData(_))));
    }
    Ok(())
}
