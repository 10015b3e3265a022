//! The coders between a `Buf` or a `Read`, and a `BufMut` or a `Write`.

use std::io::{self, Read};

use ec_arith::{range, rans};
use ec_bits::stream::{self, Error, Io, MAX_BLOCK_LEN, Reader, Writer};
use ec_bits::{BitReader, BitWriter, ErrorKind, Msb};
use ec_golomb::{Code, Rice};
use ec_models::AdaptiveModel;

use crate::{SHAPES, random};

/// Gives a few bytes at a time, is often interrupted, and fails where it would end.
struct Awkward<'a>(&'a [u8], usize);

impl Read for Awkward<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 += 1;
        match self.1 % 11 {
            0 => Err(io::ErrorKind::Interrupted.into()),
            _ if self.0.is_empty() => Err(io::Error::other("unplugged")),
            len => self.0.by_ref().take(len as u64).read(buffer),
        }
    }
}

#[test]
fn bytes_go_through_buffers_and_files_alike() {
    for len in [0, 1, 5000, MAX_BLOCK_LEN, 2 * MAX_BLOCK_LEN + 1] {
        let (data, mut packed, mut file) = (random(len, SHAPES[0]), Vec::new(), Vec::new());
        stream::encode(&data[..], &mut packed, rans::encode).unwrap();
        stream::encode(Io(&data[..]), Io(&mut file), rans::encode).unwrap();
        assert!(packed == file);

        let (mut unpacked, mut input) = (Vec::new(), Awkward(&packed, 0));
        stream::decode(&packed[..], &mut unpacked, rans::decode).unwrap();
        stream::decode(Io(&mut input), Io(&mut unpacked), rans::decode).unwrap();
        assert!(unpacked == data.repeat(2) && input.0.is_empty());
    }
}

#[test]
fn a_stream_has_the_documented_bytes() {
    let mut packed = Vec::new();
    stream::encode(&[7; 300][..], &mut packed, rans::encode).unwrap();
    assert_eq!(packed, [0xAC, 0x02, 2, 1, 7, 0]);
}

#[test]
fn each_failure_has_its_kind() {
    let mut packed = Vec::new();
    stream::encode(&random(300, SHAPES[2])[..], &mut packed, rans::encode).unwrap();
    let kind =
        |input: &[u8]| stream::decode(input, Vec::new(), rans::decode).map_err(|it| it.kind());
    for len in 0..packed.len() {
        assert_eq!(kind(&packed[..len]), Err(ErrorKind::Truncated));
        let error = stream::decode(Io(Awkward(&packed[..len], 0)), Vec::new(), rans::decode);
        assert_eq!(error.unwrap_err().to_string(), "unplugged");
    }
    for header in [
        &[0x81, 0x80, 0x40, 1][..],
        &[1, 0x81, 0x80, 0x80, 8],
        &[0xFF; 20],
        &[1, 1, 99],
    ] {
        assert_eq!(kind(header), Err(ErrorKind::Damaged));
    }
    let full = stream::decode(&packed[..], &mut [0; 299][..], rans::decode);
    assert!(matches!(full, Err(Error::Bits(ec_bits::Error::OutputFull))));
    let too_long = Writer::new(Vec::new()).write_block(MAX_BLOCK_LEN + 1, &[]);
    assert!(matches!(too_long, Err(Error::BlockTooLarge(..))));
    for bit in 0..8 * packed.len() {
        packed[bit / 8] ^= 1 << (bit % 8);
        assert!(matches!(
            kind(&packed),
            Ok(()) | Err(ErrorKind::Damaged | ErrorKind::Truncated)
        ));
        packed[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn a_model_goes_on_learning_from_block_to_block() {
    let (data, fresh) = (random(50_000, SHAPES[0]), AdaptiveModel::new(256).unwrap());
    let (mut writer, mut model) = (Writer::new(Vec::new()), fresh.clone());
    for block in data.chunks(5000) {
        let mut encoder = range::Encoder::new();
        encoder.encode_slice(&mut model, block).unwrap();
        writer.write_block(block.len(), &encoder.finish()).unwrap();
    }
    let (packed, mut whole) = (writer.finish().unwrap(), range::Encoder::new());
    whole.encode_slice(&mut fresh.clone(), &data).unwrap();
    assert!(packed.len() < whole.finish().len() + 60);

    let (mut reader, mut model, mut decoded) = (Reader::new(&packed[..]), fresh, Vec::<u8>::new());
    while let Some((len, coded)) = reader.read_block().unwrap() {
        let mut decoder = range::Decoder::new(coded);
        decoded.extend((0..len).map(|_| decoder.decode(&mut model).unwrap() as u8));
    }
    assert!(decoded == data);
}

#[test]
fn bits_go_through_files_as_through_slices() {
    let code = Rice::new(4).unwrap();
    for len in (0..40).chain([50_000]) {
        let (values, mut packed) = (random(len, SHAPES[1]), Vec::new());
        code.encode(&values, &mut packed).unwrap();
        let mut writer = BitWriter::<Msb, _>::from_write(Vec::new());
        code.write_slice(&mut writer, &values).unwrap();
        assert!(writer.finish().unwrap() == packed);

        let (mut reader, mut decoded) =
            (BitReader::from_read(Awkward(&packed, 0)), vec![0_u8; len]);
        code.read_slice(&mut reader, &mut decoded).unwrap();
        assert!(decoded == values && reader.remaining() < 8);
        reader.read_bits(8);
        assert_eq!(reader.finish().unwrap_err().to_string(), "unplugged");
    }
    let mut reader = BitReader::<Msb, _>::from_read(&[0xFF][..]);
    assert_eq!(reader.read_bits(9), 0x1FE);
    assert_eq!(
        reader.finish().unwrap_err().kind(),
        io::ErrorKind::UnexpectedEof
    );
    let mut writer = BitWriter::<Msb, _>::from_write(io::Cursor::new([0; 100]));
    (0..5000).for_each(|_| writer.write_bits(1, 64));
    assert_eq!(
        writer.finish().unwrap_err().kind(),
        io::ErrorKind::WriteZero
    );
}
