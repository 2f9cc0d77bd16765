//! Events of known variance, on known term structures, are recovered from the quotes.

use rnm::{Builder, Error, Scenario, Severity, Surface, WarningKind};

const DAY: f64 = 1.0 / 365.0;

const DAILY: &[i32] = &[3, 4, 5, 6, 7, 10, 11, 12, 13, 14, 21, 28, 63];
const WEEKLY: &[i32] = &[7, 14, 21, 28, 35, 63, 91, 182, 365];
const MONTHLY: &[i32] = &[21, 49, 77, 112, 203, 364];

/// Total variance by weighted time: flat; reverting to 30% from 20% and from 40%, as in Heston's model; and two curves
/// of implied vol.
const TERM_STRUCTURES: [fn(f64) -> f64; 5] = [
    |t| 0.09 * t,
    |t| 0.09 * t - 0.05 * (1.0 - (-2.0 * t).exp()) / 2.0,
    |t| 0.09 * t + 0.07 * (1.0 - (-4.0 * t).exp()) / 4.0,
    |t| (0.25 + 0.05 * t.sqrt()).powi(2) * t,
    |t| (0.4 - 0.1 * t).powi(2) * t,
];

/// Day 0 is a Friday. Each event is a day and the standard deviation of its move.
#[derive(Clone, Copy)]
struct Truth<'a> {
    base: fn(f64) -> f64,
    weekend_weight: f64,
    events: &'a [(i32, f64)],
}

const EARNINGS: Truth = Truth { base: TERM_STRUCTURES[0], weekend_weight: 1.0, events: &[(11, 0.06)] };

fn years(day: i32) -> f64 {
    f64::from(day) / 365.0
}

impl Truth<'_> {
    fn weight(&self, day: i32) -> f64 {
        if matches!(day % 7, 1 | 2) { self.weekend_weight } else { 1.0 }
    }

    fn vol(&self, day: i32) -> f64 {
        let jumps: f64 = self.events.iter().filter(|event| event.0 <= day).map(|event| event.1.powi(2)).sum();
        (((self.base)((1..=day).map(|day| self.weight(day) * DAY).sum()) + jumps) / years(day)).sqrt()
    }

    /// The quotes and the weekends, without the dates of the events.
    fn quotes(&self, expiries: &[i32]) -> Builder {
        let mut builder = Builder::new();
        builder.set_rates(100.0, 0.0, 0.0).unwrap();
        for &day in expiries {
            let total_vol = self.vol(day) * years(day).sqrt();
            let strikes: Vec<f64> =
                (-8..=8).map(|i| 100.0 * (0.4 * f64::from(i) * total_vol).exp()).collect();
            builder.add_vols(years(day), &strikes, &[self.vol(day); 17]).unwrap();
        }
        for day in (1..=365).filter(|&day| self.weight(day) != 1.0) {
            builder.add_time_weight(years(day - 1), years(day), self.weekend_weight).unwrap();
        }
        builder
    }

    fn builder(&self, expiries: &[i32]) -> Builder {
        let mut builder = self.quotes(expiries);
        self.events.iter().for_each(|&(day, _)| builder.add_event(years(day - 1), years(day)).unwrap());
        builder
    }

    /// The largest relative error of the vol on the days on either side of an event.
    fn error(&self, surface: &Surface) -> f64 {
        let days = self.events.iter().flat_map(|&(day, _)| [day - 1, day]);
        days.map(|day| (atm_vol(surface, day) / self.vol(day) - 1.0).abs()).fold(0.0, f64::max)
    }
}

fn atm_vol(surface: &Surface, day: i32) -> f64 {
    surface.marginal(years(day)).unwrap().implied_vol(100.0)
}

