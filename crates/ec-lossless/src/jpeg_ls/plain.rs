//! JPEG-LS for one component, a sample at a time, to be read beside ITU-T T.87 Annex A. The names
//! are the standard's, in lower case.
//!
//! `lines.rs`, `context.rs` and `encoder.rs` are the tuned twin. The tests hold it to the bits
//! written here, and the decoder to the samples reconstructed here. Like Annex A, this gives only
//! the encoder: all that it learns comes from reconstructed samples, so a decoder can keep step.

use alloc::vec;
use alloc::vec::Vec;

use ec_bits::MsbWriter;

/// The order of the run-length code, by `RUNindex` (A.2.1).
const J: [i32; 32] = [
    0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2, 2, 3, 3, 3, 3, 4, 4, 5, 5, 6, 6, 7, 7, 8, 9, 10, 11, 12, 13,
    14, 15,
];

pub(super) struct Encoder {
    maxval: i32,
    near: i32,
    /// `T1`, `T2` and `T3`.
    t: [i32; 3],
    reset: i32,
    range: i32,
    qbpp: i32,
    limit: i32,
    /// By context: the sum of the errors' sizes, the sum of the errors, the correction, the number
    /// of errors and the number of negative ones. Contexts 365 and 366 are for run interruptions.
    a: [i32; 367],
    b: [i32; 365],
    c: [i32; 365],
    n: [i32; 367],
    nn: [i32; 367],
    run_index: usize,
    bits: MsbWriter,
}

/// The least `k` for which `n * 2^k` reaches `a`.
fn log2_of_ratio(a: i32, n: i32) -> i32 {
    (0..31).find(|k| n << k >= a).unwrap()
}

impl Encoder {
    /// A.2.1.
    pub(super) fn new(maxval: i32, near: i32, t: [i32; 3], reset: i32) -> Self {
        let range = (maxval + 2 * near) / (2 * near + 1) + 1;
        let bpp = log2_of_ratio(maxval + 1, 1).max(2);
        Self {
            maxval,
            near,
            t,
            reset,
            range,
            qbpp: log2_of_ratio(range, 1),
            limit: 2 * (bpp + bpp.max(8)),
            a: [((range + 32) / 64).max(2); 367],
            b: [0; 365],
            c: [0; 365],
            n: [1; 367],
            nn: [0; 367],
            run_index: 0,
            bits: MsbWriter::new(),
        }
    }

    /// Returns the bits, not yet stuffed, and the lines that a decoder makes of them.
    pub(super) fn encode(mut self, lines: &[Vec<i32>]) -> (MsbWriter, Vec<Vec<i32>>) {
        let width = lines[0].len();
        // Above the image are zeros.
        let mut done = vec![vec![0_i32; width]; 2];
        for (y, ix) in lines.iter().enumerate() {
            let (two_above, above) = (&done[y], &done[y + 1]);
            let mut rx: Vec<i32> = Vec::new();
            while rx.len() < width {
                let x = rx.len();
                // c b d   At the ends of a line, `a` and `d` repeat `b`, and `c` is what `a` was
                // a x     on the line before (A.2.1).
                let (rb, rd) = (above[x], above[(x + 1).min(width - 1)]);
                let ra = if x > 0 { rx[x - 1] } else { rb };
                let rc = if x > 0 { above[x - 1] } else { two_above[0] };
                // The local gradients (A.3.1) select the mode (A.3.2).
                let d = [rd - rb, rb - rc, rc - ra];
                if d.iter().all(|di| di.abs() <= self.near) {
                    rx.extend(self.run_mode(&ix[x..], ra, &above[x..]));
                } else {
                    rx.push(self.regular_mode(ix[x], [ra, rb, rc], d));
                }
            }
            done.push(rx);
        }
        (self.bits, done.split_off(2))
    }

    /// Codes the sample `ix`, and returns its reconstructed value.
    fn regular_mode(&mut self, ix: i32, [ra, rb, rc]: [i32; 3], d: [i32; 3]) -> i32 {
        // A.3.3: each gradient falls in one of nine regions.
        let [q1, q2, q3] = d.map(|di| {
            let bounds = [self.near + 1, self.t[0], self.t[1], self.t[2]];
            di.signum() * bounds.iter().filter(|&&bound| di.abs() >= bound).count() as i32
        });
        // A.3.4: a triple shares the context of its negative, which leaves (9^3 + 1) / 2 = 365.
        let sign = if (q1, q2, q3) < (0, 0, 0) { -1 } else { 1 };
        let q = (sign * (81 * q1 + 9 * q2 + q3)) as usize;

        // A.4.1: the median edge detector (MED). A.4.2: the context's correction.
        let px = if rc >= ra.max(rb) {
            ra.min(rb)
        } else if rc <= ra.min(rb) {
            ra.max(rb)
        } else {
            ra + rb - rc
        };
        let px = (px + sign * self.c[q]).clamp(0, self.maxval);
        let (errval, rx) = self.prediction_error(ix, px, sign);

        // A.5.1: 2^k is about the mean size of the context's errors.
        let k = log2_of_ratio(self.a[q], self.n[q]);
        // A.5.2: errors are numbered 0, -1, 1, -2, ..., or from -1 if that is the likelier.
        let minus_one_first = self.near == 0 && k == 0 && 2 * self.b[q] <= -self.n[q];
        let merrval = match (minus_one_first, errval >= 0) {
            (false, true) => 2 * errval,
            (false, false) => -2 * errval - 1,
            (true, true) => 2 * errval + 1,
            (true, false) => -2 * (errval + 1),
        };
        self.limited_golomb(merrval, k, self.limit);

        // A.6.1: halving now and then makes recent errors count for more. It rounds down.
        self.b[q] += errval * (2 * self.near + 1);
        self.a[q] += errval.abs();
        if self.n[q] == self.reset {
            self.a[q] >>= 1;
            self.b[q] >>= 1;
            self.n[q] >>= 1;
        }
        self.n[q] += 1;
        // A.6.2: the correction moves by one whenever the mean error B / N leaves (-1, 0].
        if self.b[q] <= -self.n[q] {
            self.c[q] = (self.c[q] - 1).max(-128);
            self.b[q] = (self.b[q] + self.n[q]).max(-self.n[q] + 1);
        } else if self.b[q] > 0 {
            self.c[q] = (self.c[q] + 1).min(127);
            self.b[q] = (self.b[q] - self.n[q]).min(0);
        }
        rx
    }

