//! Saved surfaces load unchanged, old files stay readable, and bad bytes are refused with their cause.

use crate::support::random::Random;
use crate::support::saved::{check, results, with_sections, with_valid_checksum};
use crate::support::{families, sheet};
use rnm::{Error, ForwardSource, OptionKind, Surface, Usage, WarningKind};

/// A fit of `chains::index(&[0.25, 1.0], 5)`, quoted with seed 1. Never write it again.
const VERSION_1: &[u8] = include_bytes!("../saved/version-1.rnm");
/// The same surface, with ten made-up warnings. Never write it again.
const VERSION_2: &[u8] = include_bytes!("../saved/version-2.rnm");

/// Offsets by `docs/saved-format.md`.
const VERSION: usize = 8;
const CALENDAR_ORDER: usize = 20;
const INITIAL_FORWARD: usize = 21;
const SLICE_COUNT: usize = 29;
const MATURITY: usize = 37;
const DISCOUNT: usize = 45;
const FORWARD: usize = 53;
const KNOT_COUNT: usize = 61;
const FIRST_KNOT: usize = 69;
const SECTION_COUNT: usize = VERSION_1.len() - 4;
const SECTION_LENGTH: usize = SECTION_COUNT + 12;
const WARNING_COUNT: usize = SECTION_COUNT + 20;
const WARNING_KIND: usize = SECTION_COUNT + 28;
const MESSAGE_LENGTH: usize = SECTION_COUNT + 45;
const MESSAGE: usize = SECTION_COUNT + 53;

fn assert_round_trips(surface: &Surface) {
    let bytes = surface.save();
    let loaded = Surface::load(&bytes).unwrap();
    assert_eq!(results(&loaded), results(surface));
    assert!(loaded.save() == bytes);
}

fn assert_refused(bytes: &[u8], words: &str) {
    let result = Surface::load(bytes);
    assert!(
        matches!(&result, Err(Error::InvalidArgument(text)) if text.contains(words)),
        "{words}: {result:?}"
    );
}

fn edited(bytes: &[u8], offset: usize, new: &[u8]) -> Vec<u8> {
    let mut bytes = bytes.to_vec();
    bytes[offset..][..new.len()].copy_from_slice(new);
    with_valid_checksum(bytes)
}

#[test]
fn every_family_round_trips() {
    for (_, family) in families::all() {
        for seed in 0..40 {
            let mut builder = sheet::builder(&family(&mut Random::new(seed)));
            builder.set_calendar_order(seed % 4 != 0);
            builder.set_anchored_tail(seed % 3 != 0);
            assert_round_trips(&builder.build().unwrap());
        }
    }
}

#[cfg(feature = "fit")]
#[test]
fn a_fit_round_trips_with_its_report() {
    use crate::support::chains::{builder, index, quotes};
    let mut quotes = quotes(&index(&[0.02, 0.25, 1.0], 40), &mut Random::new(0));
    quotes[10].bid = quotes[10].ask + 1.0;
    quotes[20].ask = f64::NAN;
    quotes.extend([quotes[30], crate::support::chains::Quote { maturity: 2.0, bid: 0.0, ..quotes[30] }]);
    let surface = builder(&quotes).fit().unwrap();
    assert_eq!((surface.quote_fits().len(), surface.maturity_fits().len()), (quotes.len(), 4));
    assert!(surface.warnings().iter().any(|warning| warning.kind == WarningKind::MaturityLeftOut));
    assert_round_trips(&surface);
}

