//! Moments, expected shortfall, payoff values, Greeks and discretisation: further methods of
//! [`Marginal`](crate::Marginal).

mod discretise;
mod gauss;
mod greeks;
mod moments;
mod payoff;
mod range;
mod returns;
mod shortfall;
#[cfg(test)]
mod tests;
mod wings;

pub use discretise::MAX_POINTS;
pub use greeks::{Greeks, Payoff};
pub use moments::LogReturn;
pub use wings::WingSlopes;
