//! Worked examples with known answers. Each row is a line of the report and a unit test.

mod arithmetic;
mod codes;
mod integers;

use super::checks::{Checks, ensure};
use crate::Result;
use crate::corpus::Corpus;
use arithmetic::*;
use codes::*;
use integers::*;

macro_rules! examples {
    ($($name:ident: $answer:expr => $expected:expr;)*) => {
        pub(super) fn run(_: &Corpus, checks: &Checks) -> Result {
            $(checks.listed(stringify!($name).replace('_', " "), || compare($answer, $expected));)*
            Ok(())
        }

        $(#[test]
        fn $name() -> Result {
            compare($answer, $expected)
        })*
    };
}

fn compare(answer: Result<String>, expected: &str) -> Result {
    let answer = answer?;
    ensure(
        answer == expected,
        format_args!("got {answer}, expected {expected}"),
    )
}

const SIX: &[u32] = &[30, 10, 20, 5, 10, 25];
const FIVE: &[u32] = &[20, 40, 20, 15, 5];
const DYADIC: &[u32] = &[4, 2, 1, 1];

examples! {
    a_singular_code: class("00 10 00 11") => "singular";
    an_ambiguous_code: class("1 11 00 01") => "ambiguous: 11";
    a_code_that_needs_look_ahead: class("1 10 100 1000") => "uniquely decodable";
    a_comma_code: class("1 01 001 0001") => "prefix-free";
    a_short_singular_code: own_code(DYADIC, "0 0 1 10") => "L 1.125, singular";
    a_short_ambiguous_code: own_code(DYADIC, "0 1 00 11") => "L 1.25, ambiguous: 00";
    the_code_of_a_dyadic_source: own_code(DYADIC, "0 10 110 111") => "L 1.75, prefix-free";
    entropy_of_a_second_extension: entropies(&[6, 4]) => "0.97095 1.94190";
    both_redundancies: redundancies(&[6, 23, 30, 15, 8, 6, 6, 6], &[4, 2, 2, 3, 3, 4, 4, 4])
        => "H 2.68495, L 2.71, redundancy 0.92%, overhead 0.93%";
    morse_code: morse("MORSE CODE") => "23 signs, ambiguous, EE = I";

    huffman_for_six_symbols: huffman(SIX) => "H 2.36596, L 2.4";
    another_codebook_for_them: own_codebook(SIX, "00 101 11 1001 1000 01")
        => "L 2.4, compact, 00101111001100001 decodes to [0, 1, 2, 3, 4, 5]";
    basic_huffman: codewords(ec_huffman::build::huffman, FIVE) => "01 1 000 0010 0011, L 2.2";
    minimum_variance_huffman: codewords(ec_huffman::build::min_variance, FIVE)
        => "10 00 11 010 011, L 2.2";
    huffman_for_sixteen_symbols: huffman_size(&repeated(&[(2, 7), (14, 1)]))
        => "H 3.40368, L 3.42857, codebook 72";
    modified_huffman_for_them: modified(&repeated(&[(2, 7), (14, 1)]))
        => "lengths [2, 2], ELSE 1 + 4, L 3.5, codebook 5";
    huffman_for_twelve_symbols: huffman(&repeated(&[(1, 20), (1, 18), (3, 10), (2, 6), (5, 4)]))
        => "H 3.32211, L 3.38";
    huffman_for_thirty_two_symbols: huffman_size(&repeated(&[(1, 31), (31, 3)]))
        => "H 4.52693, L 4.58871, codebook 171";
    modified_huffman_for_those: modified(&repeated(&[(1, 31), (31, 3)]))
        => "lengths [1], ELSE 1 + 5, L 4.75, codebook 2";
    huffman_for_a_skewed_source: huffman(&[95, 2, 3]) => "H 0.33494, L 1.05";
    huffman_for_its_pairs: extended(&[95, 2, 3], 2) => "L 0.61075";
    an_escape_for_bytes: escaped_bytes(&[20, 10, 10, 5, 5], 50, "10 110 1110 11110 11111", "0")
        => "L 6.1";

    six_symbols_in_order: interval(&[SIX], &[0, 1, 2, 3, 4, 5])
        => "[42327/400000, 4233/40000) 0001101100010111 000110110001011100";
    four_symbols: interval(&[&[2, 3, 1, 2]], &[1, 0, 2, 3])
        => "[325/1024, 41/128) 010100011 010100011";
    three_symbols: interval(&[&[2, 5, 3]], &[2, 0, 1]) => "[89/125, 371/500) 10111 101110";
    a_new_model_for_each_symbol: interval(&[&[2, 1], &[1, 1], &[2, 3]], &[1, 0, 1])
        => "[11/15, 5/6) 11 1100";
    a_dyadic_interval: interval(&[&[2, 1, 1]], &[1, 1, 2]) => "[43/64, 11/16) 101011 101011";
    a_decimal_tag: decoded_tag(&[6, 2, 1, 1], "538", 3) => "[0, 2, 3]";
    the_interval_of_that_tag: interval(&[&[6, 2, 1, 1]], &[0, 2, 3])
        => "[267/500, 27/50) 1000101 10001001";
    a_dyadic_source: interval(&[DYADIC], &[1, 0, 2]) => "[19/32, 39/64) 10011 100110";
    a_binary_source: interval(&[&[1, 3]], &[0, 1, 1]) => "[7/64, 1/4) 001 001";
    its_likeliest_message: interval(&[&[1, 3]], &[1, 1, 1]) => "[37/64, 1) 11 11";
    the_six_bit_coder: integer_steps(&[13, 32, 19], 6, &[2, 0, 1])
        => "[45,64) emit 1 [26,64) [26,33) middle [20,34) middle [8,36) [13,27) emit 011 [26,54) \
            end 10: 101110";

    unary_codewords: first_ten(Ok(ec_golomb::Unary::new(ec_golomb::Polarity::Zeros)))
        => "1 01 001 0001 00001 000001 0000001 00000001 000000001 0000000001";
    rice_codewords: first_ten(ec_golomb::Rice::new(2))
        => "100 101 110 111 0100 0101 0110 0111 00100 00101";
    exp_golomb_codewords: first_ten(ec_golomb::ExpGolomb::new(0))
        => "1 010 011 00100 00101 00110 00111 0001000 0001001 0001010";
    exp_golomb_of_228: exp_golomb(228) => "000000011100101";
    exp_golomb_decoded: read_exp_golomb("00000100111") => "38";

    a_small_block: run_values(&[8, 5, 2, 0, 3, 0, 0, 0, 0, 0, 0, 0, 1, 0, 0, 0])
        => "(0,8) (0,5) (0,3) (2,2) (3,1) EOB";
    one_coefficient: first_coefficient(&[0, 0, 0, 0, 0, -3]) => "5/2 11111110111 00";
    sixteen_zeros: first_coefficient(&[0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1])
        => "15/0 11111111001";
    a_whole_block: block_bits(40, &[42, 16, -21, 10, -15, 0, 0, 0, 3, -2, 0, 2, -3, 0, 0, 0, 0, 0, 2, -1])
        => "011101101010000110100101010111010101100001111101111101011101110010011111110111100001010";
}

fn joined<T: ToString>(items: impl IntoIterator<Item = T>) -> String {
    items
        .into_iter()
        .map(|item| item.to_string())
        .collect::<Vec<_>>()
        .join(" ")
}

/// The first `len` bits of `bytes`, as text.
fn bit_text(bytes: &[u8], len: u64) -> String {
    let bits = bytes
        .iter()
        .flat_map(|byte| (0..8).rev().map(move |place| byte >> place & 1));
    bits.take(len as usize).map(|bit| bit.to_string()).collect()
}
