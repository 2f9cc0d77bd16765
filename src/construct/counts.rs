//! Counts how often a maturity needed more than the paper's basic construction.
//!
//! "The paper" is by Qin, Yang, Che and Feng; `docs/method.md` has the reference.

/// The paper's basic construction uses two pieces of constant density between neighbouring quotes, and unshifted
/// power-law tails. These are the counts of one maturity's departures from it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ConstructionCounts {
    /// Intervals that needed three pieces to stay above the previous maturity's prices.
    pub three_piece_intervals: usize,
    /// Points other than quotes at which the construction fixed a price and a slope.
    pub virtual_nodes: usize,
    /// Tails whose starting slope was changed to avoid calendar arbitrage (the paper's Section 5.4).
    pub pooled_tails: usize,
}
