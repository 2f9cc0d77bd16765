//! American options, on a lattice that has the given distribution at every maturity. `docs/american.md` has the model.

mod cells;
mod induction;
mod lattice;

use std::borrow::Cow;

use super::carry::Carry;
use super::data::ForwardAndDiscount;
pub(crate) use cells::{CellMeans, Precision};
pub(crate) use lattice::{Lattice, TermStructure};

/// The forward and discount curves of what an option is exercised into: the stock or, if `is_future`, the futures
/// contract of that maturity.
pub(crate) fn underlying(
    stock: &Carry,
    is_future: bool,
    maturity: f64,
    forward_discount: ForwardAndDiscount,
) -> Cow<'_, Carry> {
    if is_future && maturity > 0.0 {
        Cow::Owned(Carry::of_future(maturity, forward_discount))
    } else {
        Cow::Borrowed(stock)
    }
}
