//! What must hold of any surface built from arbitrage-free quotes.

use rnm::{OptionKind, Surface};

use super::sheet::{Sheet, Style, builder};

/// Builds the surface and checks it by its certificate and, independently, through its marginals.
pub fn check(sheets: &[Sheet]) -> Result<Surface, String> {
    let surface = builder(sheets).build().map_err(|error| format!("refused: {error}"))?;
    let certificate = surface.certificate();
    if !certificate.holds {
        return Err(format!("uncertified: {certificate:?}"));
    }
    let all_precise =
        sheets.iter().all(|sheet| sheet.style == Style::OutOfTheMoney && sheet.model.is_smooth());
    for sheet in sheets {
        let marginal = surface.marginal(sheet.maturity).map_err(|error| error.to_string())?;
        for (kind, strike, quote) in sheet.quotes() {
            let price = if kind == OptionKind::Call { marginal.call(strike) } else { marginal.put(strike) };
            // Out of the money the only absolute error is the strike's rounding times the mass beyond it.
            let beyond = marginal.cdf(strike * (1.0 + 1e-14)).min(marginal.sf(strike * (1.0 - 1e-14)));
            let noise = 2e-14 * strike.max(sheet.forward) * if all_precise { beyond + 1e-280 } else { 1.0 };
            let error = (price - quote).abs();
            if error > 1e-11 * quote + noise * sheet.discount || error.is_nan() {
                return Err(format!(
                    "mispriced: maturity {}, strike {strike:?}: {price:e} for {quote:e}",
                    sheet.maturity
                ));
            }
        }
    }
    Ok(surface)
}
