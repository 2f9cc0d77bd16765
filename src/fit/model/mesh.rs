//! The mesh on which one maturity's density is drawn: cells in the log of the price over the forward.
//!
//! The density is a sum of triangles, or linear B-splines, one centred on each cell and one more at either end. The two
//! at the ends hold all the mass beyond the mesh, which on the left may be that of a default.

use std::array::from_fn;

/// The number of cells, and of unknowns of a maturity.
pub(in crate::fit) const CELLS: usize = 96;
pub(in crate::fit) const EDGES: usize = CELLS + 1;

/// Knot c + 1 is the middle of cell c, and edge j lies between knots j and j + 1.
pub(in crate::fit) const KNOTS: usize = CELLS + 2;

pub(in crate::fit) type CellValues = [f64; CELLS];
pub(in crate::fit) type EdgeValues = [f64; EDGES];

#[derive(Debug)]
pub(in crate::fit) struct Mesh {
    /// The log price y at each edge.
    pub edges: EdgeValues,
    /// The price at which each triangle peaks.
    pub knots: [f64; KNOTS],
    /// The mean of each triangle.
    pub means: [f64; KNOTS],
    /// 1 over the distance between the means on either side of edge j, at index j + 1. The two ends are 0.
    pub inverse_gaps: [f64; EDGES + 2],
    /// From each knot to the next: 1 over the distance, and the time value that the triangle on the left has at its own
    /// knot, and likewise that on the right.
    pub spans: [[f64; 3]; EDGES],
}

impl Mesh {
    pub fn new(edges: EdgeValues) -> Mesh {
        let knots: [f64; KNOTS] = from_fn(|i| {
            let (edge, neighbour) = match i {
                0 => (edges[0], 2.0 * edges[0] - edges[1]),
                EDGES => (edges[CELLS], 2.0 * edges[CELLS] - edges[CELLS - 1]),
                _ => (edges[i - 1], edges[i]),
            };
            (0.5 * (edge + neighbour)).exp()
        });
        let around = |i: usize| [knots[i.saturating_sub(1)], knots[EDGES.min(i + 1)]];
        let inverse_bases: [f64; KNOTS] = from_fn(|i| 1.0 / (around(i)[1] - around(i)[0]));
        let means: [f64; KNOTS] = from_fn(|i| (around(i)[0] + knots[i] + around(i)[1]) * (1.0 / 3.0));
        let span = |i: usize| {
            let width = knots[i + 1] - knots[i];
            let third = width * width * (1.0 / 3.0);
            [1.0 / width, third * inverse_bases[i], third * inverse_bases[i + 1]]
        };
        Mesh {
            edges,
            knots,
            means,
            inverse_gaps: from_fn(|j| {
                if (1..=EDGES).contains(&j) { 1.0 / (means[j] - means[j - 1]) } else { 0.0 }
            }),
            spans: from_fn(span),
        }
    }

    pub fn width(&self, cell: usize) -> f64 {
        self.edges[cell + 1] - self.edges[cell]
    }
}
