//! Random numbers for tests, from a seed or from a fuzzer's bytes.

pub struct Random<'a> {
    /// Each choice takes two of these while they last, and a seeded draw after that.
    bytes: &'a [u8],
    seed: u64,
    drawn: u64,
}

impl<'a> Random<'a> {
    pub fn new(seed: u64) -> Self {
        Random { bytes: &[], seed, drawn: 0 }
    }

    pub fn from_bytes(bytes: &'a [u8]) -> Self {
        Random { bytes, seed: 0, drawn: 0 }
    }

    pub fn between(&mut self, low: f64, high: f64) -> f64 {
        let mut unit = [0.0];
        if let Some((pair, rest)) = self.bytes.split_first_chunk() {
            (self.bytes, unit[0]) = (rest, f64::from(u16::from_be_bytes(*pair)) / 65536.0);
        } else {
            rnm::uniforms(self.seed, self.drawn, &mut unit);
            self.drawn += 1;
        }
        low + (high - low) * unit[0]
    }

    /// Log-uniform.
    pub fn scale(&mut self, low: f64, high: f64) -> f64 {
        self.between(low.ln(), high.ln()).exp()
    }

    pub fn count(&mut self, min: usize, most: usize) -> usize {
        min + self.between(0.0, (most - min + 1) as f64) as usize
    }

    pub fn with_probability(&mut self, probability: f64) -> bool {
        self.between(0.0, 1.0) < probability
    }

    pub fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.count(0, choices.len() - 1)]
    }
}
