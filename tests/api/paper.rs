//! The figures of Qin, Yang, Che and Feng's experiments, and the parts of the construction that those do not exercise.

use crate::support::models::Model;
use crate::support::oracle::check;
use crate::support::sheet::{Sheet, builder, evenly};
use rnm::Marginal;

fn benchmark(count: usize, anchored: bool) -> Marginal {
    let mut builder = builder(&[Sheet::paper(count, 1.0)]);
    builder.set_anchored_tail(anchored);
    builder.build().unwrap().marginal(1.0).unwrap()
}

/// The mean and the greatest relative error of the call at 1,000 strikes between the quotes.
fn errors(marginal: &Marginal) -> (f64, f64) {
    let truth = |strike: f64| Model::paper(1.0).price(true, strike / marginal.forward()) * (-0.01_f64).exp();
    let errors = evenly(0.5, 1.5, 1002).skip(1).take(1000).map(|k| (marginal.call(k) / truth(k) - 1.0).abs());
    errors.fold((0.0, 0.0), |(mean, most), error| (mean + error / 1000.0, error.max(most)))
}

/// The relative fall of the density at the start of the right tail.
fn density_jump(marginal: &Marginal) -> f64 {
    let anchor = marginal.right_tail().unwrap().anchor;
    1.0 - marginal.pdf(anchor) / marginal.pdf(anchor.next_down())
}

#[test]
fn prices_between_the_quotes_converge_as_published() {
    assert!(errors(&benchmark(10, true)).0 < 5e-5);
    assert!(errors(&benchmark(20, true)).1 < 3e-5);
    assert!(errors(&benchmark(100, true)).1 < 3e-7);
}

#[test]
fn the_plain_tail_jumps_by_22_percent_and_the_anchored_one_does_not() {
    let plain = benchmark(100, false);
    assert!((density_jump(&plain) - 0.22).abs() < 0.001);
    // The paper's α, the density's exponent, is 2.8693.
    assert!((plain.right_tail().unwrap().index - 1.8693).abs() < 1e-4);
    assert!(density_jump(&benchmark(100, true)).abs() < 1e-12);
}

#[test]
fn a_cap_below_the_anchored_index_keeps_the_plain_tail() {
    let index = benchmark(100, true).right_tail().unwrap().index;
    for (cap, anchored) in [(index * 1.001, 1), (index * 0.999, 0)] {
        let mut builder = builder(&[Sheet::paper(100, 1.0)]);
        builder.set_max_anchored_index(cap).unwrap();
        assert_eq!(builder.build().unwrap().certificate().anchored_tails, anchored);
    }
}

#[test]
fn eleven_maturities_are_exact_and_ordered_without_virtual_nodes() {
    let sheets: Vec<_> = evenly(0.5, 1.5, 11).map(|maturity| Sheet::paper(100, maturity)).collect();
    let certificate = check(&sheets).unwrap().certificate();
    assert!(certificate.least_calendar_slack.value > 0.0 && certificate.repricing_error.value < 1e-14);
    assert_eq!((certificate.virtual_nodes, certificate.three_piece_intervals, certificate.atoms), (0, 0, 0));
}

#[test]
fn three_pieces_stay_above_the_previous_maturity_where_two_would_not() {
    // The later maturity lacks the quotes that reveal a narrow second mode.
    let model = |variance: f64| {
        let part = |weight, mean, own: f64| crate::support::models::Lognormal {
            weight,
            mean,
            variance: own + variance,
        };
        Model::Mixture(vec![part(0.96, 1.0, 0.04), part(0.02, 0.95, 1e-5), part(0.02, 1.05, 1e-5)])
    };
    let strikes = |count| evenly(0.65, 1.45, count).collect();
    let sheets =
        [Sheet::new(100.0, 1.0, model(0.0), strikes(81)), Sheet::new(100.0, 1.01, model(1e-5), strikes(9))];
    assert!(check(&sheets).unwrap().certificate().three_piece_intervals > 0);
    assert_eq!(check(&sheets[1..]).unwrap().certificate().three_piece_intervals, 0);
}

#[test]
fn a_virtual_node_holds_a_tail_under_a_later_quote() {
    let early = Sheet::new(
        100.0,
        1.0,
        Model::Ssvi { theta: 0.04, eta: 1.0, gamma: 0.5, rho: 0.0 },
        evenly(0.8, 1.2, 21).collect(),
    );
    let late = Sheet::new(100.0, 1.1, Model::black(0.055), evenly(0.8, 2.2, 36).collect());
    let later_price = late.model.price(true, 2.2);
    let far_call = |sheets: &[Sheet]| {
        let surface = check(sheets).unwrap();
        let marginal = surface.marginal(1.0).unwrap();
        let price = marginal.call(2.2 * marginal.forward()) / (marginal.forward() * marginal.discount());
        (price, surface.certificate().virtual_nodes)
    };
    let (alone, together) = (far_call(std::slice::from_ref(&early)), far_call(&[early, late]));
    assert!(alone.0 > later_price);
    assert!(together.0 < later_price && together.1 > 0);
}

#[test]
fn aligned_tails_whose_indices_are_out_of_order_are_pooled() {
    // The later smile is higher but flatter, so on their own its tails would be the thinner.
    let sheet = |maturity: f64, theta, eta| {
        Sheet::new(
            100.0,
            maturity,
            Model::Ssvi { theta, eta, gamma: 0.2, rho: 0.5 },
            evenly(0.5, 1.5, 13).collect(),
        )
    };
    let sheets = [sheet(1.0, 0.4, 2.0), sheet(2.0, 0.45, 1.7)];
    let indices = |sheets: &[Sheet]| -> Vec<[f64; 2]> {
        let mut builder = builder(sheets);
        builder.set_anchored_tail(false);
        let surface = builder.build().unwrap();
        let marginals = sheets.iter().map(|sheet| surface.marginal(sheet.maturity).unwrap());
        marginals.map(|m| [m.left_tail().unwrap().index, m.right_tail().unwrap().index]).collect()
    };
    let (early, late, pooled) = (indices(&sheets[..1])[0], indices(&sheets[1..])[0], indices(&sheets));
    for (side, x) in [(0, 0.5), (1, 1.5)] {
        assert!(early[side] < late[side], "{early:?} {late:?}");
        // Least squares in the slopes weights each index by its price squared.
        let [a, b] = [0, 1].map(|i| sheets[i].model.price(x > 1.0, x).powi(2));
        let expected = (a * early[side] + b * late[side]) / (a + b);
        assert!(pooled.iter().all(|index| (index[side] - expected).abs() < 1e-12), "{pooled:?} {expected}");
    }
    let certificate = check(&sheets).unwrap().certificate();
    assert_eq!((certificate.pooled_tails, certificate.virtual_nodes), (4, 0));
}
