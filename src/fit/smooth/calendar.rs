//! Brings the drafts into calendar order, refitting together only those that get in each other's way.

use super::draft::Draft;
use super::joint::{self, Floor, Member};
use super::target::{Kind, Target};

/// A later price exceeds the earlier by at least this share for each unit of log maturity between them, times one
/// plus the square of its deviations from the forward. A flat vol gives ½.
const LEAST_GROWTH: f64 = 0.03;

/// The margin at the money is at least the first of these, which leaves the exact construction some room. It is
/// nowhere more than the second.
const MARGINS: (f64, f64) = (1e-3, 0.03);

/// A pair of prices is watched once the later is less than this many margins above the earlier.
const WATCHED_MARGINS: f64 = 4.0;

/// A wall is enforced once the curve is this share of the way from the middle to the bid or the ask.
const WATCHED_MISS: f64 = 0.6;

const MAX_ROUNDS: usize = 4;

/// A long run is refitted in windows of this many maturities that overlap by that many, so that time stays linear.
const WINDOW: usize = 24;
const OVERLAP: usize = 4;

/// A wing is held under the quotes of this many later maturities.
const FENCING_MATURITIES: usize = 16;

/// A strike at which one draft must lie above another.
struct Link {
    floor: Floor,
    watched: bool,
}

/// Orders the drafts, which have bids in the `quoted` ranges of moneyness. Returns the ranges in which they are
/// now in order, each of which covers the one before it.
pub(super) fn order(drafts: &mut [Draft], maturities: &[f64], quoted: &[(f64, f64)]) -> Vec<(f64, f64)> {
    let mut ranges: Vec<(f64, f64)> = Vec::with_capacity(drafts.len());
    for number in 0..drafts.len() {
        let before = ranges.last().copied().unwrap_or((1.0, 1.0));
        fence_wings(drafts, maturities, quoted, number, before);
        ranges.push(super::union(before, drafts[number].priced_range()));
    }
    let links = |earlier: usize| {
        let (from, to) = ranges[earlier];
        let link = |x: f64| Link {
            floor: Floor {
                earlier,
                x,
                ratio: least_ratio(&drafts[earlier], x, maturities[earlier + 1] / maturities[earlier]),
            },
            watched: false,
        };
        if earlier + 1 < drafts.len() {
            drafts[earlier].mesh.strikes(2, from, to).into_iter().map(link).collect()
        } else {
            Vec::new()
        }
    };
    let mut links: Vec<Vec<Link>> = (0..drafts.len()).map(links).collect();
    let mut members: Vec<Member> = drafts.iter().map(Member::new).collect();
    let numbers: Vec<usize> = (0..drafts.len()).collect();
    let mut unsettled = vec![false; drafts.len()];
    for round in 0..MAX_ROUNDS {
        for number in 0..drafts.len() {
            unsettled[number] |= watch_walls(&drafts[number], &mut members[number].walls) && round > 0;
            for link in &mut links[number] {
                unsettled[number] |= link.watch(drafts);
            }
        }
        if !unsettled.contains(&true) {
            break;
        }
        for run in numbers.chunk_by(|&earlier, _| links[earlier].iter().any(|link| link.watched)) {
            let run = run[0]..run[0] + run.len();
            if unsettled[run.clone()].contains(&true) {
                let mut moved_far = false;
                for start in
                    (run.start..run.end.saturating_sub(OVERLAP).max(run.start + 1)).step_by(WINDOW - OVERLAP)
                {
                    let window = start..run.end.min(start + WINDOW);
                    let links = links[start.saturating_sub(1)..window.end - 1].iter().flatten();
                    moved_far |= joint::refit(
                        drafts,
                        &members,
                        links.filter(|link| link.watched).map(|link| link.floor),
                        window,
                    );
                }
                unsettled[run].fill(moved_far);
            }
        }
    }
    ranges
}

fn least_ratio(earlier: &Draft, x: f64, maturity_ratio: f64) -> f64 {
    let deviations = x.ln() / earlier.mesh.deviation;
    1.0 + ((LEAST_GROWTH * maturity_ratio.ln()).max(MARGINS.0) * (1.0 + deviations * deviations))
        .min(MARGINS.1)
}

/// Redrafts a maturity so that, beyond its own quotes, it lies over the draft before it, which is `finished` over a
/// range, and under the quotes of later maturities.
///
/// A wing without quotes can be off by orders of magnitude. That is an easy step in logarithms, and far too long a
/// one for the joint program.
fn fence_wings(
    drafts: &mut [Draft],
    maturities: &[f64],
    quoted: &[(f64, f64)],

    number: usize,
    finished: (f64, f64),
) {
    let (draft, holds) = (&drafts[number], |(from, to): (f64, f64), x: f64| (from..=to).contains(&x));
    let fence = |x: f64| {
        let over = number.checked_sub(1).filter(|_| holds(finished, x)).map(|earlier| {
            drafts[earlier].price(x)
                * least_ratio(&drafts[earlier], x, maturities[number] / maturities[earlier]).powi(2)
        });
        let later =
            (number + 1..drafts.len()).take(FENCING_MATURITIES).filter(|&later| holds(quoted[later], x));
        // In a wing a price grows at least like the root of time.
        let under = later
            .map(|later| drafts[later].price(x) * (maturities[number] / maturities[later]).powf(0.25))
            .reduce(f64::min);
        Target::fence(&draft.mesh, x, over, under)
    };
    let mut strikes = draft.mesh.strikes(1, draft.mesh.span().0, draft.mesh.span().1);
    strikes.extend([finished.0, finished.1]);
    let fences: Vec<Target> =
        strikes.into_iter().filter(|&x| !holds(quoted[number], x)).flat_map(fence).collect();
    drafts[number].respect(fences);
}

impl Link {
    /// Starts to watch if the drafts are close. Returns whether most of the margin is gone.
    fn watch(&mut self, drafts: &[Draft]) -> bool {
        let Floor { earlier, x, ratio } = self.floor;
        let margins = (drafts[earlier + 1].price(x) / drafts[earlier].price(x) - 1.0) / (ratio - 1.0);
        self.watched |= margins < WATCHED_MARGINS;
        margins < 0.25
    }
}

/// Starts to enforce the walls that the curve is near. Returns whether it has left a spread that had none.
fn watch_walls(draft: &Draft, walls: &mut [bool]) -> bool {
    let mut surprised = false;
    for (target, walled) in draft.targets.iter().zip(walls).filter(|(target, _)| target.kind != Kind::Exact) {
        let miss = target.miss(draft.log_price(target), draft.tolerance).abs();
        surprised |= !*walled && miss > 1.0;
        *walled |= miss > WATCHED_MISS;
    }
    surprised
}
