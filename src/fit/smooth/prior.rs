//! What a density looks like where the quotes are silent, and the price of departing from that.
//!
//! The penalty is on the logarithm of the density, so a wing is held as firmly as the peak. It charges for
//! curvature in log-moneyness, and for changes of that curvature, relative to a reference shape. A tilt costs
//! nothing where there are bids. Beyond them it does, so that each wing dies away.

use super::mesh::{Mesh, STEP, standardised};

/// The weights of the squared curvature and of its squared change, at a smoothness of 1.
const CURVATURE_WEIGHT: f64 = 0.015;
const CHANGE_WEIGHT: f64 = 0.0007;

/// The weight of the squared difference from the reference's decay, for each cell beyond the bids.
const DECAY_WEIGHT: f64 = 0.5;

/// The reference is a hyperbolic law: normal near the middle, with a log density of this slope far out.
const REFERENCE_SLOPE: f64 = 3.0;

/// One squared term: its weight times the square of `values` dotted with the departures from `start` on.
#[derive(Clone, Copy, Debug)]
pub(super) struct Term {
    pub weight: f64,
    pub start: usize,
    pub values: [f64; 4],
}

#[derive(Clone, Debug)]
pub(super) struct Prior {
    /// The reference's log masses.
    reference: Vec<f64>,
    pub terms: Vec<Term>,
}

impl Prior {
    /// `quoted` is the range of moneyness that has bids.
    pub fn new(mesh: &Mesh, smoothness: f64, quoted: (f64, f64)) -> Prior {
        let reference = log_masses(mesh, |z| -REFERENCE_SLOPE * z.hypot(REFERENCE_SLOPE));
        // The second derivative in log-moneyness, scaled to the local step.
        let curvature = |place: i32| {
            let drift = 0.5 * (f64::from(place) * STEP).tanh() / STEP;
            [1.0 / (STEP * STEP) + drift, -2.0 / (STEP * STEP), 1.0 / (STEP * STEP) - drift]
        };
        let mut terms = Vec::new();
        for (start, place) in (mesh.places.start + 1..mesh.places.end - 2).enumerate() {
            let (here, next) = (curvature(place), curvature(place + 1));
            let (sum, change) = (
                [here[0], here[1] + next[0], here[2] + next[1], next[2]],
                [-here[0], next[0] - here[1], next[1] - here[2], next[2]],
            );
            terms.push(Term { weight: smoothness * CURVATURE_WEIGHT * STEP / 4.0, start, values: sum });
            terms.push(Term { weight: smoothness * CHANGE_WEIGHT / STEP, start, values: change });
            if mesh.centres[start + 2] < quoted.0 || mesh.centres[start + 1] > quoted.1 {
                terms.push(Term { weight: DECAY_WEIGHT, start, values: [0.0, -1.0, 1.0, 0.0] });
            }
        }
        Prior { reference, terms }
    }

    /// The value that a term squares.
    pub fn strain(&self, term: &Term, logs: &[f64]) -> f64 {
        (term.start..).zip(term.values).map(|(i, value)| value * (logs[i] - self.reference[i])).sum()
    }

    pub fn penalty(&self, logs: &[f64]) -> f64 {
        self.terms.iter().map(|term| 0.5 * term.weight * self.strain(term, logs).powi(2)).sum()
    }
}

/// The log masses of a law whose log density is given in deviations from its middle.
pub(super) fn log_masses(mesh: &Mesh, log_density: impl Fn(f64) -> f64) -> Vec<f64> {
    let log_mass =
        |place: i32| log_density(standardised(place.into()) + 0.5 * mesh.deviation) + width(place).ln();
    mesh.places.clone().map(log_mass).collect()
}

/// A triangle's width in log-moneyness, up to a common factor.
fn width(place: i32) -> f64 {
    (f64::from(place) * STEP).cosh()
}
