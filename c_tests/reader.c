/* Tests that a file and the same table as cells give the same Black-Scholes surface, and that an error says
 * where the problem is and how to fix it. */
#include "check.h"

static const char file[] = "expiry,strike,iv\n2026-04-13,90,0.2\n2026-04-13,100,0.2\n2026-04-13,110,0.2\n";

/* 73 days. */
#define MATURITY 0.2

static rnm_status read_text(const rnm_reader *reader, const char *text, rnm_builder **out) {
    return rnm_reader_read(reader, (const uint8_t *)text, strlen(text), out);
}

static int has_note(const rnm_builder *builder, int32_t kind, const char *words) {
    char notes[2048];
    size_t size = 0;
    CHECK_OK(rnm_builder_notes(builder, kind, notes, sizeof notes, &size));
    CHECK(size == strlen(notes) + 1);
    return strstr(notes, words) != NULL;
}

static void check_market(rnm_builder *builder) {
    rnm_marginal *marginal = into_marginal(builder, MATURITY);
    CHECK_NEAR(at(rnm_marginal_call, marginal, 110.0), black_price(RNM_CALL, MATURITY, 110.0), 1e-12);
    rnm_marginal_free(marginal);
}

int main(void) {
    rnm_reader *reader = NULL;
    rnm_builder *builder = NULL;
    rnm_surface *surface = NULL;
    CHECK_OK(rnm_reader_new(&reader));
    CHECK_FAILS(rnm_reader_set(reader, "sport", "100"), RNM_INVALID_ARGUMENT, "no option \"sport\"");
    CHECK_FAILS(rnm_reader_set(reader, "spot", "-1"), RNM_INVALID_ARGUMENT, "`spot`");
    CHECK_FAILS(rnm_reader_set(reader, "root", "\xff"), RNM_INVALID_ARGUMENT, "UTF-8");
    CHECK_FAILS(read_text(reader, file, &builder), RNM_INVALID_ARGUMENT, "`as_of`");
    CHECK(rnm_last_error_detail(RNM_ERROR_CAUSE) == RNM_CAUSE_MISSING_FACT);

    CHECK_OK(rnm_reader_set(reader, "as-of", "2026-01-30"));
    CHECK_OK(read_text(reader, file, &builder));
    CHECK_FAILS(rnm_builder_build(builder, &surface), RNM_INVALID_ARGUMENT, "give `spot` and `rate`");
    CHECK_OK(rnm_builder_set_rates(builder, SPOT, RATE, YIELD));
    check_market(builder);

    CHECK_OK(rnm_reader_set(reader, "spot", "100"));
    CHECK_OK(rnm_reader_set(reader, "rate", "3%"));
    CHECK_OK(rnm_reader_set(reader, "dividend_yield", "0.01"));
    CHECK_OK(read_text(reader, file, &builder));
    CHECK(has_note(builder, RNM_NOTES_PLAIN, "3 quotes") && !has_note(builder, RNM_NOTES_DOUBTS, " "));
    check_market(builder);

    /* 46125 is a spreadsheet's 2026-04-13. */
    const char *texts[] = {"expiry", "strike", "iv", "2026-04-13", NULL, "20%", NULL, NULL, NULL};
    const double numbers[] = {NAN, NAN, NAN, NAN, 100.0, NAN, 46125.0, 110.0, VOL};
    CHECK_OK(rnm_reader_read_cells(reader, texts, numbers, 3, 3, &builder));
    check_market(builder);
    texts[7] = "-110";
    CHECK_OK(rnm_reader_set(reader, "first_row", "11"));
    CHECK_FAILS(rnm_reader_read_cells(reader, texts, numbers, 3, 3, &builder), RNM_INVALID_ARGUMENT,
                "row 13");
    CHECK(rnm_last_error_detail(RNM_ERROR_LINE) == 13.0);

    CHECK_OK(rnm_reader_set(reader, "rate", "3"));
    CHECK_FAILS(read_text(reader, file, &builder), RNM_INVALID_ARGUMENT, "rates are fractions");
    CHECK_OK(rnm_reader_set(reader, "lenient", "true"));
    CHECK_OK(read_text(reader, file, &builder));
    rnm_reader_free(reader);
    CHECK(has_note(builder, RNM_NOTES_DOUBTS, "rates are fractions"));
    rnm_builder_free(builder);
    return EXIT_SUCCESS;
}
