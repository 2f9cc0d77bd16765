//! A density that is piecewise linear: a mixture of triangles on a mesh that widens away from the forward.
//!
//! Its price is that of atoms at the triangles' centres, plus the time value of the two triangles that cover the
//! strike. Every price so depends on four numbers, which keeps the joint problem sparse.

use std::ops::Range;

/// The mesh is even, with this step, in u = asinh(ln x / (`WIDTH` · deviation)).
pub(super) const STEP: f64 = 0.125;
pub(super) const WIDTH: f64 = 1.5;

/// The mesh of one maturity.
#[derive(Clone, Debug)]
pub(super) struct Mesh {
    pub deviation: f64,
    /// The u of each triangle's peak, in steps.
    pub places: Range<i32>,
    /// Triangle i rises from corner i, peaks at corner i + 1 and ends at corner i + 2.
    corners: Vec<f64>,
    /// The mean of each triangle.
    pub centres: Vec<f64>,
}

/// How the price at one strike depends on a [`Mixture`].
#[derive(Clone, Copy, Debug)]
pub(super) struct Stencil {
    pub x: f64,
    /// The centre before the strike, and the strike's share of the way to the next.
    pub centre: usize,
    pub share: f64,
    /// The first of the two triangles that cover the strike, and their time values there.
    pub triangle: usize,
    pub time_values: [f64; 2],
}

/// Masses of the triangles that sum to 1 and have a mean of 1.
#[derive(Clone, Debug)]
pub(super) struct Mixture {
    pub masses: Vec<f64>,
    /// Their logarithms, which go on falling where a mass is held above underflow.
    pub logs: Vec<f64>,
    /// The put and the call of the atoms, at each centre.
    options: Vec<[f64; 2]>,
}

impl Mesh {
    /// A mesh whose inner triangles cover these log-moneyness values.
    pub fn new(deviation: f64, lowest: f64, highest: f64) -> Mesh {
        let place = |log_moneyness: f64| (log_moneyness / (WIDTH * deviation)).asinh() / STEP;
        let places = place(lowest).floor() as i32 - 2..place(highest).ceil() as i32 + 3;
        let corners: Vec<f64> = (places.start - 1..=places.end)
            .map(|place| (deviation * standardised(place.into())).exp())
            .collect();
        let centres = corners.windows(3).map(|three| three.iter().sum::<f64>() / 3.0).collect();
        Mesh { deviation, places, corners, centres }
    }

    /// The peaks that have two more beyond them.
    pub fn span(&self) -> (f64, f64) {
        (self.corners[3], self.corners[self.corners.len() - 4])
    }

    /// The strikes at `parts` even steps of u in each cell, between `from` and `to` and with those two.
    pub fn strikes(&self, parts: i32, from: f64, to: f64) -> Vec<f64> {
        let strike = |step: i32| (self.deviation * standardised(f64::from(step) / f64::from(parts))).exp();
        let steps = (self.places.start + 1) * parts..=(self.places.end - 2) * parts;
        // A strike that nearly meets an end would add nothing but rounding.
        let inner = steps.filter(|&step| strike(step - 1) >= from && strike(step + 1) <= to).map(strike);
        std::iter::once(from).chain(inner).chain((from < to).then_some(to)).collect()
    }

    /// For a strike between the first peak and the last.
    pub fn stencil(&self, x: f64) -> Stencil {
        let last = self.centres.len() - 1;
        let centre = self.centres.partition_point(|&centre| centre <= x).clamp(1, last) - 1;
        let share = (x - self.centres[centre]) / (self.centres[centre + 1] - self.centres[centre]);
        let triangle = self.corners[1..].partition_point(|&peak| peak <= x).clamp(1, last) - 1;
        Stencil {
            x,
            centre,
            share,
            triangle,
            time_values: [0, 1].map(|next| self.time_value(triangle + next, x)),
        }
    }

