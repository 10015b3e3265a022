//! Readers, writers and stuffing against oracles that take one bit at a time.

use bytes::{Buf, BytesMut};
use ec_bits::stuffing::{stuff_jpeg, stuff_jpeg_ls, unstuff_jpeg, unstuff_jpeg_ls};
use ec_bits::{
    BitOrder, BitReader, BitWriter, Error, Lsb, Msb, MsbReader, MsbWriter, Source, varint,
};
use quickcheck::{Gen, QuickCheck, Testable};

fn check(property: impl Testable) {
    QuickCheck::new()
        .rng(Gen::from_size_and_seed(200, 1))
        .tests(300)
        .quickcheck(property);
}

/// The low `count` bits of `value`, in the order of the stream.
fn spell(value: u64, count: u32, msb_first: bool) -> impl Iterator<Item = bool> {
    (0..count).map(move |index| value >> if msb_first { count - 1 - index } else { index } & 1 == 1)
}

fn to_bytes(bits: &[bool], msb_first: bool) -> Vec<u8> {
    let place =
        |(index, &bit): (usize, &bool)| u8::from(bit) << if msb_first { 7 - index } else { index };
    bits.chunks(8)
        .map(|byte| byte.iter().enumerate().map(place).sum())
        .collect()
}

fn reads_back<O: BitOrder>(mut reader: BitReader<O, impl Source>, fields: &[(u64, u32)]) {
    let mut position = 0;
    for &(value, count) in fields {
        let value = value & !u64::MAX.unbounded_shl(count);
        if count <= 56 {
            assert_eq!(reader.peek_bits(count), value);
        }
        assert_eq!(reader.read_bits(count), value);
        position += u64::from(count);
        assert_eq!((reader.position(), reader.check()), (position, Ok(())));
    }
    assert_eq!(reader.remaining(), position.wrapping_neg() % 8);
    assert_eq!((reader.align(), reader.check()), (0, Ok(())));
    assert_eq!(
        (reader.read_bit(), reader.check()),
        (false, Err(Error::UnexpectedEnd))
    );
}

fn fields_match<O: BitOrder>(fields: &[(u64, u32)], msb_first: bool) {
    let bits: Vec<_> = fields
        .iter()
        .flat_map(|&(value, count)| spell(value, count, msb_first))
        .collect();
    let expected = to_bytes(&bits, msb_first);
    let mut to_vec = BitWriter::<O, _>::new();
    let mut to_buf = BitWriter::<O, _>::from_buf(BytesMut::new());
    for &(value, count) in fields {
        to_vec.write_bits(value, count);
        to_buf.write_bits(value, count);
    }
    assert_eq!(
        [to_vec.position(), to_buf.position()],
        [bits.len() as u64; 2]
    );
    assert_eq!(to_vec.finish(), expected);
    assert_eq!(to_buf.finish().unwrap(), expected);

    reads_back(BitReader::<O, _>::new(&expected), fields);
    let (head, tail) = expected.split_at(expected.len() / 3);
    reads_back(BitReader::<O, _>::from_buf(head.chain(tail)), fields);
}

#[test]
fn fields_of_any_width() {
    fn property(fields: Vec<(u64, u8)>) {
        let fields: Vec<_> = fields
            .into_iter()
            .map(|(value, count)| (value, u32::from(count) % 65))
            .collect();
        fields_match::<Msb>(&fields, true);
        fields_match::<Lsb>(&fields, false);
    }
    check(property as fn(_));
}

#[test]
fn slices_of_fields_equal_single_fields() {
    fn matches<O: BitOrder>(values: &[u32], widths: &[u32]) {
        let (mut single, mut sliced) = (BitWriter::<O, _>::new(), BitWriter::<O, _>::new());
        single.write_bits(0, 7);
        sliced.write_bits(0, 7);
        values
            .iter()
            .zip(widths)
            .for_each(|(&value, &width)| single.write_bits(value.into(), width));
        sliced.write_fields(values, widths);
        let bytes = single.finish();
        assert_eq!(sliced.finish(), bytes);

        let (mut reader, mut read) = (BitReader::<O, _>::new(&bytes), vec![0; values.len()]);
        reader.seek(7).unwrap();
        let mut single = reader.clone();
        reader.read_fields(&mut read, widths);
        assert!(
            read.iter()
                .zip(widths)
                .all(|(&value, &width)| single.read_bits(width) == value.into())
        );
        assert_eq!(reader.position(), single.position());
    }
    for (widest, len) in
        (0..=32).flat_map(|widest| (0..16).chain([252, 600]).map(move |len| (widest, len)))
    {
        let values: Vec<u32> = (1..=len)
            .map(|index: u32| index.wrapping_mul(0x9E37_79B9))
            .collect();
        let widths: Vec<u32> = values
            .iter()
            .map(|value| (value >> 24).min(widest))
            .collect();
        matches::<Msb>(&values, &widths);
        matches::<Lsb>(&values, &widths);
    }
}

#[test]
fn runs_and_bytes_at_any_bit_position() {
    fn matches<O: BitOrder>(run: u8, bytes: &[u8], msb_first: bool) {
        let mut writer = BitWriter::<O, _>::appending(vec![0]);
        writer.write_run(true, run.into());
        writer.write_bytes(bytes);
        writer.align(true);
        let mut bits = [vec![false; 8], vec![true; run.into()]].concat();
        bits.extend(
            bytes
                .iter()
                .flat_map(|&byte| spell(byte.into(), 8, msb_first)),
        );
        bits.resize(bits.len().next_multiple_of(8), true);
        assert_eq!(writer.finish(), to_bytes(&bits, msb_first));
    }
    fn property(run: u8, bytes: Vec<u8>) {
        matches::<Msb>(run, &bytes, true);
        matches::<Lsb>(run, &bytes, false);
    }
    check(property as fn(_, _));
}

