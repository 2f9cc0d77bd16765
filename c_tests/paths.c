/* Tests each path function on the Black-Scholes fixture. */
#include "check.h"

int main(void) {
    const double times[] = {0.25, 1.0};
    rnm_builder *builder = market_builder();
    rnm_surface *surface = NULL;
    rnm_paths *paths = NULL;
    CHECK_OK(rnm_builder_build(builder, &surface));
    CHECK_OK(rnm_paths_new(surface, times, 2, &paths));
    rnm_surface_free(surface);
    rnm_builder_free(builder);

    size_t count = 0;
    double ends[2];
    CHECK_OK(rnm_paths_dimension(paths, &count));
    CHECK(count == 3);
    CHECK_OK(rnm_paths_calibrations(paths, RNM_CALIBRATION_END, ends, 2, &count));
    CHECK(count == 2 && ends[0] == 0.5 && ends[1] == 1.0);

    const double normals[] = {0.0, 0.0, 0.0};
    const double uniforms[] = {0.5, 0.5, 0.5};
    double path[2];
    CHECK_OK(rnm_paths_map_normals(paths, normals, path, 1));
    CHECK_NEAR(path[1], forward_at(1.0) * exp(-0.5 * VOL * VOL), 0.3);
    CHECK_OK(rnm_paths_map_uniforms(paths, uniforms, path, 1));
    CHECK_NEAR(path[0], forward_at(0.25) * exp(-0.125 * VOL * VOL), 0.3);

    double rows[5][2];
    CHECK_OK(rnm_paths_sample(paths, 9, 0, rows[0], 5));
    CHECK_OK(rnm_paths_sample(paths, 9, 3, path, 1));
    CHECK(path[0] == rows[3][0] && path[1] == rows[3][1] && path[1] != rows[4][1]);
    rnm_paths_free(paths);
    return EXIT_SUCCESS;
}
