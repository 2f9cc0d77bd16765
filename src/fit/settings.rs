//! The tuned constants of the fit. `docs/fit.md` has the formulas, with the symbols used here.
//!
//! Numbers that only steer a search are beside its code, and the thresholds of warnings are in `warnings`.
//! `cargo run --release --example score -- CHAIN.csv ...` scores the settings on quotes that the fit has not seen.

/// Declares a struct for each group, the struct of all groups, and its default.
macro_rules! settings {
    ($($(#[$about:meta])* $group:ident: $type:ident { $($(#[$doc:meta])* $name:ident: $kind:ty = $value:expr,)+ })+) => {
        $(
            $(#[$about])*
            #[derive(Clone, Copy)]
            pub(super) struct $type { $($(#[$doc])* pub $name: $kind,)+ }
        )+

        #[derive(Clone, Copy)]
        pub(super) struct FitSettings { $(pub $group: $type,)+ }

        pub(super) const SETTINGS: FitSettings = FitSettings { $($group: $type { $($name: $value,)+ },)+ };
    };
}

settings! {
    /// Which quotes are fitted; see `prepare::clean`.
    cleaning: CleaningSettings {
        /// In-the-money quotes are fitted too on a side of the forward that has fewer out-of-the-money bids than this.
        few_bids: usize = 5,
        /// Strikes over the forward outside this range are out of bounds, as are asks over the forward under `min_ask`.
        quoted_moneyness: (f64, f64) = (1e-6, 1e6),
        min_ask: f64 = 1e-12,
    }

    /// Forwards and discounts; see `prepare::parity` and `prepare::forwards`. These are heuristics.
    parity: ParitySettings {
        /// The initial line uses this many pairs: those with the smallest half spread plus this fraction of |call −
        /// put|.
        central_pairs: usize = 21,
        staleness: f64 = 0.02,
        /// No pair counts as tighter than the third tightest of those, unless that is over `usual_spread` times the
        /// time value of the most reliable pair. So one locked pair cannot outweigh the rest, and token bids cannot
        /// outweigh the only tight pair.
        tightest: usize = 3,
        usual_spread: f64 = 0.05,
        /// A pair has no weight once it is missed by this many half spreads.
        rejection: f64 = 2.0,
        /// A parity line whose slope implies an unusual rate is penalised as if it missed pairs that stand for up to
        /// this probability. The penalty is greatest from this distance from the usual rate on.
        unusual_rate: [f64; 2] = [0.4, 0.25],
        /// The errors of mids are correlated across strikes, so more pairs than this make the discount no more precise.
        independent_pairs: f64 = 8.0,
        /// The prior standard deviation of the zero rate, whose prior mean is 0.
        rate_uncertainty: f64 = 0.1,
        /// The standard deviation of the change in the zero rate over one year of maturity.
        rate_drift: f64 = 0.01,
        /// A maturity with fewer pairs than this has its forward interpolated from its neighbours.
        few_pairs: usize = 3,
        /// That forward is still moved into the range that its own pairs allow, if the relative change is less than
        /// this.
        max_adjustment: f64 = 0.01,
        /// No discount differs from 1 by more than this factor, on top of what this rate would explain.
        absurd_slope: f64 = 5.0,
        absurd_rate: f64 = 0.5,
    }

    /// The conversion of American quotes; see `exercise`.
    american: AmericanSettings {
        /// The assumed relative error of a premium, which widens its quote. A quote at its
        /// exercise value, which is mostly premium and carries little information, thus gets little weight.
        premium_error: f64 = 0.05,
        /// A put has this much more. Its premium depends on how the smile moves with the stock, and
        /// that of SPY's puts, measured against XSP's, is up to twice the premium under local vol.
        put_error: f64 = 0.7,
        /// Listed options can be exercised once a day, and those on the lattice at any time. That lowers a premium by
        /// about the fraction of the option's life that lies between two exercise dates, which is added to its error.
        exercise_interval: f64 = 1.0 / 252.0,
        /// A pair has half its weight in the forward where |call − put| is this multiple of its time value.
        near_money: f64 = 100.0,
        /// A payment counts only if it exceeds this fraction of the stock price, and this yield a year.
        min_payment: f64 = 0.002,
        min_yield: f64 = 0.025,
        /// An ex-date is tried at these fractions of the way from one maturity to the next.
        /// It is accepted if it raises the log likelihood of put-call parity by this much over that of a continuous
        /// yield.
        ex_date_fractions: [f64; 4] = [0.2, 0.55, 0.8, 0.97],
        ex_date_cost: f64 = 1.0,
        /// The forward's growth rate is below the interest rate by the borrow cost and any dividends not given. That
        /// shortfall is usually at most the first figure, though sometimes far more. An excess is hardly ever above the
        /// second.
        shortfall: f64 = 0.04,
        excess: f64 = 0.005,
        /// The scale of the shortfall between two maturities is this yield a year, plus this fraction of the stock
        /// price.
        usual_yield: f64 = 0.02,
        min_shortfall: f64 = 2e-4,
        /// A usual dividend, as a fraction of the stock price.
        usual_dividend: f64 = 0.007,
        /// The scale of the relative error of a spot, which is seldom taken at the same moment as the quotes.
        spot_error: f64 = 1e-3,
        /// The search uses this many expiries, evenly spaced in the square root of time.
        sampled_expiries: usize = 6,
        /// The prior mean and standard deviation of the rate.
        usual_rate: [f64; 2] = [0.03, 0.04],
        /// A call and a put are blended unless their mids differ by more than about this multiple of the sum of their
        /// spreads.
        blend_reach: f64 = 1.5,
    }

    /// Where the cells lie; see `model::remesh`.
    mesh: MeshSettings {
        /// Cells are about equally long within this normal score, and grow in proportion to the score beyond it.
        even_score: f64 = 1.2,
        /// g: across a gap, cells are equally wide to about this many total vols from the forward, and wider beyond.
        even_distance: f64 = 1.7,
        /// The mesh ends at this normal score, a tail probability of 4e-11.
        last_score: f64 = 6.5,
        /// It ends sooner if the log price is this far out, plus six total vols. A default's mass sits there.
        last_log_price: f64 = 6.0,
        /// The construction gets two prices from each cell within this normal score, and one from the others. Those
        /// hold a large fraction of the tail, which its power laws follow better than a spline in the probability.
        fine_score: f64 = 2.6,
    }

    /// The loss of a quote; see `objective::loss`. Chosen so that real chains stay inside their spreads, a stale quote
    /// is rejected, and a tenth of a spread of noise moves no figure beyond its band.
    quotes: QuoteSettings {
        /// Mids have independent errors if their strikes are this far apart in asinh(ln x / (`spacing_scale` total
        /// vols)).
        spacing_scale: f64 = 1.5,
        independent_spacing: f64 = 0.125,
        /// A quote's error is at least this fraction of the at-the-money price.
        min_error: f64 = 1.5e-4,
        /// This many standard deviations of noise are added in quadrature to the half spread, to give a quote's width.
        noise_width: f64 = 3.0,
        /// R, in variances: a mid has its greatest influence at √(R / 3) standard deviations, and less beyond. The
        /// first is for prices without spreads, whose noise is known less well. R doubles at this many total vols from
        /// the forward, since a curve takes longer to reach a far quote.
        reaches: [f64; 2] = [300.0, 30.0],
        reach_distance: f64 = 2.0,
        /// A call and a put agree if their mids, under parity, differ by at most this fraction of the sum of their half
        /// spreads.
        twin_agreement: f64 = 0.6,
        /// The weight W of the bid-ask penalty, the fourth power A of the residual at which it sets in, and the square
        /// Y of the excess at which its slope is greatest.
        bid_ask_weight: f64 = 200.0,
        bid_ask_onset: f64 = 2.0,
        bid_ask_saturation: f64 = 0.25,
        /// A quote that its maturity's own fit misses by this many widths keeps half of its bid-ask penalty.
        outlier_miss: f64 = 3.0,
    }

    /// The prior on the shape; see `objective::prior`. These are round figures near the best for the withheld wings of
    /// four real chains, whole and cut to a few strikes, under which made-up chains with several modes or with noise
    /// are also recovered.
    prior: PriorSettings {
        /// The default of λ, and the weights b₁ and b₃ of the first and third derivatives against that of the second.
        stiffness: f64 = 0.85,
        slope: f64 = 0.07,
        third_derivative: f64 = 0.04,
        /// z₀: the weight w doubles from the median to this normal score.
        body_score: f64 = 0.4,
        /// The weight w stops falling where the local vol is this multiple of the at-the-money vol.
        widest_vol: f64 = 3.0,
        /// The weight that holds the level of φ where no bid does.
        anchor: f64 = 0.05,
        /// The put wing's slope grows at this rate for each unit of normal score, up to two units.
        put_steepening: f64 = 0.37,
        /// Beyond these normal scores, left and right, a wing's slope fades at this rate for each further unit.
        fading_scores: [f64; 2] = [2.5, 3.0],
        fading: f64 = 4.0,
        /// The call wing's φ is expected to rise by this multiple of the put skew, between these normal scores. The put
        /// skew is the rise of the log vol for each unit of normal score, out to `skew_score`.
        skew_score: f64 = 2.0,
        upturn: f64 = 7.5,
        upturn_scores: [f64; 2] = [0.65, 4.0],
        /// The weights c of the penalty on a tail that is heavier than a power law of these indices, left and right.
        limit_weights: [f64; 2] = [150.0, 20.0],
        tail_indices: [f64; 2] = [1.1, 5.0],
        /// A local vol under this multiple of the at-the-money vol is never penalised, so a flat smile is free at any
        /// vol.
        free_vol: f64 = 1.5,
        /// The same penalty keeps the log of the local vol within this of the at-the-money vol, which limits the depth
        /// of a gap.
        gap_depth: f64 = 9.0,
    }

    /// The estimates of noise and stiffness; see `solver::evidence`. A count is the number of imaginary quotes that
    /// stand for a prior belief. They were chosen with the prior's settings.
    evidence: EvidenceSettings {
        /// Before any quote is seen, a mid errs by this many half spreads.
        mid_error: f64 = 0.3,
        mid_count: f64 = 6.0,
        /// This many are added in quadrature, however smoothly the mids lie.
        min_mid_error: f64 = 0.1,
        /// The weight, in quotes, of the prior belief that there is no extra noise: for prices without spreads, and for
        /// bids and asks. Under 2, the three modes before a central bank's meeting can pass for noise.
        exact_counts: [f64; 2] = [0.8, 2.0],
        /// The extra noise at the start, as a fraction of the vol.
        first_noise: f64 = 0.1,
        /// The other maturities of a table lower one's noise by at most this factor, and by less if it has more than
        /// this many prices. Its stiffness then falls no lower than this multiple of the default.
        max_pooling: f64 = 4.0,
        few_prices: f64 = 15.0,
        pooled_stiffness: f64 = 0.05,
        /// The count for the default stiffness, and the half width in cells of the window for it and the local noise.
        default_count: f64 = 1.0,
        window: f64 = 10.0,
        /// The least stiffness, as a multiple of the default.
        min_stiffness: f64 = 1e-5,
        /// The greatest, which only a large smoothness reaches. The shape is flat by then, and the equations lose their
        /// digits.
        max_stiffness: f64 = 1e4,
        /// In one round the extra noise falls by at most the first factor, and the stiffness by at most the second.
        /// Slower falls take fewer quotes for outliers.
        max_falls: [f64; 2] = [4.0, 10.0],
        /// The estimates have settled when no weight changes by this fraction in a round.
        tolerance: f64 = 0.1,
    }

    /// The terms between maturities; see `objective::links`. Chosen with the prior's settings.
    links: LinkSettings {
        /// The weight k of the term-structure penalty, and the log ratio of maturities under which it stops growing.
        term_structure: f64 = 30.0,
        min_log_time_ratio: f64 = 0.05,
        /// The most by which the log total vol is made to rise from one maturity to the next.
        calendar_margin: f64 = 0.003,
    }

    /// Calendar arbitrage between the quotes; see `conflicts`. These are heuristics.
    conflicts: ConflictSettings {
        /// A maturity's vol is compared with those of this many others.
        neighbours: usize = 6,
        /// A maturity is overruled if it breaks calendar order by this fraction of the vol beyond the spreads, and is
        /// this many times as far from the surrounding vols as the maturity that it conflicts with.
        min_gap: f64 = 0.02,
        outlier_ratio: f64 = 1.5,
        /// Only a gap within this normal score can overrule a whole maturity.
        central_score: f64 = 1.0,
        /// The error of the log vol one normal score away from a bid. It is about this large if an index's skew is
        /// unknown.
        extrapolation_error: f64 = 0.3,
    }

    /// Where an ensemble's draws depart from the posterior; see `ensemble`. They leave the fit alone. Chosen so that
    /// bands of 90% hold about that fraction of the true figures of made-up chains, and of the withheld wings of real
    /// ones.
    ensemble: EnsembleSettings {
        /// A mid errs by at least this many half spreads. What its scatter does not show, it has in common with its
        /// neighbours.
        total_mid_error: f64 = 0.25,
        /// Each quote errs by at least this many half spreads on its own.
        min_quote_error: f64 = 0.17,
        /// The prior's draws are multiplied by these far out, left and right, and go half way to that at this normal
        /// score. Real call wings stray further than the prior expects.
        wing_draws: [f64; 2] = [0.55, 2.6],
        wing_score: f64 = 1.9,
        /// The standard deviations of the logs of the stiffness, which rests on a dozen or more quotes in each window,
        /// and of the tails' limits.
        stiffness_draw: f64 = 0.3,
        limit_draw: f64 = 0.3,
        /// Where the stiffness is under this multiple of the default, the prior's draws keep the size that they have at
        /// it.
        min_stiffness: f64 = 0.03,
    }
}
