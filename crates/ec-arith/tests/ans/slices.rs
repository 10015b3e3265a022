use ec_arith::Error;
use ec_arith::ans::{Family, Tables, max_encoded_len};
use ec_simd::Simd;

use crate::{Random, check_damage, digest, plain};

const FAMILIES: [Family; 3] = [Family::Gaussian, Family::Laplace, Family::Logistic];

#[derive(Default)]
struct Latents {
    symbols: Vec<i32>,
    means: Vec<f32>,
    scales: Vec<f32>,
}

impl Latents {
    fn push(&mut self, symbol: i32, mean: f32, scale: f32) {
        self.symbols.push(symbol);
        self.means.push(mean);
        self.scales.push(scale);
    }

    /// Mostly ordinary, with every kind of extreme in between.
    fn mixed(len: usize) -> Self {
        let (mut random, mut latents) = (Random(len as u64), Self::default());
        for _ in 0..len {
            let mut scale =
                ((1 + random.unit().to_bits() % 999) << random.below(6)) as f32 / 1000.0;
            let mut mean = (random.unit() * 20.0 - 10.0) as f32;
            let mut symbol = (mean + scale * (random.unit() * 7.0 - 3.5) as f32) as i32;
            match random.below(60) {
                0 => scale = f32::from_bits(1 + random.below(0x7F80_0000) as u32),
                1 => mean *= f32::from_bits(random.below(0x7D00_0000) as u32),
                2 => symbol = random.below(1 << 32) as i32 >> random.below(32),
                3 => symbol = [i32::MIN, i32::MAX][random.below(2) as usize],
                4 => (mean, scale) = (symbol as f32 + 0.5, 1e-9),
                _ => {}
            }
            latents.push(symbol, mean, scale);
        }
        latents
    }

    fn encode(&self, family: Family, simd: Simd) -> Result<Vec<u8>, Error> {
        let mut bytes = vec![9];
        let encoded =
            family.encode_with(simd, &self.symbols, &self.means, &self.scales, &mut bytes);
        assert!(bytes.remove(0) == 9 && (encoded.is_ok() || bytes.is_empty()));
        encoded.map(|()| bytes)
    }

    fn decode(&self, family: Family, simd: Simd, bytes: &[u8]) -> Result<Vec<i32>, Error> {
        let mut symbols = vec![0; self.symbols.len()];
        family
            .decode_with(simd, bytes, &self.means, &self.scales, &mut symbols)
            .map(|()| symbols)
    }
}

#[test]
fn every_instruction_set_writes_what_the_plain_coder_does() {
    for (len, family) in [0, 1, 2, 17, 2047, 3100, 17_001]
        .into_iter()
        .flat_map(|len| FAMILIES.map(|it| (len, it)))
    {
        let latents = Latents::mixed(len);
        let code = |i: usize| {
            plain::parametric(
                family,
                latents.symbols[i],
                latents.means[i],
                latents.scales[i],
            )
        };
        let expected = plain::encode(&Vec::from_iter((0..len).map(code)));
        for simd in Simd::available() {
            assert!(
                latents.encode(family, simd).unwrap() == expected,
                "{len} {family:?} {simd:?}"
            );
            assert!(latents.decode(family, simd, &expected).unwrap() == latents.symbols);
        }
    }
}

#[test]
fn the_bytes_are_pinned() {
    let latents = Latents::mixed(20_000);
    let digests = FAMILIES.map(|family| digest(&latents.encode(family, Simd::best()).unwrap()));
    assert_eq!(
        digests,
        [
            (20717, 0xF0BA_6405_2D5E_0D57),
            (18933, 0xC608_0C03_2899_651F),
            (18238, 0xFDD8_23AB_0ADF_B361)
        ]
    );
}

#[test]
fn the_size_is_within_a_five_hundredth_of_the_information() {
    let below = |family, z: f64| match family {
        Family::Gaussian => 0.5 * libm::erfc(-z / 2_f64.sqrt()),
        Family::Laplace => 0.5 + (0.5 - 0.5 * (-z.abs()).exp()).copysign(z),
        _ => 1.0 / (1.0 + (-z).exp()),
    };
    for (family, octaves) in FAMILIES.into_iter().flat_map(|it| [(it, 7.5), (it, 24.0)]) {
        let (mut random, mut latents, mut bits) = (Random(1), Latents::default(), 0.0);
        for _ in 0..200_000 {
            let (mean, scale) = (
                random.unit() as f32 * 9.0,
                0.11 * (octaves * random.unit()).exp2() as f32,
            );
            let (u, v) = (random.unit(), random.unit());
            let z = match family {
                Family::Gaussian => (-2.0 * u.ln()).sqrt() * (std::f64::consts::TAU * v).cos(),
                Family::Laplace => (u / v).ln(),
                _ => (u / (1.0 - u)).ln(),
            };
            let symbol = (f64::from(mean) + f64::from(scale) * z).round();
            let edge =
                |side: f64| below(family, (symbol + side - f64::from(mean)) / f64::from(scale));
            bits -= (edge(0.5) - edge(-0.5)).log2();
            latents.push(symbol as i32, mean, scale);
        }
        let ratio = 8.0 * latents.encode(family, Simd::best()).unwrap().len() as f64 / bits;
        assert!(
            (0.9999..1.002).contains(&ratio),
            "{family:?} {octaves}: {ratio}"
        );
    }
}

#[test]
fn the_worst_symbols_stay_within_the_bound() {
    for len in [0, 1, 9, 20_000] {
        let mut latents = Latents::default();
        (0..len).for_each(|_| latents.push(i32::MIN, 0.0, 1.0));
        let bytes = latents.encode(Family::Laplace, Simd::best()).unwrap().len();
        assert!((10 * len..=max_encoded_len(len)).contains(&bytes));
    }
}

