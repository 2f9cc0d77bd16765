//! What all panels fraction: colours, ranges and axes.

use std::error::Error;
use std::ops::Range;

use plotters::coord::Shift;
use plotters::coord::types::RangedCoordf64;
use plotters::prelude::*;

pub const CURVE: RGBColor = RGBColor(0, 90, 160);
pub const GREY: RGBColor = RGBColor(130, 130, 130);
pub const GRID: RGBAColor = RGBAColor(0, 0, 0, 0.08);
pub const SMALL: (&str, i32) = ("sans-serif", 13);

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Chart<'a, 'b> = ChartContext<'a, SVGBackend<'b>, Cartesian2d<RangedCoordf64, RangedCoordf64>>;
pub type Drawn<T = ()> = Result<T, Box<dyn Error>>;
pub type Points = Vec<(f64, f64)>;

/// Pairs x and y values, leaving out points whose y is not finite.
pub fn points(xs: &[f64], values: &[f64]) -> Points {
    xs.iter().copied().zip(values.iter().copied()).filter(|point| point.1.is_finite()).collect()
}

/// The outline of the area between two lines.
pub fn outline(xs: &[f64], low: &[f64], high: &[f64]) -> Points {
    points(xs, high).into_iter().rev().chain(points(xs, low)).collect()
}

/// A y range that holds all the points, with some padding.
pub fn heights<'a>(points: impl Iterator<Item = &'a (f64, f64)> + Clone) -> Range<f64> {
    let extreme = |pick| points.clone().map(|point| point.1).reduce(pick).unwrap_or(0.0);
    padded(extreme(f64::min as fn(f64, f64) -> f64)..extreme(f64::max), 0.08)
}

/// Widens the range by `fraction` on either side. The result is never a single point.
pub fn padded(range: Range<f64>, fraction: f64) -> Range<f64> {
    let width = range.end - range.start;
    let padding = if width > 1e-3 * range.end {
        fraction * width
    } else if range.end > 0.0 {
        0.05 * range.end
    } else {
        1.0
    };
    (range.start - padding).max(0.0)..range.end + padding
}

/// An empty chart with at most `ticks` labels on its x axis.
pub fn chart<'a, 'b>(
    area: &'a Area<'b>,
    caption: &str,
    xs: Range<f64>,
    heights: Range<f64>,
    ticks: usize,
) -> Drawn<Chart<'a, 'b>> {
    let mut chart = ChartBuilder::on(area)
        .caption(caption, ("sans-serif", 16))
        .margin(10)
        .margin_right(20)
        .x_label_area_size(22)
        .y_label_area_size(52)
        .build_cartesian_2d(xs, heights)?;
    let label = |value: &f64| format!("{value:.5e}").parse::<f64>().unwrap_or(*value).to_string();
    chart
        .configure_mesh()
        .max_light_lines(0)
        .bold_line_style(GRID)
        .x_labels(ticks)
        .y_labels(6)
        .x_label_formatter(&label)
        .y_label_formatter(&label)
        .label_style(SMALL)
        .draw()?;
    Ok(chart)
}
