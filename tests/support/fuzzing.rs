//! Decodes a fuzzer's bytes into quotes and checks the result. `tests/api/fuzz_finds.rs` replays saved inputs with it.

use rnm::{Builder, Error, Marginal, OptionKind, Surface, Violation};

use super::random::Random;
use super::{families, oracle};

/// The first byte chooses between a family of valid quotes and arbitrary quotes. The rest encode the quotes.
pub fn check(bytes: &[u8]) -> Result<(), String> {
    let mut bytes = Bytes(bytes);
    let mode = bytes.byte();
    if mode.is_multiple_of(4) {
        let families: Vec<_> = families::all().collect();
        let (name, family) = families[usize::from(mode / 4) % families.len()];
        let checked = oracle::check(&family(&mut Random::from_bytes(bytes.0)));
        return checked.and_then(|surface| evaluate(&surface)).map_err(|fault| format!("{name}: {fault}"));
    }
    let mut chain = Chain::decode(&mut bytes, mode % 4 == 1);
    loop {
        let violations = chain.check().map_err(|fault| format!("{fault}\n{chain:?}"))?;
        if violations.is_empty() {
            return Ok(());
        }
        // One at a time keeps more quotes; all at once reaches other grids.
        chain.drop_quotes(if mode & 4 == 0 { &violations } else { &violations[..1] })?;
    }
}

/// Input that continues with zeros.
struct Bytes<'a>(&'a [u8]);

impl Bytes<'_> {
    fn byte(&mut self) -> u8 {
        self.0.split_off_first().copied().unwrap_or(0)
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[usize::from(self.byte()) % choices.len()]
    }

    /// A whole number of ticks. If `is_extreme`, it may also be nudged by some ulps, rescaled, or any double at all.
    fn number(&mut self, tick: f64, is_extreme: bool) -> f64 {
        let ticks = f64::from(self.byte()) * tick;
        match if is_extreme { self.byte() % 4 } else { 0 } {
            0 => ticks,
            1 => f64::from_bits(ticks.to_bits().wrapping_add_signed(self.byte().cast_signed().into())),
            2 => ticks * libm::exp2(4.0 * f64::from(self.byte().cast_signed())),
            _ => f64::from_be_bytes([(); 8].map(|()| self.byte())),
        }
    }
}

#[derive(Debug)]
struct Chain {
    calendar_order: bool,
    anchored_tail: bool,
    max_anchored_index: f64,
    expiries: Vec<Expiry>,
}

#[derive(Debug)]
struct Expiry {
    maturity: f64,
    forward: f64,
    discount: f64,
    /// The kind, or none for a vol, then the strike and the value.
    quotes: Vec<(Option<OptionKind>, f64, f64)>,
}

impl Chain {
    fn decode(bytes: &mut Bytes, is_extreme: bool) -> Chain {
        let options = bytes.byte();
        let mut chain = Chain {
            calendar_order: options % 8 != 7,
            anchored_tail: options & 8 == 0,
            max_anchored_index: [1e4, 1.5, 10.0, f64::INFINITY][usize::from(options >> 6)],
            expiries: Vec::new(),
        };
        let step = bytes.pick(&[1.0, 5.0, 0.1, 1e-6, 1e5]);
        let tick = step * bytes.pick(&[1.0, 0.5, 0.125, 0.05, 0.01, 1e-6, 1e-14]);
        let (centre, mut maturity) = (bytes.pick(&[8.0, 32.0, 100.0, 128.0]) * step, 0.0);
        while !bytes.0.is_empty() && chain.expiries.len() < 12 {
            maturity += 1e-4 + bytes.number(1.0 / 64.0, is_extreme);
            let forward = centre + bytes.pick(&[0.0, 1.0]) * bytes.number(step / 16.0, is_extreme);
            let discount = bytes.pick(&[1.0, 1.0, 0.5, 0.97, 1.01]);
            let mut quotes = Vec::new();
            for _ in 0..=bytes.byte() % 24 {
                let strike = bytes.number(step, is_extreme);
                let out_of_the_money = if strike < forward { OptionKind::Put } else { OptionKind::Call };
                let kind = bytes.pick(&[
                    Some(out_of_the_money),
                    Some(out_of_the_money),
                    Some(OptionKind::Call),
                    Some(OptionKind::Put),
                    None,
                ]);
                let value = match kind {
                    None => bytes.number(0.01, is_extreme),
                    Some(kind) if kind == out_of_the_money => discount * bytes.number(tick, is_extreme),
                    Some(_) => discount * (bytes.number(tick, is_extreme) + (forward - strike).abs()),
                };
                // Conflicting duplicates would end most inputs early.
                if options & 48 == 48 || quotes.iter().all(|&(_, other, _)| other != strike) {
                    quotes.push((kind, strike, value));
                }
            }
            chain.expiries.push(Expiry { maturity, forward, discount, quotes });
        }
        chain
    }