#[test]
fn cuts_and_flips_never_pass_for_the_message() {
    for (len, family) in [0, 1, 90].into_iter().zip(FAMILIES) {
        let latents = Latents::mixed(len);
        let bytes = latents.encode(family, Simd::best()).unwrap();
        check_damage(&bytes, &latents.symbols, |bytes| {
            let portable = latents.decode(family, Simd::Portable, bytes);
            assert_eq!(latents.decode(family, Simd::best(), bytes), portable);
            portable
        });
    }
}

#[test]
fn bad_parameters_name_their_index() {
    let error = |change: &dyn Fn(&mut Latents)| {
        let mut latents = Latents::mixed(50);
        change(&mut latents);
        let error = latents.encode(Family::Gaussian, Simd::best()).unwrap_err();
        assert_eq!(
            latents.decode(Family::Gaussian, Simd::best(), &[]),
            Err(error.clone())
        );
        error
    };
    for bad in [0.0, -0.0, -1.0, f32::NAN] {
        assert_eq!(
            error(&|it| it.scales[33..].fill(bad)),
            Error::InvalidScale { index: 33 }
        );
    }
    for bad in [f32::INFINITY, f32::NAN] {
        assert_eq!(
            error(&|it| it.means[49] = bad),
            Error::InvalidMean { index: 49 }
        );
    }
    let message = error(&|it| it.scales.truncate(48)).to_string();
    assert_eq!(
        message,
        "there are 50 symbols but 48 scales, so index 48 has no partner"
    );
    assert!(
        error(&|it| it.means.push(0.0))
            .to_string()
            .contains("index 50")
    );
}

/// Each has its first symbol, and weights that sum to the slots before the escape.
const FREQUENCIES: [(i32, &[u32]); 3] = [
    (-2, &[1, 767, 30_000, 0, 1999]),
    (5, &[32_767]),
    (i32::MAX - 1, &[1, 1, 1, 1, 32_760, 1, 1, 1]),
];

fn indexed(len: usize) -> (Tables, Vec<i32>, Vec<u32>) {
    let (mut tables, mut random) = (Tables::new(), Random(5));
    for (first, frequencies) in FREQUENCIES {
        tables
            .add(
                first,
                &Vec::from_iter(frequencies.iter().map(|&f| f as f32)),
            )
            .unwrap();
    }
    let indexes = Vec::from_iter((0..len).map(|_| random.below(3) as u32));
    let near = |&index: &u32| {
        FREQUENCIES[index as usize]
            .0
            .wrapping_add(random.below(11) as i32 - 1)
    };
    (tables, indexes.iter().map(near).collect(), indexes)
}

#[test]
fn tables_write_what_the_plain_coder_does() {
    for len in [0, 1, 60, 17_001] {
        let ((tables, symbols, indexes), mut bytes) = (indexed(len), Vec::new());
        let code = |(&symbol, &index): (&i32, &u32)| {
            let (first, frequencies) = FREQUENCIES[index as usize];
            plain::indexed(first, frequencies, symbol)
        };
        tables.encode(&symbols, &indexes, &mut bytes).unwrap();
        assert!(bytes == plain::encode(&Vec::from_iter(symbols.iter().zip(&indexes).map(code))));
        let decode = |bytes: &[u8]| {
            let mut decoded = vec![0; len];
            tables
                .decode(bytes, &indexes, &mut decoded)
                .map(|()| decoded)
        };
        match len {
            ..100 => check_damage(&bytes, &symbols, decode),
            _ => assert!(decode(&bytes).unwrap() == symbols),
        }
    }
}

#[test]
fn tables_are_stored_and_pinned() {
    let ((mut tables, ..), mut random, mut bytes) = (indexed(0), Random(1), Vec::new());
    tables
        .add(
            0,
            &Vec::from_iter((0..40).map(|_| random.unit() as f32 * random.below(9) as f32)),
        )
        .unwrap();
    tables.add(0, &[1.0, 1e-30, 0.0]).unwrap();
    tables.write(&mut bytes);
    assert_eq!(digest(&bytes), (130, 0xE7A5_3C87_CBBD_5CC8));
    assert_eq!(Tables::read(&mut &bytes[..]).as_ref(), Ok(&tables));
    for bit in 0..8 * bytes.len() {
        assert!(Tables::read(&mut &bytes[..bit / 8]).is_err());
        bytes[bit / 8] ^= 1 << (bit % 8);
        if let Ok(read) = Tables::read(&mut &bytes[..]) {
            _ = read.decode(&[0, 1, 2, 3, 4], &[0], &mut [0]);
        }
        bytes[bit / 8] ^= 1 << (bit % 8);
    }
}

#[test]
fn bad_tables_and_indexes_are_refused() {
    let (mut tables, ..) = indexed(0);
    let missing = Err(Error::NoSuchTable { index: 1, table: 3 });
    assert_eq!(tables.encode(&[0, 0], &[2, 3], &mut Vec::new()), missing);
    assert!(tables.encode(&[0, 0], &[2], &mut Vec::new()).is_err());
    assert_eq!(
        tables.add(0, &[1.0, f32::NAN]),
        Err(ec_models::Error::InvalidWeight { index: 1 }.into())
    );
    for weights in [&[][..], &[0.0], &[-1.0], &[1.0; Tables::MAX_SYMBOLS + 1]] {
        assert!(tables.add(0, weights).is_err());
    }
    assert_eq!(tables.add(0, &[1.0; Tables::MAX_SYMBOLS]), Ok(3));
}
