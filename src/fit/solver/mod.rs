//! Minimises the objective, and estimates its weights from the quotes.

pub(super) mod descent;
pub(super) mod evidence;
mod line_search;
pub(super) mod step;
