//! Counts how often a maturity needed more than the paper's basic construction.

/// What a maturity needed beyond the paper's two pieces per interval and unshifted power-law tails.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct ConstructionCounts {
    pub three_piece_intervals: usize,
    pub virtual_nodes: usize,
    /// Tails whose slope was changed by the paper's tail-slope programs (Section 5.4).
    pub pooled_tails: usize,
}