#[test]
fn seeks_to_every_bit_and_no_further() {
    let number = 0x0123_4567_89AB_CDEF_F0E1_D2C3_B4A5_9687_u128;
    let bytes = number.to_be_bytes();
    let mut reader = MsbReader::new(&bytes);
    for position in (0..=128_u32).rev() {
        reader.seek(position.into()).unwrap();
        assert_eq!(
            reader.peek_bits(56),
            (number.unbounded_shl(position) >> 72) as u64
        );
        assert_eq!(
            reader.remaining_bytes(),
            &bytes[position.div_ceil(8) as usize..]
        );
    }
    for position in [129, u64::MAX] {
        assert_eq!(
            (reader.seek(position), reader.position()),
            (Err(Error::UnexpectedEnd), 0)
        );
    }
}

#[test]
fn an_overrun_sticks() {
    let mut reader = MsbReader::new(&[0xFF]);
    assert_eq!(reader.read_bits(9), 0x1FE);
    assert_eq!(reader.seek(0), Err(Error::UnexpectedEnd));
    assert!((0..1000).all(|_| reader.read_bits(64) == 0));
    assert_eq!(
        (reader.check(), reader.remaining()),
        (Err(Error::UnexpectedEnd), 0)
    );
}

#[test]
fn a_fixed_output_takes_exactly_what_fits() {
    for bits in 0..=40 {
        let mut output = [0; 3];
        let mut writer = BitWriter::<Msb, _>::from_buf(&mut output[..]);
        writer.write_run(true, bits);
        assert_eq!(
            writer.finish().err(),
            (bits > 24).then_some(Error::OutputFull)
        );
    }
}

/// Bytes of which a share, from none to all, is `FF`.
fn with_ffs(mut bytes: Vec<u8>, threshold: u8) -> Vec<u8> {
    bytes
        .iter_mut()
        .filter(|byte| **byte > threshold)
        .for_each(|byte| *byte = 0xFF);
    bytes
}

#[test]
fn jpeg_stuffing() {
    fn property(data: Vec<u8>, threshold: u8) {
        let data = with_ffs(data, threshold);
        let expected: Vec<u8> = data
            .iter()
            .flat_map(|&byte| {
                if byte == 0xFF {
                    vec![byte, 0]
                } else {
                    vec![byte]
                }
            })
            .collect();
        let mut scan = vec![7];
        stuff_jpeg(&data, &mut scan);
        assert_eq!(scan, [&[7], &expected[..]].concat());
        for after in [
            &[][..],
            &[0xFF],
            &[0xFF, 0xFF, 0],
            &[0xFF, 0xD0, 1, 0xFF, 0],
        ] {
            let mut back = vec![7];
            assert_eq!(
                unstuff_jpeg(&[&expected, after].concat(), &mut back),
                expected.len()
            );
            assert_eq!(back, [&[7], &data[..]].concat());
        }
    }
    check(property as fn(_, _));
}

#[test]
fn jpeg_ls_stuffing() {
    fn property(data: Vec<u8>, threshold: u8, unused: u8) {
        let data = with_ffs(data, threshold);
        let mut bits: Vec<_> = data
            .iter()
            .flat_map(|&byte| spell(byte.into(), 8, true))
            .collect();
        bits.truncate(bits.len().saturating_sub(usize::from(unused % 12)));
        let mut stuffed = Vec::new();
        for &bit in &bits {
            stuffed.push(bit);
            if stuffed.len() % 8 == 0 && stuffed.ends_with(&[true; 8]) {
                stuffed.push(false);
            }
        }
        let mut scan = Vec::new();
        stuff_jpeg_ls(&data, bits.len() as u64, &mut scan);
        assert_eq!(scan, to_bytes(&stuffed, true));

        let mut back = MsbWriter::new();
        assert_eq!(
            unstuff_jpeg_ls(&[&scan[..], &[0xFF, 0x80, 1]].concat(), &mut back),
            scan.len()
        );
        bits.resize(bits.len() + 8 * scan.len() - stuffed.len(), false);
        assert_eq!(back.position(), bits.len() as u64);
        assert_eq!(back.finish(), to_bytes(&bits, true));
    }
    check(property as fn(_, _, _));
}

#[test]
fn varints_have_one_form() {
    for value in (0..64).flat_map(|bit| [(1 << bit) - 1, 1 << bit, u64::MAX >> bit]) {
        let mut bytes = Vec::new();
        varint::write(value, &mut bytes);
        assert_eq!(bytes.len(), varint::encoded_len(value));
        assert_eq!(varint::read(&mut &bytes[..]), Ok(value));
        assert_eq!(
            varint::read(&mut &bytes[..bytes.len() - 1]),
            Err(Error::UnexpectedEnd)
        );
    }
    assert_eq!(varint::read(&mut &[0xE5, 0x8E, 0x26][..]), Ok(624_485));
    for bad in [
        vec![0x80, 0],
        [&[0xFF; 9][..], &[2]].concat(),
        vec![0x81; 11],
    ] {
        assert_eq!(varint::read(&mut &bad[..]), Err(Error::InvalidVarint));
    }
}
