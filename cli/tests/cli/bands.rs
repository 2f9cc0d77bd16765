//! Tests of `--bands`, the error bars of a fit.

use std::fs;

use crate::{fit, run, sample};

fn with_bands(flags: &[&str]) -> crate::Run {
    fit(sample("dates"), &[&["--members", "20", "-t", "0.5"], flags].concat())
}

#[test]
fn a_row_of_the_fit_is_followed_by_its_low_and_high_ends() {
    for (flags, name) in
        [(&[][..], "variance_swap_vol"), (&["--level", "0.01"], "quantile"), (&["-k", "800"], "cdf")]
    {
        let banded = with_bands(&[flags, &["--bands"]].concat());
        let estimates: Vec<_> = banded.rows().iter().map(|row| row["estimate"].clone()).collect();
        assert_eq!(estimates, ["fit", "low", "high"]);
        let (wide, narrow) =
            (banded.column(name), with_bands(&[flags, &["--bands=50%"]].concat()).column(name));
        assert_eq!(wide[..1], fit(sample("dates"), &[flags, &["-t", "0.5"]].concat()).column(name));
        assert!(wide[1] < narrow[1] && narrow[1] < narrow[2] && narrow[2] < wide[2], "{wide:?} {narrow:?}");
    }
}

#[test]
fn bands_follow_the_seed_and_the_moves_and_are_shaded() {
    let folder = tempfile::tempdir().unwrap();
    let plot = folder.path().join("out.svg").display().to_string();
    let medians = |flags: &[&str]| with_bands(&[&["--bands"], flags].concat()).column("q50");
    let first = medians(&["--plot", &plot]);
    assert!(first == medians(&["--seed", "1"]) && first != medians(&["--seed", "2"]));
    let doubled: Vec<f64> = first.iter().map(|median| 2.0 * median).collect();
    crate::assert_near(&medians(&["--move-spot", "100%"]), &doubled, 1e-6);
    let svg = fs::read_to_string(plot).unwrap();
    // The three quantile ranges of the fan chart, the term structure, and the two panels of the maturity.
    assert!(svg.contains("90% bands") && svg.matches("<polygon").count() == 3 + 1 + 2);
}

#[test]
fn only_a_fit_has_bands() {
    run(&["eval", "-", "--bands"], "").assert_refused(2, &["no quotes to refit"]);
    run(&["build", "-", "--bands"], "").assert_refused(2, &["use fit"]);
    with_bands(&["--bands=90"]).assert_refused(2, &["90%"]);
    with_bands(&[]).assert_refused(2, &["--bands"]);
}
