/* Tests that the tables of pieces, atoms and tails describe the same distribution as the pdf and cdf, and
 * that the tail settings take effect. */
#include "check.h"

#define MAX_ROWS 256

static void maturities_come_sorted(void) {
    rnm_builder *builder = market_builder();
    rnm_surface *surface = NULL;
    CHECK_OK(rnm_builder_set_forward(builder, 0.75, SPOT, 1.0));
    CHECK_OK(rnm_builder_build(builder, &surface));

    double maturities[] = {-1.0, -1.0, -1.0};
    size_t count = 99;
    CHECK_FAILS(rnm_surface_maturities(surface, maturities, 1, &count), RNM_INVALID_ARGUMENT, "2 rows");
    CHECK(count == 99 && maturities[0] == -1.0);
    CHECK_OK(rnm_surface_maturities(surface, NULL, 0, &count));
    CHECK(count == 2);
    CHECK_OK(rnm_surface_maturities(surface, maturities, LENGTH(maturities), &count));
    CHECK(count == 2 && maturities[0] == 0.5 && maturities[1] == 1.0 && maturities[2] == -1.0);
    rnm_surface_free(surface);
    rnm_builder_free(builder);
}

static size_t rows(table_function table, const rnm_marginal *marginal) {
    size_t count = 0;
    CHECK_OK(table(marginal, 0, NULL, 0, &count));
    return count;
}

/* A cell of a table that has one row. */
static double field(table_function table, const rnm_marginal *marginal, int32_t column) {
    double value = 0.0;
    size_t count = 0;
    CHECK_OK(table(marginal, column, &value, 1, &count));
    CHECK(count == 1);
    return value;
}

/* The header's formula for the mass beyond x; `side` is -1 for the left tail and 1 for the right. */
static double tail_mass(table_function tail, double side, const rnm_marginal *marginal, double x) {
    const double r =
        1.0 + (x - field(tail, marginal, RNM_TAIL_ANCHOR)) / field(tail, marginal, RNM_TAIL_SCALE);
    return field(tail, marginal, RNM_TAIL_MASS) * pow(r, -side * field(tail, marginal, RNM_TAIL_INDEX));
}

static void pieces_and_tails_make_up_the_distribution(void) {
    rnm_marginal *marginal = into_marginal(market_builder(), 1.0);
    double lower[MAX_ROWS];
    double upper[MAX_ROWS];
    double density[MAX_ROWS];
    size_t count = 0;
    CHECK_OK(rnm_marginal_pieces(marginal, RNM_PIECE_LOWER, lower, MAX_ROWS, &count));
    CHECK_OK(rnm_marginal_pieces(marginal, RNM_PIECE_UPPER, upper, MAX_ROWS, &count));
    CHECK_OK(rnm_marginal_pieces(marginal, RNM_PIECE_DENSITY, density, MAX_ROWS, &count));
    CHECK(count == rows(rnm_marginal_pieces, marginal) && rows(rnm_marginal_atoms, marginal) == 0);

    double edge = field(rnm_marginal_left_tail, marginal, RNM_TAIL_ANCHOR);
    double mass = field(rnm_marginal_left_tail, marginal, RNM_TAIL_MASS);
    for (size_t i = 0; i < count; i++) {
        CHECK(lower[i] == edge);
        CHECK_NEAR(at(rnm_marginal_pdf, marginal, edge), density[i], 1e-15);
        mass += density[i] * (upper[i] - lower[i]);
        edge = upper[i];
    }
    CHECK(edge == field(rnm_marginal_right_tail, marginal, RNM_TAIL_ANCHOR));
    CHECK_NEAR(mass + field(rnm_marginal_right_tail, marginal, RNM_TAIL_MASS), 1.0, 1e-14);
    const double low = 0.8 * lower[0];
    const double high = 1.2 * edge;
    CHECK_NEAR(tail_mass(rnm_marginal_left_tail, -1.0, marginal, low) / at(rnm_marginal_cdf, marginal, low),
               1.0, 1e-12);
    CHECK_NEAR(tail_mass(rnm_marginal_right_tail, 1.0, marginal, high) / at(rnm_marginal_sf, marginal, high),
               1.0, 1e-12);
    rnm_marginal_free(marginal);
}

/* With no time value at the forward, all the mass is there. */
static void a_vol_of_zero_is_one_atom(void) {
    const double strikes[] = {90.0, 100.0, 110.0};
    const double vols[] = {0.0, 0.0, 0.0};
    rnm_builder *builder = NULL;
    CHECK_OK(rnm_builder_new(&builder));
    CHECK_OK(rnm_builder_set_forward(builder, 1.0, 100.0, 1.0));
    CHECK_OK(rnm_builder_add_vols(builder, 1.0, strikes, vols, LENGTH(strikes)));
    rnm_marginal *marginal = into_marginal(builder, 1.0);
    CHECK_NEAR(field(rnm_marginal_atoms, marginal, RNM_ATOM_LOCATION), 100.0, 1e-12);
    CHECK_NEAR(field(rnm_marginal_atoms, marginal, RNM_ATOM_MASS), 1.0, 1e-15);
    CHECK(rows(rnm_marginal_left_tail, marginal) == 0 && rows(rnm_marginal_right_tail, marginal) == 0);
    rnm_marginal_free(marginal);
}

typedef struct {
    int shifted;
    double index;
    /* The density at the anchor over the density just before it. */
    double step;
} tail_shape;

static tail_shape right_tail_with(int32_t anchored, double cap) {
    rnm_builder *builder = market_builder();
    CHECK_OK(rnm_builder_set_anchored_tail(builder, anchored));
    CHECK_OK(rnm_builder_set_max_anchored_index(builder, cap));
    rnm_marginal *marginal = into_marginal(builder, 1.0);
    const double anchor = field(rnm_marginal_right_tail, marginal, RNM_TAIL_ANCHOR);
    tail_shape shape;
    shape.shifted = field(rnm_marginal_right_tail, marginal, RNM_TAIL_SCALE) != anchor;
    shape.index = field(rnm_marginal_right_tail, marginal, RNM_TAIL_INDEX);
    shape.step =
        at(rnm_marginal_pdf, marginal, anchor) / at(rnm_marginal_pdf, marginal, nextafter(anchor, 0.0));
    rnm_marginal_free(marginal);
    return shape;
}

static void options_shape_the_right_tail(void) {
    const tail_shape plain = right_tail_with(0, INFINITY);
    const tail_shape anchored = right_tail_with(1, INFINITY);
    CHECK(!plain.shifted && fabs(plain.step - 1.0) > 1e-3);
    CHECK(anchored.shifted && fabs(anchored.step - 1.0) < 1e-12);
    CHECK(right_tail_with(1, 1.01 * anchored.index).index == anchored.index);
    CHECK(right_tail_with(1, 0.99 * anchored.index).index == plain.index);
}

int main(void) {
    maturities_come_sorted();
    pieces_and_tails_make_up_the_distribution();
    a_vol_of_zero_is_one_atom();
    options_shape_the_right_tail();
    return EXIT_SUCCESS;
}
