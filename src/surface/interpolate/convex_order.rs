//! Keeps a distribution between an earlier and a later one in convex order, by a change that is continuous in all three
//! and confined to the probabilities at which it comes near either.
//!
//! With x(u) the quantile function, convex order is the order of the shortfalls G(u) = ∫₀ᵘ (1 − x). Where x is linear
//! between common levels u, G is a quadratic spline. The vertices of its control polygon lie midway between the levels,
//! and at the first and the last. The polygon's slopes are 1 − x at the levels. So x increases exactly if the polygon
//! is concave, and splines are in order if their polygons are. The converse holds too if each minimum of the difference
//! between the splines is at one of the levels.
//!
//! Each vertex is therefore clamped between those of the two ends, and the polygon replaced by its concave hull. That
//! cannot rise above the later polygon, which is concave itself.

use crate::distribution::piecewise::{Level, Side};

/// A vertex keeps at least this fraction of its usual distance from each end; see [`Vertex::correction`]. Any fraction
/// from 0 to 1 excludes arbitrage. The middle one leaves lognormal distributions alone, and leaves room for the error
/// of the pieces that replace a tail.
const MARGIN: f64 = 0.5;

/// The quantiles at one level of the earlier distribution, the later, and the one to be kept between them.
pub(super) struct Quantiles {
    pub level: Level,
    pub strikes: [f64; 3],
}

/// The three distributions beyond the first or the last level.
#[derive(Clone, Copy)]
pub(super) struct TailPrices {
    /// The option prices at the quantiles of that level, in the order of [`Quantiles::strikes`].
    pub prices: [f64; 3],
    /// The absolute power that the tails share; `None` if they are plain (unshifted), each with its own.
    pub shifted_power: Option<f64>,
}

/// One vertex of the three control polygons.
#[derive(Clone, Copy, Default)]
struct Vertex {
    /// The partial expectations of the earlier and the later distribution, over the tail from which they were summed.
    expectations: [f64; 2],
    /// How far G of the middle distribution lies above the earlier one, and below the later.
    gaps: [f64; 2],
}

impl Vertex {
    /// The next vertex inwards, after a mass with these quantiles or option prices. The gaps are summed from
    /// differences, so that they keep their precision.
    fn plus(self, side: Side, mass: f64, [early, late, middle]: [f64; 3]) -> Vertex {
        let (Vertex { expectations, gaps }, signed) = (self, side.sign() * mass);
        Vertex {
            expectations: [expectations[0] + mass * early, expectations[1] + mass * late],
            gaps: [gaps[0] + signed * (middle - early), gaps[1] + signed * (late - middle)],
        }
    }

    /// What must be added to G to keep the margin from both ends.
    ///
    /// Far in a tail, the partial expectation S of a geometric mean is about √(S₁ S₂), which divides the distance
    /// between the ends as √S₁ to √S₂. S (1 − S) in place of S gives one formula for both tails.
    fn correction(self) -> f64 {
        let roots = self.expectations.map(|part| (part * (1.0 - part)).max(f64::MIN_POSITIVE).sqrt());
        let [from_early, from_late] = [0, 1].map(|end| {
            let least = MARGIN * roots[end] / (roots[0] + roots[1]) * (self.gaps[0] + self.gaps[1]);
            (least - self.gaps[end]).max(0.0)
        });
        from_early - from_late
    }
}

/// The middle distribution's new quantiles, and the option prices at the first and the last of them. There are at least
/// two levels, and none occurs more than twice. Returns `None` if the levels are too close to join the two tails.
pub(super) fn between(rows: &[Quantiles], tails: [Option<TailPrices>; 2]) -> Option<(Vec<f64>, [f64; 2])> {
    let last = rows.len() - 1;
    // Quantile i is the slope between the vertices i and i + 1, which are this far apart.
    let mass = |i: usize| 0.5 * rows[i.saturating_sub(1)].level.to(rows[last.min(i + 1)].level).max(0.0);
    let masses: Vec<f64> = (0..=last).map(mass).collect();
    let outermost = Side::BOTH.map(|side| {
        let row = &rows[side as usize * last];
        let prices = tails[side as usize].map_or([0.0; 3], |tail| tail.prices);
        Vertex::default().plus(side, row.level.mass(side), row.strikes).plus(side, side.sign(), prices)
    });
    let mut corrections = corrections(rows, &masses, outermost);
    let ranges = Side::BOTH.map(|side| {
        let (row, vertex) = (&rows[side as usize * last], outermost[side as usize]);
        tails[side as usize].map(|tail| tail.anchors(side, row, vertex))
    });
    if let Some((_, highest)) = ranges[0] {
        corrections[1] = corrections[1].max(corrections[0] + masses[0] * (rows[0].strikes[2] - highest));
    }
    if let Some((lowest, _)) = ranges[1] {
        let least = corrections[last + 1] + masses[last] * (lowest - rows[last].strikes[2]);
        corrections[last] = corrections[last].max(least);
    }
    let change =
        |i: usize| if masses[i] > 0.0 { (corrections[i] - corrections[i + 1]) / masses[i] } else { 0.0 };
    let mut strikes: Vec<f64> = (0..=last).map(|i| rows[i].strikes[2] + change(i)).collect();
    strikes[0] = ranges[0].map_or(strikes[0], |(_, highest)| strikes[0].min(highest));
    strikes[last] = ranges[1].map_or(strikes[last], |(lowest, _)| strikes[last].max(lowest));
    make_increasing(&mut strikes, &masses);
    if let Some((lowest, _)) = ranges[0] {
        draw_in(strikes.iter_mut().zip(&masses), Side::Left, lowest)?;
    }
    if let Some((_, highest)) = ranges[1] {
        draw_in(strikes.iter_mut().zip(&masses).rev(), Side::Right, highest)?;
    }
    let prices = Side::BOTH.map(|side| {
        let end = side as usize * last;
        let moved = side.sign() * rows[end].level.mass(side) * (strikes[end] - rows[end].strikes[2]);
        tails[side as usize].map_or(0.0, |tail| tail.prices[2] + corrections[end + side as usize] - moved)
    });
    Some((strikes, prices))
}

