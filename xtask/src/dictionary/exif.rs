//! An Exif segment with the tags that most cameras write (CIPA DC-008).

use Value::{Ascii, Long, Rational, Short, Signed, Undefined};

#[derive(Clone, Copy)]
pub(super) enum Order {
    Little,
    Big,
}

#[derive(Clone, Copy)]
enum Value {
    Ascii(&'static str),
    Short(u16),
    Long(u32),
    Rational(u32, u32),
    Signed(i32, i32),
    Undefined(&'static [u8]),
}

const DATE: Value = Ascii("2018:06:21 14:35:07");

#[rustfmt::skip]
const IMAGE: &[(u16, Value)] = &[
    (0x010F, Ascii("Canon")), (0x0110, Ascii("DIGITAL CAMERA")), (0x0112, Short(1)),
    (0x011A, Rational(72, 1)), (0x011B, Rational(72, 1)), (0x0128, Short(2)),
    (0x0131, Ascii("Ver1.00")), (0x0132, DATE), (0x0213, Short(1)),
    (0x8769, Long(0xD6)), (0x8825, Long(0x3B2)),
];

#[rustfmt::skip]
const PHOTO: &[(u16, Value)] = &[
    (0x829A, Rational(1, 125)), (0x829D, Rational(28, 10)), (0x8822, Short(2)),
    (0x8827, Short(100)), (0x9000, Undefined(b"0220")), (0x9003, DATE), (0x9004, DATE),
    (0x9101, Undefined(&[1, 2, 3, 0])), (0x9102, Rational(4, 1)), (0x9201, Signed(697, 100)),
    (0x9202, Rational(297, 100)), (0x9203, Signed(0, 100)), (0x9204, Signed(0, 10)),
    (0x9205, Rational(30, 10)), (0x9207, Short(5)), (0x9208, Short(0)), (0x9209, Short(16)),
    (0x920A, Rational(4200, 1000)), (0x927C, Undefined(&[0; 6])),
    (0x9286, Undefined(b"ASCII\0\0\0")), (0x9290, Ascii("00")), (0x9291, Ascii("00")),
    (0x9292, Ascii("00")), (0xA000, Undefined(b"0100")), (0xA001, Short(1)),
    (0xA002, Long(3264)), (0xA003, Long(2448)), (0xA005, Long(0x394)), (0xA217, Short(2)),
    (0xA300, Undefined(&[3])), (0xA301, Undefined(&[1])), (0xA401, Short(0)), (0xA402, Short(0)),
    (0xA403, Short(0)), (0xA404, Rational(1, 1)), (0xA405, Short(28)), (0xA406, Short(0)),
    (0xA408, Short(0)), (0xA409, Short(0)), (0xA40A, Short(0)),
];

const INTEROPERABILITY: &[(u16, Value)] = &[(1, Ascii("R98")), (2, Undefined(b"0100"))];

#[rustfmt::skip]
const THUMBNAIL: &[(u16, Value)] = &[
    (0x0103, Short(6)), (0x011A, Rational(72, 1)), (0x011B, Rational(72, 1)), (0x0128, Short(2)),
    (0x0201, Long(0x4A8)), (0x0202, Long(0x1759)),
];

pub(super) fn segment(order: Order) -> Vec<u8> {
    let mut tiff = match order {
        Order::Little => b"II*\0\x08\0\0\0".to_vec(),
        Order::Big => b"MM\0*\0\0\0\x08".to_vec(),
    };
    for entries in [IMAGE, PHOTO, INTEROPERABILITY, THUMBNAIL] {
        write_directory(order, entries, &mut tiff);
    }
    [b"Exif\0\0", &tiff[..]].concat()
}

/// Twelve bytes an entry, then the values that do not fit in four.
fn write_directory(order: Order, entries: &[(u16, Value)], tiff: &mut Vec<u8>) {
    let values_offset = tiff.len() + 2 + 12 * entries.len() + 4;
    let mut values = Vec::new();
    tiff.extend(order.bytes(entries.len() as u32, 2));
    for &(tag, value) in entries {
        let pair = |a, b| [order.bytes(a, 4), order.bytes(b, 4)].concat();
        let (kind, count, mut bytes) = match value {
            Ascii(text) => (2, text.len() + 1, [text.as_bytes(), &[0]].concat()),
            Short(number) => (3, 1, order.bytes(number.into(), 2)),
            Long(number) => (4, 1, order.bytes(number, 4)),
            Rational(a, b) => (5, 1, pair(a, b)),
            Undefined(bytes) => (7, bytes.len(), bytes.to_vec()),
            Signed(a, b) => (10, 1, pair(a as u32, b as u32)),
        };
        if bytes.len() > 4 {
            let offset = order.bytes((values_offset + values.len()) as u32, 4);
            values.extend(std::mem::replace(&mut bytes, offset));
            values.resize(values.len().next_multiple_of(2), 0);
        }
        bytes.resize(4, 0);
        let head = [(tag.into(), 2), (kind, 2), (count as u32, 4)];
        tiff.extend(
            head.into_iter()
                .flat_map(|(n, len)| order.bytes(n, len))
                .chain(bytes),
        );
    }
    tiff.extend([0; 4].into_iter().chain(values));
}

impl Order {
    fn bytes(self, number: u32, len: usize) -> Vec<u8> {
        match self {
            Self::Little => number.to_le_bytes()[..len].to_vec(),
            Self::Big => number.to_be_bytes()[4 - len..].to_vec(),
        }
    }
}