    fn time_value(&self, triangle: usize, x: f64) -> f64 {
        let [start, peak, end] = [0, 1, 2].map(|corner| self.corners[triangle + corner]);
        let centre = self.centres[triangle];
        let (distance, flank, intrinsic) =
            if x < peak { (x - start, peak - start, x - centre) } else { (end - x, end - peak, centre - x) };
        (distance.max(0.0).powi(3) / (3.0 * flank * (end - start)) - intrinsic.max(0.0)).max(0.0)
    }

    /// The triangles that the out-of-the-money price depends on, and its derivative in each one's log mass.
    pub fn gradient(&self, mixture: &Mixture, stencil: &Stencil, gradient: &mut Vec<f64>) -> usize {
        let Stencil { x, triangle, time_values, .. } = *stencil;
        let (span, sign) =
            if x < 1.0 { (0..triangle + 2, -1.0) } else { (triangle..self.centres.len(), 1.0) };
        gradient.clear();
        gradient.extend(span.clone().map(|i| mixture.masses[i] * (sign * (self.centres[i] - x)).max(0.0)));
        for (i, time_value) in (triangle..).zip(time_values) {
            gradient[i - span.start] += mixture.masses[i] * time_value;
        }
        span.start
    }
}

/// The log-moneyness, in deviations, at a place of the mesh.
pub(super) fn standardised(place: f64) -> f64 {
    WIDTH * (place * STEP).sinh()
}

impl Mixture {
    /// The mixture with these log masses, after a gentle tilt that restores the mass and the mean.
    pub fn from_logs(mesh: &Mesh, logs: &[f64]) -> Mixture {
        let top = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        let mut masses: Vec<f64> = logs.iter().map(|log| (log - top).max(-500.0).exp()).collect();
        let tilts: Vec<f64> =
            mesh.centres.iter().map(|centre| (0.5 * centre.ln() / mesh.deviation).tanh()).collect();
        let mut tilted = 0.0;
        for _ in 0..50 {
            // Newton's step for the logarithm of the call over the put at the forward, which is nearly linear.
            let mut sums = [[0.0; 2]; 2];
            for ((mass, centre), tilt) in masses.iter().zip(&mesh.centres).zip(&tilts) {
                let (side, payoff) = (&mut sums[usize::from(*centre >= 1.0)], mass * (centre - 1.0).abs());
                *side = [side[0] + payoff, side[1] + payoff * tilt];
            }
            let [put, call] = sums;
            let step = ((put[0] / call[0]).ln() / (call[1] / call[0] - put[1] / put[0])).clamp(-20.0, 20.0);
            tilted += step;
            masses.iter_mut().zip(&tilts).for_each(|(mass, tilt)| *mass *= (step * tilt).exp());
            if step.abs() < 1e-8 {
                break;
            }
        }
        let total: f64 = masses.iter().sum();
        masses.iter_mut().for_each(|mass| *mass /= total);
        let mut options = vec![[0.0; 2]; masses.len()];
        let (mut below, mut above, last) = (0.0, 0.0, masses.len() - 1);
        for i in 0..last {
            let j = last - i;
            (below, above) = (below + masses[i], above + masses[j]);
            options[i + 1][0] = options[i][0] + below * (mesh.centres[i + 1] - mesh.centres[i]);
            options[j - 1][1] = options[j][1] + above * (mesh.centres[j] - mesh.centres[j - 1]);
        }
        let shift = top + total.ln();
        let logs = logs.iter().zip(&tilts).map(|(log, tilt)| log + tilted * tilt - shift).collect();
        Mixture { masses, logs, options }
    }

    /// The atoms' out-of-the-money price at a centre.
    pub fn centre_price(&self, centre: usize) -> f64 {
        self.options[centre][0].min(self.options[centre][1])
    }

    /// The out-of-the-money price.
    pub fn price(&self, stencil: &Stencil) -> f64 {
        let Stencil { x, centre, share, triangle, time_values } = *stencil;
        let kind = usize::from(x >= 1.0);
        let atoms = (1.0 - share) * self.options[centre][kind] + share * self.options[centre + 1][kind];
        atoms + time_values[0] * self.masses[triangle] + time_values[1] * self.masses[triangle + 1]
    }
}
