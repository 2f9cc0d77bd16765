//! The sensitivities of a maturity's forward, discount and total vol, which the Greeks need.

/// How one maturity's forward F, discount factor D and total vol change with the spot S and with time t.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Sensitivities {
    /// The price of the hedging instrument: the spot, or the maturity's own future if each maturity has a different
    /// underlying (`Builder::set_calendar_order` is off).
    pub spot: f64,
    /// ∂F/∂S.
    pub forward_delta: f64,
    /// ∂ ln F/∂t at a fixed spot.
    pub drift: f64,
    /// ∂ ln D/∂t, the rate at time 0.
    pub rate: f64,
    /// −∂ ln s/∂t, for the total vol s = σ√T at a fixed vol σ.
    pub decay: f64,
}

impl Sensitivities {
    /// The sensitivities of a futures price, with no dependence on time.
    pub fn of_future(forward: f64) -> Sensitivities {
        Sensitivities { spot: forward, forward_delta: 1.0, drift: 0.0, rate: 0.0, decay: 0.0 }
    }
}
