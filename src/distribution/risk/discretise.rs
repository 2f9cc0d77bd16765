//! Discretises a marginal into weighted points, for example as the input of martingale optimal transport.

use crate::Marginal;
use crate::distribution::piecewise::Level;
use crate::error::{Error, Result, require};

/// The most points into which a marginal is discretised.
pub const MAX_POINTS: usize = 10_000_000;

impl Marginal {
    /// Writes ascending `points` and their positive `weights`. The weights sum to 1, and the mean is the forward.
    ///
    /// Each point is the conditional mean of a cell, the range between two quantiles. The weights depend only on the
    /// number of points, and are small in the tails. Divided by their forwards, the points of two maturities are in
    /// convex order if the later maturity's number of points equals the earlier maturity's, or is a multiple of it.
    /// Points repeat where an atom spans several cells.
    ///
    /// ```
    /// let mut builder = rnm::Builder::new();
    /// builder.set_forward(1.0, 100.0, 0.97)?;
    /// builder.add_vols(1.0, &[80.0, 100.0, 120.0], &[0.25, 0.2, 0.18])?;
    /// let (mut points, mut weights) = ([0.0; 50], [0.0; 50]);
    /// builder.build()?.marginal(1.0)?.discretise(&mut points, &mut weights)?;
    /// let mean: f64 = points.iter().zip(weights).map(|(point, weight)| point * weight).sum();
    /// assert!((mean - 100.0).abs() < 1e-12);
    /// # Ok::<(), rnm::Error>(())
    /// ```
    ///
    /// # Errors
    ///
    /// Fails unless both slices have the same length, from 1 to [`MAX_POINTS`].
    pub fn discretise(&self, points: &mut [f64], weights: &mut [f64]) -> Result<()> {
        let count = points.len();
        if count > MAX_POINTS {
            return Err(Error::Limit(format!("{count} points are more than the limit of {MAX_POINTS}")));
        }
        require!(count > 0, "a marginal needs at least one point");
        require!(count == weights.len(), "{count} points do not match {} weights", weights.len());
        let edge = |cell: usize| Level { cdf: level(cell, count), sf: level(count - cell, count) };
        let means = self.distribution().normalised().cell_means((1..count).map(edge));
        for (cell, mean) in means.into_iter().enumerate() {
            (points[cell], weights[cell]) = (mean * self.forward(), edge(cell).to(edge(cell + 1)));
        }
        Ok(())
    }
}

/// The probability below a cell: the Beta(3, 3) distribution function. For a normal distribution this is close to the
/// spacing that loses the least variance. With that optimal spacing, the density of the points is proportional to the
/// cube root of the probability density.
fn level(cell: usize, count: usize) -> f64 {
    let t = cell as f64 / count as f64;
    t * t * t * (10.0 + t * (6.0 * t - 15.0))
}