/// The correction of each vertex. For precision, each is reached from the tail with the smaller partial expectations.
fn corrections(rows: &[Quantiles], masses: &[f64], [mut left, mut right]: [Vertex; 2]) -> Vec<f64> {
    let (mut corrections, mut meeting) = (vec![0.0; rows.len() + 1], 0);
    for i in 0..rows.len() {
        (corrections[i], meeting) = (left.correction(), i);
        left = left.plus(Side::Left, masses[i], rows[i].strikes);
        if left.expectations[0] + left.expectations[1] >= 1.0 {
            break;
        }
    }
    for i in (meeting..rows.len()).rev() {
        corrections[i + 1] = right.correction();
        right = right.plus(Side::Right, masses[i], rows[i].strikes);
    }
    corrections
}

impl TailPrices {
    /// The lowest and the highest strike at which the middle tail may start, given its corrected partial expectation.
    ///
    /// Two tails are in order if they are so both at their start and in the limit. The limit depends on the power of a
    /// plain tail, the scale of a shifted right tail, and the lowest price of a shifted left tail. Each bound is the
    /// start of an end's tail that is moved to the middle's partial expectation with that parameter fixed.
    fn anchors(self, side: Side, row: &Quantiles, vertex: Vertex) -> (f64, f64) {
        let (mass, correction) = (row.level.mass(side), vertex.correction());
        let moves = [vertex.gaps[0] + correction, correction - vertex.gaps[1]];
        let [one, other] = [0, 1].map(|end| {
            let slope = match (self.shifted_power, side) {
                (None, _) => mass * row.strikes[end] / vertex.expectations[end],
                (Some(power), Side::Left) => power / (power - 1.0),
                (Some(_), Side::Right) => 1.0,
            };
            row.strikes[end] + slope * side.sign() * moves[end] / mass
        });
        (one.min(other), one.max(other))
    }
}

/// Replaces decreasing runs of quantiles by their means (pooling of adjacent violators), which takes the concave hull
/// of the polygon.
fn make_increasing(strikes: &mut [f64], masses: &[f64]) {
    // The first index, the mean and the mass of each pool.
    let mut pools: Vec<(usize, f64, f64)> = Vec::with_capacity(strikes.len());
    for (i, (&strike, &mass)) in strikes.iter().zip(masses).enumerate() {
        let mut pool = (i, strike, mass);
        while let Some((first, mean, mass)) = pools.pop_if(|before| before.1 > pool.1) {
            let total = mass + pool.2;
            pool = (
                first,
                if total > 0.0 { mean * (mass / total) + pool.1 * (pool.2 / total) } else { mean },
                total,
            );
        }
        pools.push(pool);
    }
    let mut end = strikes.len();
    for (first, mean, _) in pools.into_iter().rev() {
        strikes[first..end].fill(mean);
        end = first;
    }
}

/// Moves the quantiles that lie beyond `limit` to it, and keeps the mean by moving the next ones towards it. That cuts
/// the polygon with the tail's tangent. The quantiles come with their masses, from the tail inwards. Returns `None` if
/// the cut reaches the other tail.
fn draw_in<'a>(
    quantiles: impl Iterator<Item = (&'a mut f64, &'a f64)>,
    side: Side,
    limit: f64,
) -> Option<()> {
    let mut moved = 0.0;
    for (strike, &mass) in quantiles {
        let room = side.sign() * (limit - *strike);
        if room >= 0.0 && moved <= room * mass {
            *strike += if moved > 0.0 { side.sign() * moved / mass } else { 0.0 };
            return Some(());
        }
        (moved, *strike) = (moved - room * mass, limit);
    }
    None
}
