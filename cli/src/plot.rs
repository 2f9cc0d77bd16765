//! Draws the SVG page of `--plot`: an overview of the surface, and then panels for some of its maturities.

mod frame;
mod maturity;
mod overview;

use plotters::prelude::*;
use rnm::Surface;

use self::frame::Drawn;
use crate::bands::Bands;
use crate::failure::{Failure, Result, WRITE_FAILED};
use crate::query::years;
use crate::terminal::note;

/// How many of the quoted maturities get panels, which makes the page about square.
const DEFAULT_MATURITIES: usize = 8;
/// The same for maturities that the user names.
const MAX_MATURITIES: usize = 80;

/// A panel's size in pixels, and the heights of the overview and of a line of text.
const PANEL: (u32, u32) = (380, 250);
const OVERVIEW: u32 = 380;
const LINE: u32 = 24;

/// Draws the maturities that are `named`, or else the quoted ones.
pub fn draw(surface: &Surface, bands: Option<&Bands>, title: &str, named: &[String]) -> Result<String> {
    let mut asked: Vec<f64> = named.iter().map(|when| years(surface, when)).collect::<Result<_>>()?;
    asked.sort_by(f64::total_cmp);
    asked.dedup();
    let (candidates, limit) = if asked.is_empty() {
        (surface.maturities(), DEFAULT_MATURITIES)
    } else {
        (&asked[..], MAX_MATURITIES)
    };
    let shown = select_evenly(candidates, limit);

    let mut remarks = Vec::new();
    if shown.len() < candidates.len() {
        let count = format!("{} of {} maturities", shown.len(), candidates.len());
        note(format_args!("the plot has panels for {count}; --maturity chooses up to {MAX_MATURITIES}"));
        remarks.push(format!("Below are {count}, marked by dots above. Choose others with --maturity."));
    }
    if !surface.quote_fits().is_empty() {
        let legend = "Bars run from bid to ask, and are red where the fit is outside. \
                      Dots are quotes with no spread or no bid.";
        remarks.push(legend.to_owned());
    }
    // XML cannot hold control characters, even escaped.
    let mut title: String =
        title.chars().filter(|c| !c.is_control() && !matches!(c, '\u{fffe}' | '\u{ffff}')).collect();
    if let Some(bands) = bands {
        title += &format!(", with {}% bands", (bands.coverage * 1e6).round() / 1e4);
    }
    page(surface, bands, &title, &remarks, &shown)
        .map_err(|error| Failure::new(WRITE_FAILED, format!("cannot draw: {error}")))
}

/// At most `limit` of the increasing maturities: the first, and then in turn the one that is farthest from all those
/// taken, by the square root of time.
fn select_evenly(maturities: &[f64], limit: usize) -> Vec<f64> {
    let (mut left, mut taken) = (maturities.to_vec(), Vec::<f64>::new());
    while taken.len() < limit {
        let gap = |i: &usize| {
            taken.iter().map(|other| (left[*i].sqrt() - other.sqrt()).abs()).fold(f64::INFINITY, f64::min)
        };
        // Among ties, `max_by` takes the last.
        let Some(next) = (0..left.len()).rev().max_by(|i, j| gap(i).total_cmp(&gap(j))) else { break };
        taken.push(left.remove(next));
    }
    taken.sort_by(f64::total_cmp);
    taken
}

fn page(
    surface: &Surface,
    bands: Option<&Bands>,
    title: &str,
    remarks: &[String],
    shown: &[f64],
) -> Drawn<String> {
    let has_overview = surface.maturities().len() > 1;
    let (rows, columns) = (shown.len().div_ceil(2), 2 * shown.len().min(2));
    let (heading, overview) = (2 * LINE, if has_overview { OVERVIEW } else { 0 });
    let top = heading + overview + LINE * remarks.len() as u32;
    let mut svg = String::new();
    {
        let size = (PANEL.0 * columns as u32, top + PANEL.1 * rows as u32);
        let page = SVGBackend::with_string(&mut svg, size).into_drawing_area();
        page.fill(&WHITE)?;
        page.draw(&Text::new(title, (14, 12), ("sans-serif", 24)))?;
        let (above, below) = page.split_vertically(top);
        let (summary, words) = above.split_vertically(heading).1.split_vertically(overview);
        if has_overview {
            overview::draw(&summary.split_evenly((1, 2)), surface, bands, shown)?;
        }
        for (row, remark) in (0..).zip(remarks) {
            words.draw(&Text::new(remark.as_str(), (14, 4 + row * LINE as i32), ("sans-serif", 15)))?;
        }
        for (&maturity, pair) in shown.iter().zip(below.split_evenly((rows, columns)).chunks(2)) {
            maturity::draw(pair, surface, bands, maturity)?;
        }
        page.present()?;
    }
    Ok(svg)
}
