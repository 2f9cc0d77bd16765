//! The sensitivities of a maturity's forward, discount and total vol, which the Greeks need.

/// How the terms of one maturity move with the spot, and as time passes.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Motion {
    /// The price of what the option is hedged with: the spot, or without calendar order the maturity's own future.
    pub spot: f64,
    /// ∂F/∂S.
    pub gearing: f64,
    /// ∂ ln F/∂t at a fixed spot.
    pub drift: f64,
    /// ∂ ln D/∂t, the rate at time 0.
    pub rate: f64,
    /// −∂ ln s/∂t, for the deviation s at a fixed vol.
    pub decay: f64,
}

impl Motion {
    /// That of a future, with time standing still.
    pub fn of_future(forward: f64) -> Motion {
        Motion { spot: forward, gearing: 1.0, drift: 0.0, rate: 0.0, decay: 0.0 }
    }
}
