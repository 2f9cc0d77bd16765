/* Tests that bad market data gets a status and a message, and leaves the handles unchanged. */
#include "check.h"

static void the_last_error_behaves_like_snprintf(void) {
    char text[] = "untouched";
    CHECK(rnm_last_error(text, 0) == 0 && strcmp(text, "untouched") == 0);
    CHECK(rnm_last_error(text, sizeof text) == 0 && text[0] == '\0');

    const char *expected = "`out` is null";
    CHECK_FAILS(rnm_builder_new(NULL), RNM_NULL_POINTER, expected);
    CHECK_OK(rnm_uniforms(0, 0, NULL, 0));
    CHECK(rnm_last_error(NULL, 0) == strlen(expected) && rnm_last_error(NULL, 64) == strlen(expected));
    CHECK(rnm_last_error(text, 6) == strlen(expected) && strcmp(text, "`out`") == 0 && text[6] == 'h');
    CHECK(rnm_last_error(text, 1) == strlen(expected) && text[0] == '\0');
}

static void statuses_keep_their_numbers_and_names(void) {
    const char *names[] = {"RNM_OK",    "RNM_NULL_POINTER", "RNM_INVALID_ARGUMENT", "RNM_ARBITRAGE",
                           "RNM_LIMIT", "RNM_NUMERICAL",    "RNM_INTERNAL",         "unknown"};
    for (size_t i = 0; i < LENGTH(names); i++) {
        CHECK(strcmp(rnm_status_name((rnm_status)i), names[i]) == 0);
    }
    CHECK(strcmp(rnm_status_name(-1), "unknown") == 0);
}

static void a_refused_call_leaves_the_builder_as_it_was(void) {
    rnm_builder *builder = market_builder();
    const rnm_status invalid = RNM_INVALID_ARGUMENT;
    /* The first quote of each pair is well formed, and would be an arbitrage if it were kept. */
    const double strikes[] = {101.0, 103.0};
    const double bad_strikes[] = {101.0, -5.0};
    const double values[] = {0.9, 0.9};
    const double bad_values[] = {0.9, NAN};
    CHECK_FAILS(rnm_builder_add_vols(builder, 1.0, strikes, bad_values, 2), invalid, "strike 103");
    CHECK_FAILS(rnm_builder_add_vols(builder, 1.0, bad_strikes, values, 2), invalid, "quote 2 of 2");
    CHECK_FAILS(rnm_builder_add_vols(builder, 0.0, strikes, values, 2), invalid, "maturity");
    CHECK_FAILS(rnm_builder_add_prices(builder, 1.0, RNM_PUT, strikes, bad_values, 2), invalid, "put price");
    CHECK_FAILS(rnm_builder_add_prices(builder, 1.0, 2, strikes, values, 2), invalid, "`kind`");
    CHECK_FAILS(rnm_builder_set_rates(builder, 50.0, NAN, 0.0), invalid, "rate");
    CHECK_FAILS(rnm_builder_set_forward(builder, 1.0, 50.0, 0.0), invalid, "discount");
    CHECK_FAILS(rnm_builder_set_anchored_tail(builder, -1), invalid, "`enabled`");
    CHECK_FAILS(rnm_builder_set_max_anchored_index(builder, 1.0), invalid, "above 1");
    CHECK_FAILS(rnm_builder_set_max_anchored_index(builder, NAN), invalid, "NaN");

    rnm_marginal *marginal = into_marginal(builder, 1.0);
    rnm_marginal *expected = into_marginal(market_builder(), 1.0);
    CHECK(at(rnm_marginal_call, marginal, 101.0) == at(rnm_marginal_call, expected, 101.0));
    CHECK(at(rnm_marginal_call, marginal, 200.0) == at(rnm_marginal_call, expected, 200.0));
    rnm_marginal_free(expected);
    rnm_marginal_free(marginal);
}

static void a_failure_nulls_the_output_handle(void) {
    rnm_builder *builder = market_builder();
    rnm_surface *kept = NULL;
    rnm_marginal *first = NULL;
    CHECK_OK(rnm_builder_build(builder, &kept));
    CHECK_OK(rnm_surface_marginal(kept, nextafter(0.5, 1.0), &first));

    rnm_marginal *marginal = first;
    CHECK_FAILS(rnm_surface_marginal(kept, 1.25, &marginal), RNM_INVALID_ARGUMENT, "maturity, 1.0");
    CHECK(marginal == NULL);
    marginal = first;
    CHECK_FAILS(rnm_surface_marginal(NULL, 0.5, &marginal), RNM_NULL_POINTER, "`surface`");
    CHECK(marginal == NULL);

    const double strike = 101.0;
    const double vol = 0.9;
    rnm_surface *surface = kept;
    CHECK_OK(rnm_builder_add_vols(builder, 1.0, &strike, &vol, 1));
    CHECK_FAILS(rnm_builder_build(builder, &surface), RNM_ARBITRAGE, "101");
    CHECK(surface == NULL);
    surface = kept;
    CHECK_FAILS(rnm_builder_build(NULL, &surface), RNM_NULL_POINTER, "`builder`");
    CHECK(surface == NULL);
    rnm_marginal_free(first);
    rnm_surface_free(kept);
    rnm_builder_free(builder);
}

static void an_incomplete_builder_is_refused(void) {
    const double strike = 100.0;
    const double vol = VOL;
    rnm_builder *builder = NULL;
    rnm_surface *surface = NULL;
    CHECK_OK(rnm_builder_new(&builder));
    CHECK_FAILS(rnm_builder_build(builder, &surface), RNM_INVALID_ARGUMENT, "quotes");
    CHECK_OK(rnm_builder_add_vols(builder, 0.25, &strike, &vol, 1));
    CHECK_FAILS(rnm_builder_build(builder, &surface), RNM_INVALID_ARGUMENT, "forward");
    rnm_builder_free(builder);
}

int main(void) {
    the_last_error_behaves_like_snprintf();
    statuses_keep_their_numbers_and_names();
    a_refused_call_leaves_the_builder_as_it_was();
    a_failure_nulls_the_output_handle();
    an_incomplete_builder_is_refused();
    CHECK(strchr(rnm_version(), '.') != NULL);
    return EXIT_SUCCESS;
}
