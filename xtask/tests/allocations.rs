//! The decoders that promise not to allocate.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;
use std::fmt::Debug;

use ec_arith::ans::{Family, Tables};
use ec_arith::{adaptive, context, range, rans, rans1, tans};
use ec_golomb::{Code, Rice, SplitRice};
use ec_huffman::bytes as huffman;
use ec_models::{Categorical, Model, StaticModel, count_bytes};

thread_local!(static ALLOCATIONS: Cell<usize> = const { Cell::new(0) });

struct Counting;

#[global_allocator]
static ALLOCATOR: Counting = Counting;

// SAFETY: all the work is `System`'s.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        ALLOCATIONS.set(ALLOCATIONS.get() + 1);
        // SAFETY: the caller's promise.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: the caller's promise.
        unsafe { System.dealloc(block, layout) }
    }
}

fn allocations(run: impl FnOnce()) -> usize {
    // The first choice of an instruction set reads the environment.
    ec_simd::Simd::best();
    let before = ALLOCATIONS.get();
    run();
    ALLOCATIONS.get() - before
}

/// One decoder takes all the messages in turn.
#[track_caller]
fn check<T: Copy + Default + PartialEq, E: Debug>(
    messages: &[Vec<T>],
    encode: impl Fn(&[T], &mut Vec<u8>),
    mut decode: impl FnMut(&[u8], &mut [T]) -> Result<(), E>,
) {
    for message in messages {
        let (mut stream, mut decoded) = (Vec::new(), vec![T::default(); message.len()]);
        encode(message, &mut stream);
        assert_eq!(allocations(|| decode(&stream, &mut decoded).unwrap()), 0);
        assert!(decoded == *message);
    }
}

/// Short and long, with few symbols and with all, and the deepest Huffman tree.
fn messages<T>(symbol: fn(u32) -> T) -> Vec<Vec<T>> {
    let mut random = fastrand::Rng::with_seed(1);
    let mut skewed = |len, bits: u32| {
        Vec::from_iter((0..len).map(|_| symbol(random.u32(..1 << bits) >> random.u32(..bits))))
    };
    let pairs = std::iter::successors(Some((1, 1)), |&(a, b)| Some((b, a + b)));
    let deep = (0..24)
        .zip(pairs)
        .flat_map(|(value, (count, _))| vec![value; count]);
    vec![
        vec![],
        skewed(100, 2),
        skewed(300_000, 16),
        deep.map(symbol).collect(),
        skewed(5000, 7),
    ]
}

#[test]
fn the_counter_sees_a_one_shot_decoder() {
    let mut stream = Vec::new();
    huffman::encode(&b"ab".repeat(50), &mut stream);
    assert!(allocations(|| huffman::decode(&stream, &mut [0; 100]).unwrap()) > 0);
}

#[test]
fn decoders_that_store_their_models() {
    let (bytes, words) = (&messages(|it| it as u8), &messages(|it| it as u16));
    macro_rules! check_decoder {
        ($messages:expr, $($module:ident)::+ $(, $argument:expr)?) => {
            let mut decoder = $($module)::+::Decoder::new($($argument)?);
            check($messages, $($module)::+::encode, |input, output| decoder.decode(input, output));
        };
    }
    check_decoder!(bytes, huffman);
    check_decoder!(bytes, ec_huffman::adaptive);
    check_decoder!(bytes, rans);
    check_decoder!(bytes, rans1);
    check_decoder!(bytes, context, 300_000);
    check_decoder!(words, ec_huffman::wide);
    check_decoder!(words, rans::wide);
    check(bytes, adaptive::encode, adaptive::decode);
}

#[test]
fn decoders_that_are_given_their_models() {
    let bytes = &messages(|it| it as u8);
    let counts = &count_bytes(&bytes[2]);
    let table = huffman::Table::from_counts(counts).unwrap();
    let mut decoder = huffman::Decoder::new().with_table(table.clone());
    check(
        bytes,
        |it, to| table.encode(it, to),
        |it, to| decoder.decode(it, to),
    );
    let table = rans::Table::from_counts(counts).unwrap();
    check(
        bytes,
        |it, to| table.encode(it, to),
        |it, to| table.decode(it, to),
    );
    let table = tans::Table::from_counts(counts, 12).unwrap();
    check(
        bytes,
        |it, to| table.encode(it, to).unwrap(),
        |it, to| table.decode(it, to),
    );
    let model = &StaticModel::from_counts(counts, 12).unwrap();
    check(
        bytes,
        |it, to| range::encode(it, model, to).unwrap(),
        |it, to| range::decode(it, model, to),
    );
    let code = Rice::new(3).unwrap();
    check(
        bytes,
        |it, to| code.encode(it, to).unwrap(),
        |it, to| code.decode(it, to),
    );
    let code = SplitRice::new(3).unwrap();
    check(
        bytes,
        |it, to| code.encode(it, to).unwrap(),
        |it, to| code.decode(it, to),
    );

    let (integers, ones, zeros) = (
        &messages(|it| it as i32),
        vec![1.0; 300_000],
        vec![0; 300_000],
    );
    check(
        integers,
        |it, to| (Family::Gaussian.encode(it, &ones[..it.len()], &ones[..it.len()], to)).unwrap(),
        |it, to| Family::Gaussian.decode(it, &ones[..to.len()], &ones[..to.len()], to),
    );
    let mut tables = Tables::new();
    tables.add(0, &ones[..50]).unwrap();
    check(
        integers,
        |it, to| tables.encode(it, &zeros[..it.len()], to).unwrap(),
        |it, to| tables.decode(it, &zeros[..to.len()], to),
    );
    let find = || assert_eq!(Categorical::from_logits(&ones).unwrap().find(0).0, 0);
    assert_eq!(allocations(find), 0);
}