/// The figures are those of the surface before it was saved.
#[test]
fn the_version_1_file_loads_intact() {
    let surface = Surface::load(VERSION_1).unwrap();
    assert_eq!(surface.maturities(), [0.25, 1.0]);
    let pinned = [
        [4523.199950548433, 0.9925387560587806, 59.69699451768379, 13.338059291181189, 4978.062089028271],
        [4590.377535626928, 0.9704420751898242, 174.10611573932488, 163.43144011258025, 5594.595664416825],
    ];
    for (&maturity, pinned) in surface.maturities().iter().zip(pinned) {
        let (marginal, mut draw) = (surface.marginal(maturity).unwrap(), [0.0]);
        marginal.sample(1, 0, &mut draw);
        let found =
            [marginal.forward(), marginal.discount(), marginal.put(4000.0), marginal.call(5000.0), draw[0]];
        assert_eq!(found, pinned);
    }
    assert_eq!(surface.marginal(0.0).unwrap().forward(), 4501.026605046049);

    let certificate = surface.certificate();
    assert_eq!(
        (certificate.virtual_nodes, certificate.three_piece_intervals, certificate.plain_tails),
        (10, 0, 4)
    );
    assert_eq!(certificate.least_calendar_slack.value, 0.0031218518824634046);

    let [call, put] = [2, 3].map(|i| surface.quote_fits()[i]);
    assert_eq!((call.kind, call.usage, call.bid), (OptionKind::Call, Usage::InTheMoney, 1139.3));
    assert_eq!((put.kind, put.usage, put.ask), (OptionKind::Put, Usage::Used, 14.450000000000001));
    assert_eq!((put.strike, put.price, put.inside), (3387.726788185927, 14.144252694977139, true));
    let fit = surface.maturity_fits()[1];
    assert_eq!((fit.forward_source, fit.usage, fit.quotes), (ForwardSource::Parity, Usage::Used, 5));
    assert_eq!((fit.forward, fit.share_inside, fit.worst_miss), (pinned[1][0], 1.0, 0.0));
    assert!(surface.warnings().is_empty() && surface.save() == with_sections(VERSION_1, &[]));
}

#[test]
fn the_version_2_file_loads_intact() {
    use WarningKind::*;
    let surface = Surface::load(VERSION_2).unwrap();
    let kinds = [
        QuotesMissed,
        QuotesDiscarded,
        QuotesNoisy,
        FewQuotes,
        MaturityLeftOut,
        MaturityOverruled,
        MaturityCompromised,
        DoubtfulRate,
        DoubtfulForward,
        NotConverged,
    ];
    assert_eq!(surface.warnings().iter().map(|warning| warning.kind).collect::<Vec<_>>(), kinds);
    let [first, .., last] = surface.warnings() else { unreachable!() };
    assert!(first.maturity.is_nan());
    assert_eq!((last.maturity, last.size, last.message.as_str()), (1.0, 1.125, "sentence 9, ±"));

    let without_warnings = results(&surface).replace(&format!("{:?}", surface.warnings()), "[]");
    assert_eq!(without_warnings, results(&Surface::load(VERSION_1).unwrap()));
    assert!(surface.save() == VERSION_2);
}

#[test]
fn sections_must_be_known_ordered_and_complete() {
    let warnings = &VERSION_2[WARNING_COUNT..VERSION_2.len() - 4];
    assert!(with_sections(VERSION_1, &[(1, warnings)]) == VERSION_2);
    let refused =
        |sections: &[(u32, &[u8])], words| assert_refused(&with_sections(VERSION_1, sections), words);
    refused(
        &[(1, warnings), (1000, &[7])],
        "section 1000, which this library does not know: use a newer one",
    );
    refused(&[(1, warnings), (1, warnings)], "section 1 is out of order");
    refused(&[(0, warnings)], "section 0 is out of order");
    refused(&[(1, &[0; 8])], "only its default");
    refused(&[(1, &[warnings, &[0]].concat())], "left over in section 1");
    refused(&[(1, &warnings[..warnings.len() - 1])], "does not fit");

    for count in [SECTION_COUNT, SECTION_LENGTH, WARNING_COUNT, MESSAGE_LENGTH] {
        assert_refused(&edited(VERSION_2, count, &u32::MAX.to_le_bytes()), "does not fit");
    }
    for (offset, new, words) in [
        (VERSION, 1, "left over"),
        (WARNING_KIND, 200, "use a newer one"),
        (MESSAGE, 0xff, "not UTF-8"),
        (MESSAGE, 0, "control character"),
        (MESSAGE, 0x1b, "control character"),
    ] {
        assert_refused(&edited(VERSION_2, offset, &[new]), words);
    }
    for offset in SECTION_COUNT..MESSAGE + 20 {
        for new in [0, 1, 2, 0xff] {
            check(&edited(VERSION_2, offset, &[new]));
        }
    }
}

