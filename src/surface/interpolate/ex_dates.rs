//! How the cash dividends within a span change the accrual of its variance.
//!
//! A stock that drops by a cash dividend keeps its standard deviation in currency, so its total vol (σ√T) steps up at
//! the ex-date. As in the escrowed dividend model, only the part of the forward F(t) that is not owed as dividends is
//! volatile. With E(t) the value at t of the dividends in (t, end], discounted at the span's growth rate, that part is
//!
//! c(t) = 1 − E(t) / F(t),
//!
//! which is constant between ex-dates, and 1 after the last. Its own variance accrues on the clock, by the fraction
//! g(t), from a² to s₂², where s₁ and s₂ are the at-the-money total vols at the span's ends:
//!
//! s(t)² = c(t)² (a² + g(t) (s₂² − a²)), with a = min(s₁ / c(start), s₂).
//!
//! The span's variance fraction is (s(t)² − s₁²) / (s₂² − s₁²), kept in [0, 1]. It never falls, as c and g never do.

use crate::market::carry::Carry;

pub(super) struct ExDates {
    times: Vec<f64>,
    /// c² before each ex-date, and after the last.
    squared_shares: Vec<f64>,
    /// s₁², a² and s₂².
    variances: [f64; 3],
}

impl ExDates {
    /// `None` if the span has no cash dividend, or no variance to allocate. `total_vols` gives s₁ and s₂.
    pub fn new(
        carry: &Carry,
        (start, end): (f64, f64),
        total_vols: impl FnOnce() -> [f64; 2],
    ) -> Option<ExDates> {
        let dividends = Some(carry.dividends().between(start, end)).filter(|paid| !paid.is_empty())?;
        let [early, late] = total_vols().map(|total_vol| total_vol * total_vol);
        // A forward's delta to the spot is the exponential of the integrated growth rate.
        let [from, to] = [start, end].map(|time| carry.sensitivities(time).forward_delta);
        let (growth, forward) = (libm::log(to / from) / (end - start), carry.forward_discount(end).forward);
        // Carried to the span's end, F(t) is F(end) + E(t), so c = F(end) / (F(end) + E(t)).
        let (mut owed, mut squared_shares) = (0.0, vec![1.0; dividends.len() + 1]);
        for (i, &(time, amount)) in dividends.iter().enumerate().rev() {
            owed += amount * libm::exp(growth * (end - time));
            let share = forward / (forward + owed);
            squared_shares[i] = share * share;
        }
        (late > early && squared_shares[0] > 0.0).then(|| ExDates {
            times: dividends.iter().map(|dividend| dividend.0).collect(),
            variances: [early, (early / squared_shares[0]).min(late), late],
            squared_shares,
        })
    }

    /// The span's variance fraction at a time and its time derivative, from the clock's fraction g and its derivative.
    /// The derivative leaves out the steps.
    pub fn variance_fraction(&self, time: f64, (fraction, rate): (f64, f64)) -> (f64, f64) {
        let squared_share = self.squared_shares[self.times.partition_point(|&ex_time| ex_time <= time)];
        let [early, escrowed, late] = self.variances;
        let variance = squared_share * (escrowed + fraction * (late - escrowed));
        (
            ((variance - early) / (late - early)).clamp(0.0, 1.0),
            rate * squared_share * (late - escrowed) / (late - early),
        )
    }
}
