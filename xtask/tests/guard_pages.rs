//! The bit streams, the integer codes and the range coders stay inside their
//! buffers: here, every allocation ends where an unmapped page starts.
#![cfg(unix)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ptr::null_mut;

use ec_arith::adaptive;
use ec_bits::{MsbReader, MsbWriter};
use ec_golomb::{Code, Rice, SplitRice};
use ec_simd::Simd;

/// A multiple of any page size.
const PAGE: usize = 1 << 16;

struct Guarded;

#[global_allocator]
static ALLOCATOR: Guarded = Guarded;

fn is_guarded(layout: Layout) -> bool {
    layout.size() <= PAGE && layout.size().is_multiple_of(layout.align())
}

// SAFETY: each block lies in a fresh mapping of its own, or comes from `System`.
unsafe impl GlobalAlloc for Guarded {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: only the new mapping is changed, and the block ends inside it.
        unsafe {
            if !is_guarded(layout) {
                return System.alloc(layout);
            }
            let pages = libc::mmap(
                null_mut(),
                2 * PAGE,
                libc::PROT_NONE,
                libc::MAP_PRIVATE | libc::MAP_ANON,
                -1,
                0,
            );
            if pages == libc::MAP_FAILED
                || libc::mprotect(pages, PAGE, libc::PROT_READ | libc::PROT_WRITE) != 0
            {
                return null_mut();
            }
            pages.cast::<u8>().add(PAGE - layout.size())
        }
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: this undoes what `alloc` did for the same layout.
        unsafe {
            if !is_guarded(layout) {
                return System.dealloc(block, layout);
            }
            libc::munmap(block.sub(PAGE - layout.size()).cast(), 2 * PAGE);
        }
    }
}

#[test]
fn bits_at_every_short_length_and_width() {
    for len in 0..48 {
        let input = vec![0xFF; len];
        for width in 1..=64 {
            let mut reader = MsbReader::new(&input);
            let mut writer = MsbWriter::appending(Vec::with_capacity(len));
            while reader.check().is_ok() {
                writer.write_bits(reader.read_bits(width), width);
            }
            let output = writer.finish();
            assert_eq!(output[..len], input);
            assert!(output[len..].iter().all(|&byte| byte == 0));
        }
    }
}

#[test]
fn coders_at_every_short_length() {
    for len in (0..150).chain(508..580).chain(1470..1490) {
        let input: Vec<u8> = (0..len)
            .map(|index: u32| (index * index % 61) as u8)
            .collect();
        let check = |encode: &dyn Fn(&mut Vec<u8>), decode: &dyn Fn(&[u8], &mut [u8]) -> bool| {
            let (mut coded, mut decoded) = (Vec::new(), vec![0; input.len()]);
            encode(&mut coded);
            // A copy has no spare capacity.
            assert!(decode(&coded.clone(), &mut decoded) && decoded == input);
            coded.pop();
            assert_eq!(decode(&coded.clone(), &mut decoded), input.is_empty());
        };
        let rice = Rice::new(len % 8).unwrap();
        check(
            &|coded| rice.encode(&input, coded).unwrap(),
            &|coded, output| rice.decode(coded, output).is_ok(),
        );
        for simd in Simd::available() {
            let split = SplitRice::new(len % 8).unwrap().with_simd(simd);
            check(
                &|coded| split.encode(&input, coded).unwrap(),
                &|coded, output| split.decode(coded, output).is_ok(),
            );
            check(
                &|coded| adaptive::encode_with(simd, &input, coded),
                &|coded, output| adaptive::decode_with(simd, coded, output).is_ok(),
            );
        }
    }
}
