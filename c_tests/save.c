/* Tests that a loaded surface gives the same draws as the original, and that bad bytes or buffers are
 * refused. */
#include "check.h"

static void draw(const rnm_surface *surface, uint64_t offset, double *out, size_t count) {
    rnm_marginal *marginal = NULL;
    CHECK_OK(rnm_surface_marginal(surface, 0.25, &marginal));
    CHECK_OK(rnm_marginal_sample(marginal, 1, offset, out, count));
    rnm_marginal_free(marginal);
}

/* On every platform, the checked-in file gives the draw that it gave where it was saved. */
static void check_version_1(void) {
    rnm_surface *surface = load_file("tests/saved/version-1.rnm");
    double first = 0.0;
    draw(surface, 0, &first, 1);
    CHECK(first == 4978.062089028271);
    rnm_surface_free(surface);
}

int main(void) {
    check_version_1();
    rnm_builder *builder = market_builder();
    rnm_surface *surface = NULL;
    rnm_surface *loaded = NULL;
    CHECK_OK(rnm_builder_build(builder, &surface));
    rnm_builder_free(builder);

    size_t size = 0;
    size_t written = 0;
    CHECK_OK(rnm_surface_save(surface, NULL, 0, &size));
    uint8_t *bytes = calloc(size + 1, 1);
    CHECK(bytes != NULL);
    CHECK_FAILS(rnm_surface_save(surface, bytes, size - 1, &written), RNM_INVALID_ARGUMENT, "capacity");
    CHECK_FAILS(rnm_surface_save(surface, bytes, size, (void *)bytes), RNM_INVALID_ARGUMENT, "overlap");
    CHECK(written == 0 && bytes[0] == 0);
    CHECK_OK(rnm_surface_save(surface, bytes, size + 1, &written));
    CHECK(written == size && bytes[size] == 0);

    CHECK_FAILS(rnm_surface_load(bytes, size - 1, &loaded), RNM_INVALID_ARGUMENT, "truncated");
    CHECK_FAILS(rnm_surface_load(bytes, size + 1, &loaded), RNM_INVALID_ARGUMENT, "trailing");
    bytes[size / 2] ^= 1U;
    CHECK_FAILS(rnm_surface_load(bytes, size, &loaded), RNM_INVALID_ARGUMENT, "checksum");
    bytes[size / 2] ^= 1U;
    CHECK_OK(rnm_surface_load(bytes, size, &loaded));
    free(bytes);

    double whole[100];
    double half[50];
    draw(surface, 0, whole, LENGTH(whole));
    draw(loaded, 50, half, LENGTH(half));
    for (size_t i = 0; i < LENGTH(half); i++) {
        CHECK(half[i] == whole[50 + i]);
    }
    CHECK(certified(loaded, RNM_CERTIFICATE_HOLDS) == 1.0);
    rnm_surface_free(loaded);
    rnm_surface_free(surface);
    return EXIT_SUCCESS;
}
