//! One number: a count, a decimal, a fraction or a percentage.

use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::Zero;

const NOT_A_NUMBER: &str = "is not a number such as 0.25, 1/4, 25% or 40";

/// Bounds the work that one cell can cause.
const MAX_LEN: usize = 1000;
const MAX_EXPONENT: u32 = 400;

/// Marks that group digits and never stand for a decimal point.
const GROUPING: [char; 7] = [' ', '\u{a0}', '\u{2009}', '\u{202f}', '\'', '’', '_'];

/// The exact value of a typed number.
#[derive(Clone, Debug)]
pub(crate) struct Number {
    pub(crate) value: BigRational,
    pub(super) is_percentage: bool,
    /// Like `1.234`: read as a decimal here, but as 1234 in much of the world.
    pub(super) may_be_thousands: bool,
}

impl Number {
    /// Takes a point or a comma as the decimal mark. The error completes "the text ...".
    pub(crate) fn parse(text: &str) -> Result<Self, &'static str> {
        if text.len() > MAX_LEN {
            return Err("is too long for a number");
        }
        let text: String = text.chars().map(narrow).collect();
        // Spreadsheets keep a cell as text by writing '1/4 or ="1/4".
        let text = super::trim(&text)
            .trim_start_matches(['=', '\''])
            .trim_matches('"');
        let (text, is_percentage) = text.strip_suffix('%').map_or((text, false), |t| (t, true));
        let (text, sign) = match text.strip_prefix(['-', '−', '–']) {
            Some(rest) => (rest, -1),
            None => (text.strip_prefix('+').unwrap_or(text), 1),
        };
        let text = text.trim();
        let value = match text.split_once(['/', '⁄']) {
            Some((above, below)) => {
                let below = decimal(below.trim())?;
                if below.is_zero() {
                    return Err("divides by zero");
                }
                decimal(above.trim())? / below
            }
            None => decimal(text)?,
        };
        let scale = BigRational::new(sign.into(), if is_percentage { 100 } else { 1 }.into());
        let may_be_thousands = !is_percentage && is_one_group(text, &['.', ',']);
        Ok(Self {
            value: value * scale,
            is_percentage,
            may_be_thousands,
        })
    }

    /// For a file that separates cells with commas: there, `"1,234"` is a count.
    pub(super) fn parse_with_comma_thousands(text: &str) -> Result<Self, &'static str> {
        if is_one_group(text.trim(), &[',']) {
            Self::parse(&text.replace(',', ""))
        } else {
            Self::parse(text)
        }
    }
}

/// East Asian input methods type full-width copies of the ASCII characters.
fn narrow(c: char) -> char {
    match c {
        '！'..='～' => char::from((u32::from(c) - u32::from('！')) as u8 + b'!'),
        _ => c,
    }
}

pub(super) fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// The number of groups, if `text` is digits in threes such as `12 345 678`.
fn groups(text: &str, marks: &[char]) -> Option<usize> {
    let mut groups = text.split(marks);
    groups
        .next()
        .filter(|first| is_digits(first) && first.len() <= 3 && !first.starts_with('0'))?;
    groups.try_fold(1, |count, group| {
        (is_digits(group) && group.len() == 3).then_some(count + 1)
    })
}

fn is_one_group(text: &str, marks: &[char]) -> bool {
    groups(text, marks) == Some(2)
}

fn decimal(text: &str) -> Result<BigRational, &'static str> {
    let (text, exponent) = match text.split_once(['e', 'E']) {
        Some((text, exponent)) => (text, exponent.parse::<i32>().or(Err(NOT_A_NUMBER))?),
        None => (text, 0),
    };
    if exponent.unsigned_abs() > MAX_EXPONENT {
        return Err("has too large an exponent");
    }
    let only_grouped = [['.'], [',']]
        .iter()
        .any(|mark| groups(text, mark) > Some(2));
    let (whole, fraction) = match text.rsplit_once(['.', ',']) {
        Some(parts) if !only_grouped => parts,
        _ => (text, ""),
    };
    let mut digits = whole.to_owned();
    if [&GROUPING[..], &['.'], &[',']]
        .iter()
        .any(|marks| groups(whole, marks).is_some())
    {
        digits.retain(|c| c.is_ascii_digit());
    }
    digits += fraction;
    let mantissa = Some(digits).filter(|digits| is_digits(digits));
    let mantissa: BigInt = mantissa
        .and_then(|digits| digits.parse().ok())
        .ok_or(NOT_A_NUMBER)?;
    let ten = BigRational::from_integer(10.into());
    Ok(ten.pow(exponent - fraction.len() as i32) * mantissa)
}
