//! The two overview panels: a fan chart of quantiles, and the term structure of vols.
//!
//! The x axis is the square root of time, which separates the short maturities and makes the fan about straight.

use std::ops::Range;

use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};
use rnm::{DeltaConvention, Marginal, Surface};

use super::frame::{Area, CURVE, Chart, Drawn, GRID, Points, SMALL, chart, heights, outline, points};
use crate::bands::Bands;

/// The probability outside each shaded quantile range, on either side.
const TAILS: [f64; 3] = [0.01, 0.05, 0.25];
const WINGS: [(&str, f64, RGBColor); 2] =
    [("25-delta put", -0.25, RGBColor(200, 120, 0)), ("25-delta call", 0.25, RGBColor(0, 140, 110))];

const TICKS: [(&str, f64); 13] = [
    ("1D", 1.0 / 365.0),
    ("1W", 7.0 / 365.0),
    ("2W", 14.0 / 365.0),
    ("1M", 1.0 / 12.0),
    ("2M", 2.0 / 12.0),
    ("3M", 0.25),
    ("6M", 0.5),
    ("1Y", 1.0),
    ("2Y", 2.0),
    ("3Y", 3.0),
    ("5Y", 5.0),
    ("10Y", 10.0),
    ("30Y", 30.0),
];
/// In pixels: room for a tick's name.
const TICK_GAP: i32 = 28;

/// Draws both panels through the quoted maturities. Those `shown` in panels of their own get a dot.
pub fn draw(pair: &[Area], surface: &Surface, bands: Option<&Bands>, shown: &[f64]) -> Drawn {
    let xs: Vec<f64> = surface.maturities().iter().map(|maturity| maturity.sqrt()).collect();
    let all = marginals(surface, surface.maturities())?;
    let each = |figure: &dyn Fn(&Marginal) -> f64| all.iter().map(figure).collect::<Vec<f64>>();
    let shown = marginals(surface, shown)?;
    let times = 0.0..shown.iter().chain(&all).map(|one| one.maturity().sqrt()).fold(0.0, f64::max);
    let central_line = |chart: &mut Chart, name: &str, figure: fn(&Marginal) -> f64| -> Drawn {
        line(chart, name, points(&xs, &each(&figure)), CURVE.stroke_width(2))?;
        let dots = shown.iter().map(|one| (one.maturity().sqrt(), figure(one)));
        chart.draw_series(
            dots.filter(|dot| dot.1.is_finite()).map(|dot| Circle::new(dot, 4, CURVE.filled())),
        )?;
        Ok(())
    };

    let ranges =
        TAILS.map(|tail| outline(&xs, &each(&|one| one.quantile(tail)), &each(&|one| one.inverse_sf(tail))));
    let mut fan = over_time(&pair[0], "Quantiles of the price", &times, heights(ranges[0].iter()))?;
    for (layers, (range, tail)) in (1..).zip(ranges.into_iter().zip(TAILS)) {
        // Each range is drawn over the wider ones, so its legend colour is darker.
        let colour = CURVE.mix(1.0 - 0.85_f64.powi(layers));
        fan.draw_series([Polygon::new(range, CURVE.mix(0.15))])?
            .label(format!("{:.0}% to {:.0}%", 100.0 * tail, 100.0 * (1.0 - tail)))
            .legend(move |(x, y)| Rectangle::new([(x, y - 5), (x + 20, y + 5)], colour.filled()));
    }
    central_line(&mut fan, "median", |one| one.quantile(0.5))?;
    draw_legend(&mut fan, SeriesLabelPosition::UpperLeft)?;

    let wings = WINGS.map(|(_, delta, _)| {
        points(&xs, &each(&|one| one.implied_vol(one.delta_strike(DeltaConvention::default(), delta))))
    });
    let mut shade = Vec::new();
    if let Some(bands) = bands {
        let vols = |member: &Surface| Ok(marginals(member, surface.maturities())?.iter().map(vol).collect());
        let [low, high] = bands.of(vols).map_err(|failure| failure.message)?;
        shade = outline(&xs, &low, &high);
    }
    let vols = heights(wings.iter().flatten().chain(&shade).chain(&points(&xs, &each(&vol))));
    let mut term = over_time(&pair[1], "Term structure of vols", &times, vols)?;
    if !shade.is_empty() {
        term.draw_series([Polygon::new(shade, CURVE.mix(0.25))])?;
    }
    for (wing, (name, _, colour)) in wings.into_iter().zip(WINGS) {
        line(&mut term, name, wing, colour.into())?;
    }
    central_line(&mut term, "at the forward", vol)?;
    draw_legend(&mut term, SeriesLabelPosition::LowerRight)
}

fn marginals(surface: &Surface, maturities: &[f64]) -> rnm::Result<Vec<Marginal>> {
    maturities.iter().map(|&maturity| surface.marginal(maturity)).collect()
}

fn vol(marginal: &Marginal) -> f64 {
    marginal.implied_vol(marginal.forward())
}

fn over_time<'a, 'b>(
    area: &'a Area<'b>,
    caption: &str,
    times: &Range<f64>,
    heights: Range<f64>,
) -> Drawn<Chart<'a, 'b>> {
    let chart = chart(area, caption, times.clone(), heights.clone(), 0)?;
    let style = TextStyle::from(SMALL).pos(Pos::new(HPos::Center, VPos::Top));
    let mut last = i32::MIN;
    for (name, years) in TICKS.into_iter().filter(|tick| tick.1.sqrt() <= times.end) {
        let (bottom, top) = ((years.sqrt(), heights.start), (years.sqrt(), heights.end));
        let (pixel, _) = chart.backend_coord(&bottom);
        if pixel >= last + TICK_GAP {
            last = pixel;
            chart.plotting_area().draw(&PathElement::new([bottom, top], GRID))?;
            chart
                .plotting_area()
                .draw(&(EmptyElement::at(bottom) + Text::new(name, (0, 10), style.clone())))?;
        }
    }
    Ok(chart)
}

fn line(chart: &mut Chart, name: &str, points: Points, style: ShapeStyle) -> Drawn {
    chart
        .draw_series(LineSeries::new(points, style))?
        .label(name)
        .legend(move |(x, y)| PathElement::new([(x, y), (x + 20, y)], style));
    Ok(())
}

fn draw_legend<'a, 'b: 'a>(chart: &mut Chart<'a, 'b>, position: SeriesLabelPosition) -> Drawn {
    let mut labels = chart.configure_series_labels();
    Ok(labels.position(position).label_font(SMALL).background_style(WHITE.mix(0.7)).draw()?)
}
