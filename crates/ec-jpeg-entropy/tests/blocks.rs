//! The block-level steps against worked examples.

use ec_bits::{MsbReader, MsbWriter};
use ec_jpeg_entropy::annex_k::{LUMINANCE_AC, LUMINANCE_DC};
use ec_jpeg_entropy::block::{self, Symbol};
use ec_jpeg_entropy::{Error, HuffmanTable};

#[test]
fn zigzag_of_any_size() {
    let order = |n| block::zigzag_order(n).collect::<Vec<_>>();
    assert_eq!(order(0), []);
    assert_eq!(order(1), [0]);
    assert_eq!(order(3), [0, 1, 3, 6, 4, 2, 5, 7, 8]);
    assert_eq!(order(8), block::ZIGZAG.map(usize::from));
    for n in 0..12 {
        let raster: Vec<usize> = (0..n * n).collect();
        assert_eq!(block::from_zigzag(&block::to_zigzag(&raster, n), n), raster);
    }
}

#[test]
fn runs_of_a_four_by_four_block() {
    let zigzag = block::to_zigzag(&[8, 5, 2, 0, 3, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0], 4);
    let pairs =
        [(0, 8), (0, 5), (0, 3), (2, 2), (3, 1)].map(|(run, value)| Symbol::Ac { run, value });
    assert!(block::symbols(&zigzag).eq(pairs.into_iter().chain([Symbol::Eob])));
}

#[test]
fn zrl_is_sixteen_zeros_and_never_comes_last() {
    let bytes = |zeros: usize, tail: &[i16]| -> Vec<u8> {
        block::symbols(&[&vec![0; zeros], tail].concat())
            .map(Symbol::byte)
            .collect()
    };
    assert_eq!(bytes(15, &[1]), [0xF1]);
    assert_eq!(bytes(16, &[1]), [0xF0, 0x01]);
    assert_eq!(bytes(33, &[-4, 0]), [0xF0, 0xF0, 0x13, 0x00]);
    assert_eq!(bytes(63, &[]), [0x00]);
}

#[test]
fn minus_three_after_five_zeros() {
    let symbol = Symbol::Ac { run: 5, value: -3 }.byte();
    assert_eq!(symbol, 0x52);
    assert_eq!(LUMINANCE_AC.codeword(symbol), Some((0b111_1111_0111, 11)));
    assert_eq!((block::category(-3), block::amplitude(-3)), (2, 0b00));
}

#[test]
fn every_value_survives_its_amplitude() {
    for value in i16::MIN..=i16::MAX {
        assert_eq!(
            block::extend(block::amplitude(value), block::category(value)),
            value.into()
        );
    }
}

#[test]
fn dc_differences() {
    assert!(block::dc_differences([40, 42, 39]).eq([40, 2, -3]));
    assert!(block::dc_values([40, 2, -3]).eq([40, 42, 39]));
}

#[test]
fn a_whole_block_in_87_bits() {
    let mut coefficients = [0; 64];
    coefficients[..20].copy_from_slice(&[
        42, 16, -21, 10, -15, 0, 0, 0, 3, -2, 0, 2, -3, 0, 0, 0, 0, 0, 2, -1,
    ]);
    let mut writer = MsbWriter::new();
    block::encode(&coefficients, 40, &LUMINANCE_DC, &LUMINANCE_AC, &mut writer).unwrap();
    assert_eq!(writer.position(), 87);
    let bytes = writer.finish();
    let bits: String = bytes.iter().map(|byte| format!("{byte:08b}")).collect();
    assert_eq!(
        &bits[..87],
        "011101101010000110100101010111010101100001111101111101011101110010011111110111100001010"
    );
    let read = |bytes| block::decode(&mut MsbReader::new(bytes), 40, &LUMINANCE_DC, &LUMINANCE_AC);
    assert_eq!(read(&bytes), Ok(coefficients));
    assert!(matches!(read(&bytes[..10]), Err(Error::BadData(_))));
}

#[test]
fn optimal_tables_are_legal() {
    assert_eq!(HuffmanTable::optimal(&[0u32; 256]).symbols(), []);
    assert!(
        HuffmanTable::optimal(&[0u32, 9])
            .codewords()
            .eq([(1, 0, 1)])
    );
    assert!(
        HuffmanTable::optimal(&[1u32, 5, 2])
            .codewords()
            .eq([(1, 0, 1), (2, 2, 2), (0, 6, 3)])
    );
    let steep: Vec<u64> = (0..256).map(|symbol| 1 << (symbol % 40)).collect();
    for counts in [steep, vec![1; 256]] {
        let table = HuffmanTable::optimal(&counts);
        assert_eq!(table.symbols().len(), 256);
        assert!(
            table
                .codewords()
                .all(|(_, codeword, len)| codeword.count_zeros() > u32::from(16 - len))
        );
        assert_eq!(
            HuffmanTable::new(*table.counts(), table.symbols()),
            Ok(table)
        );
    }
}
