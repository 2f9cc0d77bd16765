//! Scenario and tail-risk figures: further methods of [`Marginal`](crate::Marginal).

mod gauss;
mod moments;
mod payoff;
mod range;
mod returns;
mod shortfall;
#[cfg(test)]
mod tests;
mod wings;

pub use moments::LogReturn;
pub use wings::WingSlopes;