#[test]
fn the_vol_on_either_side_of_an_event_is_recovered_to_two_percent() {
    let schedules: [&[(i32, f64)]; 6] = [
        &[(4, 0.06)],
        &[(11, 0.06)],
        &[(20, 0.03)],
        &[(26, 0.1)],
        &[(12, 0.06), (54, 0.04)],
        &[(6, 0.05), (60, 0.08)],
    ];
    for (name, expiries) in [("daily", DAILY), ("weekly", WEEKLY), ("monthly", MONTHLY)] {
        // The quotes do not determine the vol in the first half of the time to the first expiry; see docs/events.md.
        let schedules = schedules.into_iter().filter(|events| 2 * events[0].0 > expiries[0]);
        let mut worst = 0.0_f64;
        for (shape, base) in TERM_STRUCTURES.into_iter().enumerate() {
            for (events, weekend_weight) in schedules.clone().flat_map(|all| [(all, 1.0), (all, 0.2)]) {
                let truth = Truth { base, weekend_weight, events };
                let surface = truth.builder(expiries).build().unwrap();
                let error = truth.error(&surface);
                assert!(error < 0.02, "{error} for {name}, shape {shape}, {events:?}, {weekend_weight}");
                assert_eq!(surface.warnings(), []);
                worst = worst.max(error);
            }
        }
        println!("{name} expiries: {:.2}%", 100.0 * worst);
    }
}

#[test]
fn the_table_gives_the_move_and_the_vol_without_events() {
    // The third falls on a Sunday that has no variance of its own.
    let truth = Truth { weekend_weight: 0.0, events: &[(5, 0.04), (18, 0.07), (30, 0.02)], ..EARNINGS };
    let events = truth.builder(WEEKLY).build().unwrap().events();
    assert_eq!(events.len(), 3);
    for ((event, &(day, size)), expiry) in events.iter().zip(truth.events).zip([7, 21, 35]) {
        assert_eq!((event.start, event.end, event.maturity), (years(day - 1), years(day), years(expiry)));
        let expected = [size, truth.vol(expiry), Truth { events: &[], ..truth }.vol(expiry)];
        for (found, expected) in [event.implied_move, event.atm_vol, event.ex_event_vol].iter().zip(expected)
        {
            assert!((found - expected).abs() < 1e-9, "{event:?}");
        }
    }
}

#[test]
fn events_between_the_same_expiries_share_the_excess_and_a_repeat_counts_once() {
    let truth = Truth { events: &[(10, 0.05), (13, 0.05)], ..EARNINGS };
    let mut builder = truth.builder(WEEKLY);
    builder.add_event(years(9), years(10)).unwrap();
    let surface = builder.build().unwrap();
    assert!(truth.error(&surface) < 1e-3 && surface.events().len() == 2);
    assert!(surface.notes()[0].contains("5.0%, shared equally"), "{:?}", surface.notes());
}

#[test]
fn an_event_is_cut_at_an_expiry() {
    let mut builder = EARNINGS.quotes(WEEKLY);
    builder.add_event(13.2 * DAY, 14.2 * DAY).unwrap();
    let event = builder.build().unwrap().events()[0];
    assert!(event.end == years(14) && (event.implied_move - 0.06).abs() < 1e-9, "{event:?}");
}

#[test]
fn an_event_that_was_not_given_gets_a_note_and_does_not_bias_the_others() {
    let truth = Truth { events: &[(11, 0.06), (25, 0.08)], ..EARNINGS };
    let mut builder = truth.quotes(WEEKLY);
    builder.add_event(years(10), years(11)).unwrap();
    let surface = builder.build().unwrap();
    assert!(EARNINGS.error(&surface) < 1e-3);
    assert!(surface.notes()[1].contains("excess of variance, worth a move of 8.0%"), "{:?}", surface.notes());
}

#[test]
fn ordinary_term_structures_and_weekends_get_no_note() {
    for (base, expiries) in
        TERM_STRUCTURES.into_iter().flat_map(|base| [DAILY, WEEKLY, MONTHLY].map(|all| (base, all)))
    {
        // The builder is not told that weekends have no variance.
        let mut builder = Truth { base, weekend_weight: 1e-9, events: &[] }.quotes(expiries);
        for day in (1..=365).filter(|day| matches!(day % 7, 1 | 2)) {
            builder.add_time_weight(years(day - 1), years(day), 1e9).unwrap();
        }
        assert_eq!(builder.build().unwrap().notes(), [""; 0]);
    }
}

