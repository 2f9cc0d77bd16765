//! Simulates paths in blocks, with SIMD instructions.
//!
//! ```text
//! W ← W + √(t − t before) · Z,   price = f(t, W);   at a maturity, W ← the start of the cell that holds G(W)
//! ```
//!
//! W is the Brownian motion, t the fraction of the interval's variance that has accrued, Z a standard normal draw, f
//! the tabulated map from W to the price, and G the cdf of W at the maturity. The cells and their starts (starting
//! points of W) come from `calibrate`. This simulates Conze and Henry-Labordère's Bass model with no time
//! discretisation error.

use super::normal::NormalTables;
use super::schedule::{PathStep, StepEnd};
use crate::distribution::marginal::{Curve, uniforms};
use crate::numerics::kernel::{InstructionSet, Kernel, Lanes};

/// Step s of path p takes draw number s · 2⁴⁴ + p of the seed's random stream, which leaves 20 of the 64 bits for the
/// step. Users store seeds to reproduce paths, so this value must never change.
const STEP_SHIFT: u32 = 44;

/// Paths advance together in blocks of this many, so that the buffered prices take 8 kB of cache. The value affects
/// only speed.
const BLOCK: usize = 128;

/// This many prices of each path are buffered before they are written out. Eight doubles fill one 64-byte cache line.
const COLUMNS: usize = 8;

/// A normal variate from the caller is clamped to this magnitude, so that infinite draws of opposite signs cannot add
/// up to NaN. The value is far beyond any real draw.
const LARGEST_NORMAL: f64 = 1e3;

/// Where the randomness comes from. A caller's array has a row for each path and a column for each step.
#[derive(Clone, Copy)]
pub(super) enum Draws<'a> {
    Stream { seed: u64, offset: u64 },
    Uniforms(&'a [f64]),
    Normals(&'a [f64]),
}

/// The steps and tables needed to simulate paths.
pub(super) struct PathSimulator {
    pub normal: NormalTables,
    /// The price at time 0, if that is observed.
    pub initial: Option<f64>,
    pub steps: Vec<PathStep>,
}

impl PathSimulator {
    /// Fills rows of `width` prices.
    pub fn simulate(&self, set: InstructionSet, draws: Draws, width: usize, out: &mut [f64]) {
        // A path's state is the value of its Brownian motion inside an interval, and its normal score at a maturity.
        let (mut states, mut columns) = ([0.0; BLOCK], [[0.0; BLOCK]; COLUMNS]);
        for (block, rows) in out.chunks_mut(BLOCK * width).enumerate() {
            let (count, mut written, mut buffered) = (rows.len() / width, 0, 0);
            states.fill(0.0);
            if let Some(initial) = self.initial {
                columns[0].fill(initial);
                buffered = 1;
            }
            for (number, step) in self.steps.iter().enumerate() {
                let values = &mut columns[buffered];
                self.read(draws, number, block * BLOCK, &mut values[..count]);
                let normal = &self.normal;
                let are_uniform = !matches!(draws, Draws::Normals(_));
                set.run(Advance { normal, step, are_uniform, count, states: &mut states, values });
                buffered += usize::from(observe(&step.step_end, &mut values[..count]));
                if buffered == COLUMNS {
                    write(&columns, rows, width, written);
                    (written, buffered) = (written + COLUMNS, 0);
                }
            }
            write(&columns[..buffered], rows, width, written);
        }
    }

    /// The draws of one step, for the paths from `first` on.
    fn read(&self, draws: Draws, step: usize, first: usize, values: &mut [f64]) {
        match draws {
            Draws::Stream { seed, offset } => {
                uniforms(
                    seed,
                    ((step as u64) << STEP_SHIFT).wrapping_add(offset).wrapping_add(first as u64),
                    values,
                );
            }
            Draws::Uniforms(rows) | Draws::Normals(rows) => {
                let column = rows[first * self.steps.len() + step..].iter().step_by(self.steps.len());
                values.iter_mut().zip(column).for_each(|(value, &draw)| *value = draw);
            }
        }
    }
}

/// Converts the `values` that [`Advance`] wrote into prices, and returns whether the step ends at an observation time.
fn observe(step_end: &StepEnd, values: &mut [f64]) -> bool {
    match step_end {
        StepEnd::Inside(_) => {}
        StepEnd::Quantile { observed: None, .. } => return false,
        StepEnd::Quantile { observed: Some((marginal, factor)), .. } => {
            marginal.evaluate_in_place(Curve::Quantile, values);
            if *factor != 1.0 {
                values.iter_mut().for_each(|value| *value *= factor);
            }
        }
    }
    true
}

#[inline(always)]
fn write(columns: &[[f64; BLOCK]], rows: &mut [f64], width: usize, first: usize) {
    for (path, row) in (0..BLOCK).zip(rows.chunks_exact_mut(width)) {
        row[first..][..columns.len()]
            .iter_mut()
            .zip(columns)
            .for_each(|(price, column)| *price = column[path]);
    }
}

/// Advances the paths' states by the draws in `values`, and overwrites `values` with the new prices or, if the step
/// ends at a marginal, with their cumulative probabilities.
struct Advance<'a> {
    normal: &'a NormalTables,
    step: &'a PathStep,
    are_uniform: bool,
    count: usize,
    states: &'a mut [f64; BLOCK],
    values: &'a mut [f64; BLOCK],
}