    /// A builder with all the inputs that it accepts.
    fn builder(&self) -> Result<Builder, String> {
        let mut builder = Builder::new();
        builder.set_calendar_order(self.calendar_order);
        builder.set_anchored_tail(self.anchored_tail);
        let mut results = vec![builder.set_max_anchored_index(self.max_anchored_index)];
        for &Expiry { maturity, forward, discount, ref quotes } in &self.expiries {
            results.push(builder.set_forward(maturity, forward, discount));
            results.extend(quotes.iter().map(|&(kind, strike, value)| match kind {
                Some(kind) => builder.add_prices(maturity, kind, &[strike], &[value]),
                None => builder.add_vols(maturity, &[strike], &[value]),
            }));
        }
        match results.into_iter().find(|result| !matches!(result, Ok(()) | Err(Error::InvalidArgument(_)))) {
            Some(result) => Err(format!("a setter gave {result:?}")),
            None => Ok(builder),
        }
    }

    /// Checks that the build succeeds exactly if the list of violations is empty, and returns that list.
    fn check(&self) -> Result<Vec<Violation>, String> {
        let builder = self.builder()?;
        match (builder.violations(), builder.build()) {
            (Ok(violations), Ok(surface)) if violations.is_empty() => match surface.certificate() {
                certificate if certificate.holds => evaluate(&surface).map(|()| violations),
                certificate => Err(format!("uncertified: {certificate:?}")),
            },
            (Ok(violations), Err(Error::Arbitrage(_))) if !violations.is_empty() => Ok(violations),
            (Err(listed), Err(built @ Error::InvalidArgument(_))) if listed == built => Ok(Vec::new()),
            (listed, built) => Err(format!("the build gave {built:?} and the violations {listed:?}")),
        }
    }

    fn drop_quotes(&mut self, violations: &[Violation]) -> Result<(), String> {
        let mut dropped = 0;
        for Expiry { maturity, quotes, .. } in &mut self.expiries {
            let listed = |strike| violations.iter().any(|v| (v.maturity, v.strike) == (*maturity, strike));
            dropped += quotes.extract_if(.., |quote| listed(quote.1)).count();
        }
        if dropped == 0 { Err(format!("no such quotes: {violations:?}\n{self:?}")) } else { Ok(()) }
    }
}

fn evaluate(surface: &Surface) -> Result<(), String> {
    surface.maturities().iter().try_for_each(|&maturity| {
        let marginal = surface.marginal(maturity).map_err(|error| error.to_string())?;
        evaluate_marginal(&marginal).map_err(|fault| format!("maturity {maturity:?}: {fault}"))
    })
}

/// Quantiles and the cdf rise and invert each other, and prices keep parity. NaN fails every test.
fn evaluate_marginal(marginal: &Marginal) -> Result<(), String> {
    let (forward, discount) = (marginal.forward(), marginal.discount());
    let mut before = 0.0;
    for level in [0.0, 1e-12, 1e-3, 0.1, 0.25, 0.5, 0.75, 0.9, 0.999, 1.0] {
        let quantile = marginal.quantile(level);
        // A tail with an index near 0 has quantiles that underflow.
        let reached = marginal.cdf((quantile * (1.0 + 1e-12)).max(1e-250));
        let holds = quantile >= before * (1.0 - 1e-12) && reached >= level - 1e-9;
        if !holds {
            return Err(format!(
                "quantile {quantile:?} at {level:?}, after {before:?}, with a cdf of {reached:?}"
            ));
        }
        before = quantile;
    }
    let mut before = 0.0;
    for strike in [1e-9, 0.1, 0.5, 0.9, 1.0, 1.1, 2.0, 10.0, 1e9].map(|x| x * forward) {
        let [pdf, cdf, sf, call, put] =
            [Marginal::pdf, Marginal::cdf, Marginal::sf, Marginal::call, Marginal::put]
                .map(|f| f(marginal, strike));
        let holds = [pdf, cdf, sf, call, put].iter().all(|value| value.is_finite() && *value >= 0.0)
            && cdf >= before - 1e-12
            && (cdf + sf - 1.0).abs() <= 1e-12
            && ((call - put) / discount - (forward - strike)).abs() <= 1e-11 * forward.max(strike);
        if !holds {
            return Err(format!(
                "strike {strike:?}: pdf {pdf:?}, cdf {cdf:?}, sf {sf:?}, call {call:?}, put {put:?}"
            ));
        }
        before = cdf;
    }
    Ok(())
}
