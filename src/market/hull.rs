//! The greatest convex curve under a set of quotes whose call price never rises.

use super::grid::GridQuote;
use crate::distribution::piecewise::Level;

/// The vertices of that curve, for marks in order of moneyness that start with the origin.
///
/// From the last vertex on the call price is constant.
pub(crate) fn lower_hull(marks: impl IntoIterator<Item = GridQuote>) -> Vec<GridQuote> {
    let marks = marks.into_iter();
    let mut vertices: Vec<GridQuote> = Vec::with_capacity(marks.size_hint().0);
    // The slope of the edge that ends at each vertex after the origin.
    let mut edges: Vec<Level> = Vec::with_capacity(vertices.capacity());
    'marks: for mark in marks {
        while let Some(last) = vertices.last() {
            if mark.point.x == last.point.x {
                if mark.point.price >= last.point.price {
                    continue 'marks;
                }
            } else {
                let edge = last.point.chord(mark.point);
                if edge.sf <= 0.0 {
                    continue 'marks;
                }
                if edges.last().is_none_or(|before| before.to(edge) > 0.0) {
                    edges.push(edge);
                    break;
                }
            }
            vertices.pop();
            edges.pop();
        }
        vertices.push(mark);
    }
    vertices
}

/// Two runs of marks as one, in order of moneyness. At equal moneyness `first` leads.
pub(crate) fn merge<'a>(
    first: &'a [GridQuote],
    second: &'a [GridQuote],
) -> impl Iterator<Item = GridQuote> + 'a {
    let (mut i, mut j) = (0, 0);
    (0..first.len() + second.len()).map(move |_| {
        if j == second.len() || (i < first.len() && first[i].point.x <= second[j].point.x) {
            i += 1;
            first[i - 1]
        } else {
            j += 1;
            second[j - 1]
        }
    })
}