    /// `Errval` and `Rx`.
    fn prediction_error(&self, ix: i32, px: i32, sign: i32) -> (i32, i32) {
        // A.4.3 and A.4.4: the error, rounded to steps of 2 NEAR + 1.
        let (errval, step) = (sign * (ix - px), 2 * self.near + 1);
        let mut errval = errval.signum() * ((errval.abs() + self.near) / step);
        let rx = (px + sign * errval * step).clamp(0, self.maxval);
        // A.4.5: given `px` only RANGE errors are possible, so the remainder tells them apart.
        if errval < 0 {
            errval += self.range;
        }
        if errval >= (self.range + 1) / 2 {
            errval -= self.range;
        }
        (errval, rx)
    }

    /// A.5.3: `LG(k, glimit)`. The high part of `value` goes in unary and the low `k` bits as they
    /// are, unless that could take more than `glimit` bits.
    fn limited_golomb(&mut self, value: i32, k: i32, glimit: i32) {
        let escape = glimit - self.qbpp - 1;
        for _ in 0..(value >> k).min(escape) {
            self.append(0, 1);
        }
        self.append(1, 1);
        if value >> k < escape {
            self.append(value % (1 << k), k);
        } else {
            self.append(value - 1, self.qbpp);
        }
    }

    /// A.7.1. Given the rest of a line and of the one above, codes a run and the sample that ends
    /// it, and returns their reconstructed values.
    fn run_mode(&mut self, ix: &[i32], runval: i32, above: &[i32]) -> Vec<i32> {
        let is_in_run = |sample: &&i32| (**sample - runval).abs() <= self.near;
        let length = ix.iter().take_while(is_in_run).count();
        let (mut rx, mut runcnt) = (vec![runval; length], length as i32);
        // A 1 stands for 2^J samples, and makes the next 1 stand for as many or more.
        while runcnt >= 1 << J[self.run_index] {
            self.append(1, 1);
            runcnt -= 1 << J[self.run_index];
            self.run_index = (self.run_index + 1).min(31);
        }
        if length < ix.len() {
            self.append(0, 1);
            self.append(runcnt, J[self.run_index]);
            rx.push(self.run_interruption(ix[length], runval, above[length]));
            self.run_index = self.run_index.saturating_sub(1);
        } else if runcnt > 0 {
            // The decoder knows where the line ends, and stops there.
            self.append(1, 1);
        }
        rx
    }

    /// A.7.2. With `ritype` 1 the prediction is the run's value, so the error cannot be 0.
    fn run_interruption(&mut self, ix: i32, ra: i32, rb: i32) -> i32 {
        let ritype = i32::from((ra - rb).abs() <= self.near);
        let px = if ritype == 1 { ra } else { rb };
        let sign = if ritype == 0 && ra > rb { -1 } else { 1 };
        let (errval, rx) = self.prediction_error(ix, px, sign);

        let q = 365 + ritype as usize;
        let temp = self.a[q] + ritype * (self.n[q] >> 1);
        let k = log2_of_ratio(temp, self.n[q]);
        // Of an error and its negative, `map` marks the one that gets the lower number.
        let positive_first = k == 0 && 2 * self.nn[q] < self.n[q];
        let map = (errval > 0 && positive_first) || (errval < 0 && !positive_first);
        let emerrval = 2 * errval.abs() - ritype - i32::from(map);
        self.limited_golomb(emerrval, k, self.limit - J[self.run_index] - 1);

        self.nn[q] += i32::from(errval < 0);
        self.a[q] += (emerrval + 1 - ritype) >> 1;
        if self.n[q] == self.reset {
            self.a[q] >>= 1;
            self.n[q] >>= 1;
            self.nn[q] >>= 1;
        }
        self.n[q] += 1;
        rx
    }

    fn append(&mut self, value: i32, len: i32) {
        self.bits.write_bits(value as u64, len as u32);
    }
}
