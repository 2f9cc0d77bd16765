//! The test oracle: checks that must pass for any surface built from arbitrage-free quotes.

use rnm::{Marginal, OptionKind, Surface};

use super::sheet::{Quoted, Sheet, Style, builder_of};

/// Builds the surface and checks it by its certificate and, independently, through its marginals.
pub fn check(sheets: &[Sheet]) -> Result<Surface, String> {
    let all_precise =
        sheets.iter().all(|sheet| sheet.style == Style::OutOfTheMoney && sheet.model.is_smooth());
    check_quoted(&sheets.iter().map(Sheet::quoted).collect::<Vec<_>>(), all_precise)
}

/// `all_precise` means that every price has full relative accuracy, which one derived by put-call parity does not.
pub fn check_quoted(maturities: &[Quoted], all_precise: bool) -> Result<Surface, String> {
    let surface = builder_of(maturities).build().map_err(|error| format!("refused: {error}"))?;
    let certificate = surface.certificate();
    if !certificate.holds {
        return Err(format!("uncertified: {certificate:?}"));
    }
    let marginals = maturities.iter().map(|quoted| surface.marginal(quoted.maturity));
    let marginals: Vec<Marginal> = marginals.collect::<Result<_, _>>().map_err(|error| error.to_string())?;
    for (quoted, marginal) in maturities.iter().zip(&marginals) {
        for &(kind, strike, quote) in &quoted.quotes {
            let price = if kind == OptionKind::Call { marginal.call(strike) } else { marginal.put(strike) };
            let noise = noise(marginal, strike, all_precise) * quoted.discount;
            if (price - quote).abs() > RELATIVE_ERROR * quote + noise || price.is_nan() {
                return Err(format!(
                    "mispriced: maturity {}, strike {strike:?}: {price:e} for {quote:e}",
                    quoted.maturity
                ));
            }
        }
    }
    marginals.windows(2).try_for_each(|pair| in_calendar_order(&pair[0], &pair[1], all_precise))?;
    Ok(surface)
}

const RELATIVE_ERROR: f64 = 1e-11;

/// The absolute error of an undiscounted price. Out of the money it is the strike's rounding times the mass beyond it.
fn noise(marginal: &Marginal, strike: f64, is_precise: bool) -> f64 {
    let beyond = marginal.cdf(strike * (1.0 + 1e-14)).min(marginal.sf(strike * (1.0 - 1e-14)));
    2e-14 * strike.max(marginal.forward()) * if is_precise { beyond + 1e-280 } else { 1.0 }
}

/// Checks that no time value falls from `early` to `late`, at equal moneyness. It uses only public prices and pieces,
/// so it shares no code with the construction's comparison of two distributions.
pub fn in_calendar_order(early: &Marginal, late: &Marginal, is_precise: bool) -> Result<(), String> {
    let time_value = |marginal: &Marginal, x: f64| {
        let strike = x * marginal.forward();
        let price = if x < 1.0 { marginal.put(strike) } else { marginal.call(strike) };
        [price / marginal.discount(), noise(marginal, strike, is_precise)]
            .map(|value| value / marginal.forward())
    };
    for x in test_strikes(early, late) {
        let ([before, early_noise], [after, late_noise]) = (time_value(early, x), time_value(late, x));
        if before - after > RELATIVE_ERROR * before + early_noise + late_noise || (before - after).is_nan() {
            return Err(format!(
                "out of order: maturity {}, moneyness {x:?}: {after:e} after {before:e}",
                late.maturity()
            ));
        }
    }
    Ok(())
}

/// The ends of all pieces, a grid through the tails, and between those the points where the two cdfs cross. The gap
/// between two prices has the gap between the cdfs as its slope, so on pieces it is smallest at one of these.
fn test_strikes(early: &Marginal, late: &Marginal) -> Vec<f64> {
    let mut ends: Vec<f64> = (-12..=12).map(|step: i32| (f64::from(step.pow(3)) / 100.0).exp()).collect();
    for marginal in [early, late] {
        let knots = marginal.pieces().flat_map(|piece| [piece.lower, piece.upper]);
        ends.extend(knots.map(|knot| knot / marginal.forward()));
    }
    ends.sort_by(f64::total_cmp);
    ends.dedup();
    let slope = |x: f64| match x < 1.0 {
        true => late.cdf(x * late.forward()) - early.cdf(x * early.forward()),
        false => early.sf(x * early.forward()) - late.sf(x * late.forward()),
    };
    let crossing = |pair: &[f64]| {
        // Inside the interval, since an atom may stand at its end.
        let [a, b] = [0.25, 0.75].map(|fraction| pair[0] + fraction * (pair[1] - pair[0]));
        let x = a + (b - a) * slope(a) / (slope(a) - slope(b));
        (pair[0] < x && x < pair[1]).then_some(x)
    };
    let crossings: Vec<f64> = ends.windows(2).filter_map(crossing).collect();
    [ends, crossings].concat()
}
