//! The two panels of a maturity: its density, and its smile against the quotes.

use std::ops::Range;

use plotters::prelude::*;
use rnm::{Marginal, QuoteFit, Surface, Usage};

use super::frame::{Area, CURVE, Drawn, GREY, Points, SMALL, chart, heights, outline, padded, points};
use crate::bands::Bands;

/// This much probability on either side is not drawn.
const MARGIN: f64 = 0.002;
const POINTS: usize = 250;

/// A spike is a density peak within the first `SPIKE_AT_ZERO` of the plotted price range, or within a window of
/// `SPIKE_ELSEWHERE` of that range, that is `SPIKE_RATIO` times as high as all the rest. The values were chosen by eye
/// on stock and index chains.
const SPIKE_AT_ZERO: f64 = 0.05;
const SPIKE_ELSEWHERE: f64 = 0.02;
const SPIKE_RATIO: f64 = 2.0;

const MISSED: RGBColor = RGBColor(215, 60, 0);

/// The points of a line, and the outline of its band.
struct Curve {
    line: Points,
    shade: Points,
}

impl Curve {
    fn heights_outside(&self, prices: Option<&Range<f64>>) -> Range<f64> {
        let is_outside = |point: &&(f64, f64)| !prices.is_some_and(|prices| prices.contains(&point.0));
        heights(self.line.iter().chain(&self.shade).filter(is_outside))
    }
}

pub fn draw(pair: &[Area], surface: &Surface, bands: Option<&Bands>, maturity: f64) -> Drawn {
    let (marginal, name) = (surface.marginal(maturity)?, surface.label(maturity).name);
    let prices = padded(marginal.quantile(MARGIN)..marginal.inverse_sf(MARGIN), 0.0);
    let is_shown = |quote: &&QuoteFit| {
        quote.maturity == maturity && quote.usage.is_fitted() && prices.contains(&quote.strike)
    };
    let quotes: Vec<&QuoteFit> = surface.quote_fits().iter().filter(is_shown).collect();

    let density = curve(&marginal, bands, Marginal::smooth_pdf, &prices)?;
    let spike = spike(&marginal, &density, &prices);
    let top = density.heights_outside(spike.as_ref()).end;
    panel(&pair[0], &format!("{name}: density"), &density, 0.0..top, &[])?;
    if let Some(Range { start, end }) = spike {
        let percent = 100.0 * (marginal.cdf(end) - marginal.cdf(start));
        let [start, end] = [start, end].map(|price| format!("{price:.3e}").parse().unwrap_or(price));
        let words = format!("spike cut off: {percent:.1}% from {start} to {end}");
        pair[0].draw(&Text::new(words, (80, 33), SMALL))?;
    }
    let smile = curve(&marginal, bands, Marginal::implied_vol, &prices)?;
    // A spike at zero makes the vols there very large, so they do not set the scale.
    let vols = smile.heights_outside(spike.filter(|spike| spike.start <= prices.start).as_ref());
    panel(&pair[1], &format!("{name}: implied vol"), &smile, vols, &quotes)
}

/// The price range of a peak so high that the rest would look flat. A peak that holds most of the probability is the
/// main feature, and does not count.
fn spike(marginal: &Marginal, density: &Curve, prices: &Range<f64>) -> Option<Range<f64>> {
    let peak = density.line.iter().chain(&density.shade).max_by(|one, other| one.1.total_cmp(&other.1))?;
    let width = prices.end - prices.start;
    let (edge, half) = (prices.start + SPIKE_AT_ZERO * width, 0.5 * SPIKE_ELSEWHERE * width);
    let spike = if peak.0 < edge { 0.0..edge } else { peak.0 - half..peak.0 + half };
    let is_high = peak.1 > SPIKE_RATIO * density.heights_outside(Some(&spike)).end;
    (is_high && marginal.cdf(spike.end) - marginal.cdf(spike.start) < 0.5).then_some(spike)
}

fn curve(
    marginal: &Marginal,
    bands: Option<&Bands>,
    function: fn(&Marginal, f64) -> f64,
    prices: &Range<f64>,
) -> Drawn<Curve> {
    let price = |i: usize| prices.start + (prices.end - prices.start) * i as f64 / POINTS as f64;
    let xs: Vec<f64> = (0..=POINTS).map(price).collect();
    let values = |marginal: &Marginal| xs.iter().map(|&price| function(marginal, price)).collect();
    let mut shade = Vec::new();
    if let Some(bands) = bands {
        let of_member = |member: &Surface| Ok(values(&member.marginal(marginal.maturity())?));
        let [low, high] = bands.of(of_member).map_err(|failure| failure.message)?;
        shade = outline(&xs, &low, &high);
    }
    let line: Vec<f64> = values(marginal);
    Ok(Curve { line: points(&xs, &line), shade })
}

fn panel(area: &Area, caption: &str, curve: &Curve, heights: Range<f64>, quotes: &[&QuoteFit]) -> Drawn {
    let (Some(first), Some(last)) = (curve.line.first(), curve.line.last()) else { return Ok(()) };
    let mut chart = chart(area, caption, padded(first.0..last.0, 0.0), heights.clone(), 6)?;
    let within = |&(price, value): &(f64, f64)| (price, value.max(heights.start).min(heights.end));
    if !curve.shade.is_empty() {
        let shade: Points = curve.shade.iter().map(within).collect();
        chart.plotting_area().draw(&Polygon::new(shade, CURVE.mix(0.25)))?;
    }
    for quote in quotes.iter().filter(|quote| quote.ask_vol.is_finite()) {
        let is_missed = quote.usage == Usage::Outlier || (quote.bid < quote.ask && !quote.inside);
        let colour = if is_missed { MISSED } else { GREY };
        let ends = [quote.bid_vol, quote.ask_vol].map(|vol| within(&(quote.strike, vol)));
        if 0.0 < quote.bid && quote.bid < quote.ask {
            chart.plotting_area().draw(&PathElement::new(ends, colour))?;
        }
        if quote.bid == 0.0 || quote.bid == quote.ask || is_missed {
            chart.plotting_area().draw(&Circle::new(ends[1], 2, colour.filled()))?;
        }
    }
    // A line that is cut off starts where it comes down into the panel.
    let entry = curve.line.iter().position(|point| point.1 <= heights.end).unwrap_or(0).saturating_sub(1);
    chart.draw_series(LineSeries::new(
        curve.line[entry..].iter().map(within),
        CURVE.stroke_width(if quotes.is_empty() && curve.shade.is_empty() { 2 } else { 1 }),
    ))?;
    Ok(())
}
