//! The ten-point Gauss-Legendre rule.

/// The positive nodes on [−1, 1], with their weights.
const RULE: [(f64, f64); 5] = [
    (0.9739065285171717, 0.06667134430868814),
    (0.8650633666889845, 0.1494513491505806),
    (0.6794095682990244, 0.21908636251598204),
    (0.4333953941292472, 0.26926671930999635),
    (0.14887433898163122, 0.29552422471475287),
];

/// The nodes and weights for the interval from `start` to `start + width`.
pub(super) fn nodes(start: f64, width: f64) -> impl Iterator<Item = (f64, f64)> {
    let half = 0.5 * width;
    RULE.into_iter()
        .flat_map(move |(node, weight)| [1.0 - node, 1.0 + node].map(|at| (start + half * at, half * weight)))
}
