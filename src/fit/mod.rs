//! From noisy quotes to an arbitrage-free grid, which the exact construction then passes through.

mod strip;
