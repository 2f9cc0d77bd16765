/* Draws depend on the seed and their number alone, and follow the marginal. */
#include "check.h"

#define DRAWS 20000

static double draws[DRAWS];
static double other[DRAWS];

static size_t matches(void) {
    size_t count = 0;
    for (size_t i = 0; i < DRAWS; i++) {
        count += draws[i] == other[i];
    }
    return count;
}

int main(void) {
    /* Both need more than 32 bits. */
    const uint64_t seed = UINT64_C(0x9000000000000007);
    const uint64_t offset = UINT64_C(1) << 40;
    rnm_marginal *marginal = into_marginal(market_builder(), 0.5);
    CHECK_OK(rnm_marginal_sample(marginal, seed, offset, draws, DRAWS));

    CHECK_OK(rnm_marginal_sample(marginal, seed, offset + 1237, other + 1237, DRAWS - 1237));
    CHECK_OK(rnm_marginal_sample(marginal, seed, offset, other, 1237));
    CHECK(matches() == DRAWS);
    CHECK_OK(rnm_marginal_sample(marginal, (uint32_t)seed, offset, other, DRAWS));
    CHECK(matches() == 0);
    CHECK_OK(rnm_marginal_sample(marginal, seed, 0, other, DRAWS));
    CHECK(matches() == 0);

    CHECK_OK(rnm_uniforms(seed, offset, other, DRAWS));
    double mean = 0.0;
    for (size_t i = 0; i < DRAWS; i++) {
        CHECK(other[i] > 0.0 && other[i] < 1.0);
        mean += draws[i] / DRAWS;
    }
    CHECK_OK(rnm_marginal_quantile(marginal, other, other, DRAWS));
    CHECK(matches() == DRAWS);

    const double standard_error = forward_at(0.5) * sqrt(expm1(VOL * VOL * 0.5) / DRAWS);
    CHECK_NEAR(mean, forward_at(0.5), 4.0 * standard_error);
    rnm_marginal_free(marginal);
    return EXIT_SUCCESS;
}