#[test]
fn every_truncation_and_every_changed_byte_is_refused() {
    for at in 0..VERSION_1.len() {
        assert_refused(&VERSION_1[..at], "truncated");
        let mut bytes = VERSION_1.to_vec();
        bytes[at] ^= 1 << (at % 8);
        assert_refused(&bytes, "damaged");
    }
    assert_refused(&[VERSION_1, &[0]].concat(), "trailing");
    assert_refused(b"maturity,strike,price", "not a saved surface");
}

#[test]
fn invalid_contents_are_refused_despite_a_valid_checksum() {
    let cases: [(usize, &[u8], &str); 11] = [
        (VERSION, &[3], "use a newer one"),
        (VERSION, &[0], "version 0"),
        (CALENDAR_ORDER, &[2], "not a flag"),
        (INITIAL_FORWARD, &f64::NAN.to_le_bytes(), "time 0"),
        (SLICE_COUNT, &u32::MAX.to_le_bytes(), "does not fit"),
        (KNOT_COUNT, &u32::MAX.to_le_bytes(), "does not fit"),
        (MATURITY, &1.0_f64.to_le_bytes(), "after 1.0"),
        (DISCOUNT, &0.0_f64.to_le_bytes(), "maturity 0.25: the discount"),
        (FORWARD, &f64::INFINITY.to_le_bytes(), "the forward"),
        (FIRST_KNOT, &1e9_f64.to_le_bytes(), "knots"),
        (FIRST_KNOT + 8, &1e3_f64.to_le_bytes(), "prices disagree"),
    ];
    for (offset, new, words) in cases {
        assert_refused(&edited(VERSION_1, offset, new), words);
    }
    assert_refused(&with_valid_checksum([VERSION_1, &[0]].concat()), "left over");
}

#[test]
fn a_false_claim_of_calendar_order_is_refused() {
    let mut builder = rnm::Builder::new();
    builder.set_calendar_order(false);
    builder.set_rates(100.0, 0.0, 0.0).unwrap();
    builder.add_vols(0.5, &[90.0, 110.0], &[0.4; 2]).unwrap();
    builder.add_vols(1.0, &[90.0, 110.0], &[0.2; 2]).unwrap();
    let surface = builder.build().unwrap();
    assert_round_trips(&surface);
    assert_refused(&edited(&surface.save(), CALENDAR_ORDER, &[1]), "calendar slack -");
}

#[test]
fn extreme_numbers_are_refused_or_harmless() {
    for offset in (INITIAL_FORWARD..FIRST_KNOT).chain((FIRST_KNOT..VERSION_1.len() - 12).step_by(7)) {
        for value in [0.0, 5e-324, f64::MAX, f64::NAN] {
            check(&edited(VERSION_1, offset, &value.to_le_bytes()));
        }
    }
}

/// American quotes at half a year on a stock at 100 with a vol of 25%, a rate of 5% and a dividend of 1 at 0.2. Time
/// has a weight of 0 up to 0.1, and the horizon is a year.
#[test]
fn the_sections_of_version_2_load_intact() {
    let bytes = include_bytes!("../saved/version-2-sections.rnm");
    let surface = Surface::load(bytes).unwrap();
    let forward = |time: f64| surface.marginal(time).unwrap().forward();
    assert_eq!(
        (surface.exercise(), surface.maturities(), surface.horizon()),
        (rnm::Exercise::American, &[0.5][..], 1.0)
    );
    assert!((forward(0.2_f64.next_down()) - forward(0.2) - 1.0).abs() < 1e-9 && forward(0.0) == 100.0);
    assert_eq!(surface.marginal(0.1).unwrap().atoms().count(), 1);
    assert!(surface.quote_fits().iter().any(|quote| quote.premium > 0.5));
    let vol = surface.marginal(1.0).unwrap().implied_vol(forward(1.0));
    assert!((vol - 0.25 * (0.5_f64 / 0.4 * 0.9).sqrt()).abs() < 3e-3, "{vol}");
    assert!(surface.save() == bytes);
}
