/* Tests each risk measure against its formula, on the Black-Scholes fixture. */
#include "check.h"

static double field(table_function table, const rnm_marginal *marginal, int32_t column) {
    double out = 0.0;
    size_t count = 0;
    CHECK_OK(table(marginal, column, &out, 1, &count));
    CHECK(count == 1);
    return out;
}

int main(void) {
    rnm_marginal *marginal = into_marginal(market_builder(), 0.5);
    const double forward = forward_at(0.5);
    const double discount = exp(-RATE * 0.5);
    const double variance = VOL * VOL * 0.5;
    const double above = normal_cdf(black_d2(0.5, 100.0));
    const double mean_above = forward * normal_cdf(black_d2(0.5, 100.0) + sqrt(variance));

    const double lower[] = {100.0, 100.0, NAN};
    double upper[] = {INFINITY, 90.0, 1.0};
    double out[3];
    CHECK_OK(rnm_marginal_probability(marginal, lower, upper, out, 3));
    CHECK_NEAR(out[0], above, 1e-3);
    CHECK(out[1] == 0.0 && isnan(out[2]));
    CHECK_OK(rnm_marginal_partial_expectation(marginal, lower, upper, upper, 3));
    CHECK_NEAR(upper[0], mean_above, 0.1);

    CHECK_NEAR(at(rnm_marginal_digital_call, marginal, 100.0), discount * above, 1e-3);
    CHECK_NEAR(at(rnm_marginal_digital_put, marginal, 100.0), discount * (1.0 - above), 1e-3);
    CHECK_NEAR(at(rnm_marginal_right_shortfall, marginal, above), mean_above / above, 1e-3);
    CHECK_NEAR(at(rnm_marginal_left_shortfall, marginal, 1.0 - above), (forward - mean_above) / (1.0 - above),
               1e-3);
    CHECK(isnan(at(rnm_marginal_left_shortfall, marginal, 1.5)));
    CHECK_NEAR(at(rnm_marginal_moment, marginal, 2.0), exp(variance), 1e-4);

    CHECK_OK(rnm_marginal_variance_swap(marginal, out));
    CHECK_NEAR(out[0], VOL * VOL, 1e-4);
    CHECK_NEAR(field(rnm_marginal_log_return, marginal, RNM_LOG_RETURN_MEAN), -0.5 * variance, 1e-4);
    CHECK_NEAR(field(rnm_marginal_log_return, marginal, RNM_LOG_RETURN_VARIANCE), variance, 1e-4);
    CHECK_NEAR(field(rnm_marginal_log_return, marginal, RNM_LOG_RETURN_SKEWNESS), 0.0, 0.05);
    CHECK_NEAR(field(rnm_marginal_log_return, marginal, RNM_LOG_RETURN_KURTOSIS), 3.0, 0.2);

    const double index = field(rnm_marginal_right_tail, marginal, RNM_TAIL_INDEX);
    CHECK(isinf(at(rnm_marginal_moment, marginal, index)));
    CHECK_NEAR(field(rnm_marginal_wing_slopes, marginal, RNM_WING_SLOPE_RIGHT),
               2.0 - 4.0 * (sqrt(index * (index - 1.0)) - (index - 1.0)), 1e-12);

    const double strikes[] = {90.0, 110.0, 100.0};
    const double values[] = {0.0, 20.0, 0.0};
    CHECK_OK(rnm_marginal_payoff(marginal, strikes, values, 2, 0.0, 0.0, out));
    CHECK_NEAR(out[0], black_price(RNM_CALL, 0.5, 90.0) - black_price(RNM_CALL, 0.5, 110.0), 1e-11);
    CHECK_FAILS(rnm_marginal_payoff(marginal, strikes, values, 3, 0.0, 0.0, out), RNM_INVALID_ARGUMENT,
                "strike 100");

    double weights[2];
    CHECK_OK(rnm_marginal_discretise(marginal, out, weights, 2));
    CHECK(weights[0] == 0.5 && weights[1] == 0.5);
    CHECK_NEAR(out[0], 2.0 * forward * normal_cdf(-sqrt(variance)), 1e-2);
    rnm_marginal_free(marginal);
    return EXIT_SUCCESS;
}