#[test]
fn an_event_that_cannot_be_inferred_is_reported() {
    let check = |mut builder: Builder, day: i32, severity: Severity, words: &str| {
        let before = atm_vol(&builder.build().unwrap(), 10);
        builder.add_event(years(day - 1), years(day)).unwrap();
        let surface = Surface::load(&builder.build().unwrap().save()).unwrap();
        let [warning] = surface.warnings() else { panic!("{:?}", surface.warnings()) };
        assert_eq!((warning.kind, warning.severity), (WarningKind::EventNotInferred, severity));
        assert!(warning.message.contains(words) && atm_vol(&surface, 10) == before, "{warning}");
        surface.events().first().map(|event| event.implied_move)
    };
    assert_eq!(check(EARNINGS.quotes(WEEKLY), 0, Severity::Minor, "past"), None);
    assert!(check(EARNINGS.quotes(WEEKLY), 400, Severity::Minor, "no expiry follows").unwrap().is_nan());
    assert!(check(EARNINGS.quotes(&[14]), 11, Severity::Serious, "to compare").unwrap().is_nan());
    assert_eq!(check(EARNINGS.quotes(&[14, 21]), 18, Severity::Minor, "no excess"), Some(0.0));
    let mut futures = EARNINGS.quotes(WEEKLY);
    futures.set_calendar_order(false);
    assert!(check(futures, 11, Severity::Serious, "calendar order").unwrap().is_nan());
}

#[test]
fn events_survive_saving_and_the_roll_of_time() {
    let built = EARNINGS.builder(WEEKLY).build().unwrap();
    let surface = Surface::load(&built.save()).unwrap();
    assert!(surface.events() == built.events() && surface.save() == built.save());
    let rolled = |days: f64| {
        Surface::load(&surface.scenario(&Scenario::new().time(days * DAY)).unwrap().save()).unwrap()
    };
    for (days, size) in [(3.0, 0.06), (10.0, 0.06), (10.75, 0.03)] {
        let event = rolled(days).events()[0];
        assert!((event.end - (11.0 - days) * DAY).abs() < 1e-15, "{event:?}");
        assert!(
            (event.implied_move - size).abs() < 1e-6 && (event.ex_event_vol - 0.3).abs() < 1e-6,
            "{event:?}"
        );
    }
    let after = rolled(11.0);
    assert!(after.events().is_empty() && (atm_vol(&after, 3) - 0.3).abs() < 1e-4);
}

#[cfg(feature = "fit")]
#[test]
fn a_fit_and_its_ensemble_infer_events() {
    let truth = Truth { base: TERM_STRUCTURES[1], ..EARNINGS };
    let builder = truth.builder(WEEKLY);
    assert!(truth.error(&builder.fit().unwrap()) < 0.02);
    for member in builder.fit_ensemble(1, 5).unwrap() {
        assert!((member.events()[0].implied_move / 0.06 - 1.0).abs() < 0.02, "{:?}", member.events());
    }
}

#[test]
fn bad_events_are_refused_and_extreme_ones_leave_a_valid_surface() {
    let mut builder = EARNINGS.quotes(WEEKLY);
    for (start, end) in [(0.1, 0.1), (0.2, 0.1), (f64::NAN, 0.1), (0.1, f64::INFINITY)] {
        assert!(matches!(builder.add_event(start, end), Err(Error::InvalidArgument(_))));
    }
    let expiry = years(7);
    for (start, end) in [(0.0, 5e-324), (expiry, expiry.next_up()), (-f64::MAX, f64::MAX), (0.0, 0.06)] {
        builder.add_event(start, end).unwrap();
        let surface = Surface::load(&builder.build().unwrap().save()).unwrap();
        assert!(atm_vol(&surface, 10).is_finite() && !surface.notes().concat().contains("NaN"));
    }
    let outcome = (1..=1000).try_for_each(|day| builder.add_event(years(day - 1), years(day)));
    assert!(matches!(outcome, Err(Error::Limit(_))));
}
