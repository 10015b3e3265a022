//! CAVLC blocks and the Exp-Golomb descriptors.

use ec_bits::{MsbReader, MsbWriter};
use ec_h264::cavlc::{explain, plain, predict_count, read_block, write_block};
use ec_h264::{Error, descriptor};

use super::bit_string;
use crate::test_streams::Random;

/// Checks that the block comes back, and that the plain version and `explain` have the same bits,
/// and returns them.
fn code(start: &[i16], len: usize, nc: u8) -> String {
    let mut levels = start.to_vec();
    levels.resize(len, 0);
    let mut writer = MsbWriter::new();
    let count = write_block(&mut writer, &levels, nc).unwrap();
    let (bytes, bits) = (writer.clone().finish(), bit_string(writer));
    let (mut reader, mut decoded) = (MsbReader::new(&bytes), vec![7; len]);
    assert_eq!(read_block(&mut reader, &mut decoded, nc), Ok(count));
    assert_eq!((&decoded, reader.position()), (&levels, bits.len() as u64));
    assert_eq!(plain::write(&levels, nc), bits);
    let mut rest = bits.as_str();
    assert_eq!((plain::read(&mut rest, len, nc), rest), (decoded, ""));
    let steps = explain(&levels, nc).unwrap().into_iter();
    assert_eq!(steps.map(|step| step.bits).collect::<String>(), bits);
    bits
}

#[test]
fn known_blocks() {
    let cases: [(&[i16], usize, u8, &str); 12] = [
        (
            &[0, 3, 0, 1, -1, -1, 0, 1],
            16,
            0,
            "0000100 011 1 0010 111 10 1 1 01",
        ),
        (
            &[-2, 4, 3, -3, 0, 0, -1],
            16,
            0,
            "0000000110 1 0001 0010 00010 111 0011 00",
        ),
        (
            &[0, 0, 0, 1, 0, 1, 0, 0, 0, -1],
            16,
            0,
            "00011 100 011 100 10",
        ),
        (&[], 16, 1, "1"),
        (&[], 16, 2, "11"),
        (&[], 15, 7, "1111"),
        (&[], 15, 8, "000011"),
        (&[], 4, 9, "01"),
        (&[2, 0, -1], 4, 0, "000110 1 1 01 0"),
        // The two short escapes, and the first that needs the High profile.
        (&[9], 16, 0, "000101 000000000000001 0000 1"),
        (&[-2064], 16, 0, "000101 0000000000000001 111111111111 1"),
        (&[2065], 16, 0, "000101 00000000000000001 0000000000000 1"),
    ];
    for (levels, len, nc, expected) in cases {
        assert_eq!(
            code(levels, len, nc),
            expected.replace(' ', ""),
            "{levels:?}"
        );
    }
}

#[test]
fn every_arrangement_of_zeros_comes_back() {
    for mask in (0..1 << 16).step_by(3) {
        let levels: Vec<i16> = (0..16).map(|i| (mask >> i & 1) as i16).collect();
        code(&levels, 16, (mask % 11) as u8);
    }
}

#[test]
fn random_and_extreme_levels_come_back() {
    let mut random = Random::new(1, 32_767);
    for round in 0..9000 {
        let len = [4, 15, 16][round % 3];
        code(&random.levels(len), len, random.below(17) as u8);
    }
    code(&[i16::MIN; 16], 16, 0);
    code(&[i16::MAX, 1, -1, 1], 4, 0);
}

#[test]
fn bad_blocks_name_their_element() {
    let read = |bytes: &[u8], len| read_block(&mut MsbReader::new(bytes), &mut vec![0; len], 0);
    assert_eq!(read(&[0, 0, 0], 16), Err(Error::Invalid("coeff_token")));
    // Sixteen coefficients, and one coefficient after fifteen zeros, in a block of fifteen.
    assert_eq!(read(&[0, 4], 15), Err(Error::Invalid("coeff_token")));
    assert_eq!(
        read(&[0b0100_0000, 0x10], 15),
        Err(Error::Invalid("total_zeros"))
    );
    assert_eq!(
        read(&[0b0001_0100, 0, 0, 0], 16),
        Err(Error::Invalid("level"))
    );
    // Seven zeros, then a run of eight.
    assert_eq!(
        read(&[0b0010_0001, 0b1000_0100], 16),
        Err(Error::Invalid("run_before"))
    );
    assert_eq!(read(&[0b0000_1000], 16), Err(Error::UnexpectedEnd));
    assert!(write_block(&mut MsbWriter::new(), &[0; 5], 0).is_err());
}

#[test]
fn nc_is_the_rounded_mean_of_what_exists() {
    assert_eq!(predict_count(Some(2), Some(5)), 4);
    assert_eq!(predict_count(None, Some(5)), 5);
    assert_eq!(predict_count(None, None), 0);
}

#[test]
fn descriptors_have_their_known_codes() -> Result<(), Error> {
    let mut writer = MsbWriter::new();
    descriptor::write_ue(&mut writer, 7);
    descriptor::write_se(&mut writer, -2);
    descriptor::write_te(&mut writer, 1, 1)?;
    descriptor::write_te(&mut writer, 1, 2)?;
    descriptor::write_me(&mut writer, 47, true)?;
    descriptor::write_me(&mut writer, 47, false)?;
    assert!(descriptor::write_te(&mut writer, 3, 2).is_err());
    assert!(descriptor::write_me(&mut writer, 48, true).is_err());
    let expected = "0001000 00101 0 010 1 0001101".replace(' ', "");
    assert_eq!(bit_string(writer.clone()), expected);

    descriptor::write_ue(&mut writer, u32::MAX);
    descriptor::write_se(&mut writer, i32::MIN);
    let bytes = writer.finish();
    let reader = &mut MsbReader::new(&bytes);
    assert_eq!(
        (descriptor::read_ue(reader)?, descriptor::read_se(reader)?),
        (7, -2)
    );
    assert_eq!(
        [
            descriptor::read_te(reader, 1)?,
            descriptor::read_te(reader, 2)?
        ],
        [1; 2]
    );
    assert_eq!(
        [
            descriptor::read_me(reader, true)?,
            descriptor::read_me(reader, false)?
        ],
        [47; 2]
    );
    assert_eq!(descriptor::read_ue(reader)?, u32::MAX);
    assert_eq!(descriptor::read_se(reader)?, i32::MIN);
    assert_eq!(descriptor::read_ue(reader), Err(Error::UnexpectedEnd));
    Ok(())
}
