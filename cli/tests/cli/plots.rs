//! Tests of what `--plot` draws.

use crate::{Run, assert_near, run};

/// Builds on a spot of 100 without rates.
fn plot(quotes: &str, flags: &[&str]) -> (Run, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("out.svg").display().to_string();
    let command = ["build", "-", "--spot", "100", "--rate", "0", "--format", "json", "--plot", &path];
    let done = run(&[&command, flags].concat(), quotes);
    assert_eq!(done.code, 0, "{}", done.notes);
    (done, std::fs::read_to_string(path).unwrap())
}

/// Vols of 20% at the maturities (1/10)², (2/10)² and so on.
fn chain(count: u32) -> String {
    let row = |i: u32, strike: u32| format!("{},{strike},0.2\n", f64::from(i * i) / 100.0);
    let rows = (1..=count).flat_map(|i| [100 - 4 * i, 100, 100 + 4 * i].map(|strike| row(i, strike)));
    "maturity,strike,vol\n".to_owned() + &rows.collect::<String>()
}

fn detailed_maturities(svg: &str) -> Vec<f64> {
    let captions = svg.lines().filter_map(|line| line.strip_suffix(": density"));
    captions.map(|name| name.split(' ').find_map(|word| word.parse().ok()).unwrap()).collect()
}

/// The heights in pixels, upwards, of the points of each such element.
fn shapes(svg: &str, element: &str) -> Vec<Vec<f64>> {
    let heights = |line: &str| {
        let points = line.split("points=\"").nth(1).unwrap().split('"').next().unwrap().split_whitespace();
        points.map(|point| -point.split_once(',').unwrap().1.parse::<f64>().unwrap()).collect()
    };
    svg.lines().filter(|line| line.starts_with(element)).map(heights).collect()
}

fn percent_cut_off(svg: &str) -> f64 {
    svg.split("spike cut off: ").nth(1).unwrap().split('%').next().unwrap().parse().unwrap()
}

#[test]
fn a_long_chain_opens_with_an_overview_and_details_some_maturities() {
    let (done, svg) = plot(&chain(17), &[]);
    assert!(done.notes.contains("8 of 17 maturities") && svg.contains("8 of 17 maturities"));
    assert!(svg.contains("Term structure") && svg.find("Quantiles").unwrap() < svg.find("density").unwrap());
    let shown = detailed_maturities(&svg);
    assert_eq!((shown.len(), shown[0], shown[7]), (8, 0.01, 2.89));
    assert!(shown.windows(2).all(|pair| pair[1].sqrt() - pair[0].sqrt() < 0.41), "{shown:?}");

    // The polygon of a quantile range runs backwards along its top edge and forwards along its bottom edge. The outer
    // range gives the pixel scale with which the next is checked.
    let ranges = shapes(&svg, "<polygon");
    let [q01, q05, q95, q99] = ["q01", "q05", "q95", "q99"].map(|name| done.column(name));
    let scale = (q99[16] - q01[16]) / (ranges[0][0] - ranges[0][33]);
    let drawn: Vec<f64> = ranges[1].iter().map(|height| q01[16] + scale * (height - ranges[0][33])).collect();
    assert_near(&drawn, &q95.into_iter().rev().chain(q05).collect::<Vec<_>>(), 2.0 * scale);
}

#[test]
fn the_user_chooses_the_maturities() {
    let (done, svg) = plot(&chain(17), &["--maturity", "1,6M,1"]);
    assert_eq!(detailed_maturities(&svg), [0.5, 1.0]);
    assert!(!done.notes.contains("the plot") && svg.contains("Term structure"));
}

#[test]
fn one_maturity_has_no_overview() {
    let (_, svg) = plot(&chain(1), &[]);
    assert_eq!(detailed_maturities(&svg), [0.01]);
    assert!(!svg.contains("Quantiles") && !svg.contains("spike"));
}

#[test]
fn a_spike_at_zero_leaves_the_rest_of_the_density_in_view() {
    // Puts that are nearly proportional to their strikes: about a tenth of the probability is near zero.
    let puts =
        [(20, 2.0), (40, 4.4), (60, 7.2), (80, 11.5), (100, 19.0), (120, 30.5), (140, 45.5), (180, 81.0)];
    let rows = puts.map(|(strike, price)| format!("1,{strike},put,{price}\n")).concat();
    let (_, svg) = plot(&format!("maturity,strike,type,price\n{rows}"), &[]);
    assert_near(&[percent_cut_off(&svg)], &[10.0], 2.0);
    let density = shapes(&svg, "<polyline").into_iter().find(|line| line.len() > 200).unwrap();
    let body = &density[density.len() / 4..];
    let [top, bottom] = [f64::max, f64::min].map(|pick| body.iter().copied().reduce(pick).unwrap());
    assert!(top - bottom > 125.0, "the body takes {} of the panel's 250 pixels", top - bottom);
}

#[test]
fn a_spike_elsewhere_is_cut_off_too() {
    // 60% is uniform from 0 to 200, and 40% from 99.5 to 100.5.
    let put = |strike: f64| {
        let uniform = |low: f64, high: f64| {
            (strike.clamp(low, high) - low).powi(2) / (2.0 * (high - low)) + (strike - high).max(0.0)
        };
        0.6 * uniform(0.0, 200.0) + 0.4 * uniform(99.5, 100.5)
    };
    let strikes = [20.0, 50.0, 80.0, 98.0, 99.5, 100.0, 100.5, 102.0, 120.0, 150.0, 180.0];
    let rows = strikes.map(|strike| format!("1,{strike},put,{}\n", put(strike))).concat();
    let (_, svg) = plot(&format!("maturity,strike,type,price\n{rows}"), &[]);
    assert_near(&[percent_cut_off(&svg)], &[41.0], 2.0);
}
