//! The family of distributions that is fitted. It knows nothing of quotes.

pub(super) mod curve;
pub(super) mod mesh;
pub(super) mod remesh;
