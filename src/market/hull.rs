//! The lower convex hull of a set of quotes: the greatest convex, non-increasing call price curve on or below them all.

use super::grid::GridQuote;
use crate::distribution::piecewise::Level;

/// The vertices of the lower convex hull. The quotes must be sorted by moneyness and start with the origin (strike
/// zero).
///
/// Beyond the last vertex, the hull's call price is constant.
pub(crate) fn lower_hull(quotes: impl IntoIterator<Item = GridQuote>) -> Vec<GridQuote> {
    let quotes = quotes.into_iter();
    let mut vertices: Vec<GridQuote> = Vec::with_capacity(quotes.size_hint().0);
    // The slope of the edge that ends at each vertex after the origin.
    let mut edges: Vec<Level> = Vec::with_capacity(vertices.capacity());
    'quotes: for quote in quotes {
        while let Some(last) = vertices.last() {
            if quote.point.x == last.point.x {
                if quote.point.price >= last.point.price {
                    continue 'quotes;
                }
            } else {
                let edge = last.point.chord(quote.point);
                if edge.sf <= 0.0 {
                    continue 'quotes;
                }
                if edges.last().is_none_or(|before| before.to(edge) > 0.0) {
                    edges.push(edge);
                    break;
                }
            }
            vertices.pop();
            edges.pop();
        }
        vertices.push(quote);
    }
    vertices
}

/// Merges two lists of quotes that are sorted by moneyness. At equal moneyness the quote from `first` comes first.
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
