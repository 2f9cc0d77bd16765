//! Plain and weighted medians, and sums over a moving window.

/// The median. Of an even number of values it is the lower of the two middle ones.
pub(super) fn median(values: impl Iterator<Item = f64>) -> Option<f64> {
    let mut values: Vec<f64> = values.collect();
    let middle = values.len().checked_sub(1)? / 2;
    Some(*values.select_nth_unstable_by(middle, f64::total_cmp).1)
}

/// The smallest value at which the cumulative weight reaches one half. The items are (value, weight).
pub(super) fn weighted_median(values: impl Iterator<Item = (f64, f64)>) -> Option<f64> {
    let mut values: Vec<(f64, f64)> = values.collect();
    values.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
    let mut rest = 0.5 * values.iter().map(|(_, weight)| weight).sum::<f64>();
    let is_middle = |(_, weight): &&(f64, f64)| {
        rest -= weight;
        rest <= 0.0
    };
    values.iter().find(is_middle).map(|(value, _)| *value)
}

/// Sums with the weights (1 + d / w) exp(−d / w) at a distance of d entries, for a `width` w.
pub(super) fn windowed<const N: usize>(values: [f64; N], width: f64) -> [f64; N] {
    let (decay, mut sums) = ((-1.0 / width).exp(), values);
    for is_forwards in [true, false] {
        let (mut plain, mut by_distance) = (0.0, 0.0);
        for c in (0..N).map(|c| if is_forwards { c } else { N - 1 - c }) {
            sums[c] += plain + by_distance / width;
            plain = decay * (plain + values[c]);
            by_distance = decay * by_distance + plain;
        }
    }
    sums
}
