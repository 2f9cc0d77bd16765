//! The dates of a saved surface, with and without the calendar.

use crate::support::saved;

use rnm::Surface;

/// Quoted on 2026-01-30 at 16:00 in New York: SPX and SPXW of 20 March and a tenor of 6M, with a horizon of 2027-01-29.
const SAMPLE: &[u8] = include_bytes!("../saved/version-2-dates.rnm");

#[test]
fn the_dates_of_version_2_load_intact() {
    let surface = Surface::load(SAMPLE).unwrap();
    let names: Vec<String> =
        surface.maturities().iter().map(|&maturity| surface.label(maturity).name).collect();
    assert_eq!(names, ["SPX 2026-03-20", "SPXW 2026-03-20", "6M"]);
    assert!(surface.save() == SAMPLE);
    if cfg!(feature = "read") {
        assert_eq!(surface.label(0.0).time, "2026-01-30T16:00:00-05:00");
        assert_eq!(surface.years("2027-01-29"), Ok(surface.horizon()));
    } else {
        assert!(surface.years("3M").unwrap_err().to_string().contains("`read` feature"));
    }
}

#[test]
fn invalid_dates_are_refused() {
    let text = |text: &str| [&(text.len() as u64).to_le_bytes()[..], text.as_bytes()].concat();
    let valuation = |seconds: i64, venue| [&[1][..], &seconds.to_le_bytes(), &text(venue), &[0]].concat();
    let labels = |rows: &[(f64, &str)]| {
        let bytes =
            rows.iter().flat_map(|(maturity, root)| [maturity.to_le_bytes().to_vec(), text(""), text(root)]);
        (rows.len() as u64).to_le_bytes().into_iter().chain(bytes.flatten()).collect::<Vec<u8>>()
    };
    let load = |tag, contents: Vec<u8>| {
        Surface::load(&saved::with_sections(include_bytes!("../saved/version-1.rnm"), &[(tag, &contents)]))
    };
    assert!(load(6, valuation(0, "mumbai")).is_ok() && load(7, labels(&[(1.0, "A"), (2.0, "B")])).is_ok());
    assert_eq!(load(6, valuation(0, "atlantis")).is_err(), cfg!(feature = "read"));
    for seconds in [i64::MIN, i64::MAX] {
        assert!(load(6, valuation(seconds, "")).is_err());
    }
    for rows in
        [&[(2.0, "A"), (1.0, "B")][..], &[(f64::NAN, "A")], &[(-1.0, "A")], &[(1.0, "")], &[(1.0, "\n")]]
    {
        assert!(load(7, labels(rows)).is_err(), "{rows:?}");
    }
}

#[test]
fn no_edit_of_the_dates_is_misread() {
    // The two sections are the last 180 bytes or so.
    for position in SAMPLE.len() - 180..SAMPLE.len() - 4 {
        let mut bytes = SAMPLE.to_vec();
        bytes[position] ^= 0x41;
        saved::check(&saved::with_valid_checksum(bytes));
    }
}