impl Kernel for Advance<'_> {
    /// Each table look-up has a loop of its own, short enough for the processor to overlap successive iterations.
    #[inline(always)]
    fn run<L: Lanes>(self) {
        let Self { normal, step, are_uniform, count, states, values } = self;
        let whole = count.next_multiple_of(L::WIDTH);
        let (states, values) = (&mut states[..whole], &mut values[..whole]);
        if are_uniform {
            for vector in values.chunks_exact_mut(L::WIDTH) {
                let (cdf, nan) = (L::load(vector), L::splat(f64::NAN));
                let is_probability = L::splat(0.0).at_most(cdf) & cdf.at_most(L::splat(1.0));
                L::select(is_probability, normal.quantile(cdf, L::splat(1.0) - cdf), nan).store(vector);
            }
        }
        for (state, vector) in states.chunks_exact_mut(L::WIDTH).zip(values.chunks_exact(L::WIDTH)) {
            // The limit is the first operand, so that a NaN propagates.
            let draw =
                L::splat(LARGEST_NORMAL).lowered_to(L::splat(-LARGEST_NORMAL).raised_to(L::load(vector)));
            let start = match &step.starts {
                Some(starts) => starts.step(L::load(state)),
                None => L::load(state),
            };
            (start + L::splat(step.total_vol) * draw).store(state);
        }
        match &step.step_end {
            StepEnd::Inside(prices) => {
                for (state, vector) in states.chunks_exact(L::WIDTH).zip(values.chunks_exact_mut(L::WIDTH)) {
                    prices.linear(L::load(state)).store(vector);
                }
            }
            StepEnd::Quantile { scores, observed } => {
                if let Some(scores) = scores {
                    for state in states.chunks_exact_mut(L::WIDTH) {
                        scores.linear(L::load(state)).store(state);
                    }
                }
                if observed.is_some() {
                    for (state, vector) in
                        states.chunks_exact(L::WIDTH).zip(values.chunks_exact_mut(L::WIDTH))
                    {
                        // Keep each probability at least 2⁻⁵³ away from 0 and 1, as `Marginal::sample` does.
                        let score = L::load(state);
                        let mass = L::splat(0.5 * f64::EPSILON).raised_to(normal.tail(score));
                        L::select(score.below(L::splat(0.0)), mass, L::splat(1.0) - mass).store(vector);
                    }
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Builder, Paths};

    #[test]
    fn every_instruction_set_gives_the_same_bits() {
        let mut builder = Builder::new();
        builder.set_rates(100.0, 0.03, 0.0).unwrap();
        for maturity in [0.5, 1.0, 1.5] {
            builder.add_vols(maturity, &[80.0, 100.0, 120.0], &[0.25, 0.2, 0.18]).unwrap();
        }
        let paths = Paths::new(&builder.build().unwrap(), &[0.0, 0.2, 1.0, 1.2]).unwrap();
        let results: Vec<Vec<f64>> = InstructionSet::all()
            .into_iter()
            .map(|set| {
                let mut out = vec![0.0; 4 * 1001];
                paths.0.simulator.simulate(set, Draws::Stream { seed: 1, offset: 5 }, 4, &mut out);
                out
            })
            .collect();
        assert!(results.iter().all(|result| *result == results[0]));
    }
}
