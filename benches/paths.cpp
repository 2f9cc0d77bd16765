// Times the calibration of paths to a table of quotes, and one path step against one lognormal draw.
//
//     paths TABLE.csv
#include <cmath>
#include <random>

#include "table.h"
#include "timing.hpp"

static void steps(const char *name, const rnm_surface *surface, const std::vector<double> &times) {
    rnm_paths *paths = nullptr;
    const auto calibrate = [&] {
        rnm_paths_free(paths);
        require(rnm_paths_new(surface, times.data(), times.size(), &paths));
    };
    const double calibration = best_times({calibrate}, 1, 5)[0];

    const size_t count = 1024;
    std::vector<double> prices(count * times.size());
    std::mt19937_64 engine(1);
    std::normal_distribution<double> normal(0.0, 0.2);
    const auto ours = [&] { require(rnm_paths_sample(paths, 1, 0, prices.data(), count)); };
    const auto lognormal = [&] {
        std::generate(prices.begin(), prices.end(), [&] { return std::exp(normal(engine)); });
    };
    const auto best = best_times({ours, lognormal}, prices.size(), 100);
    printf("%-18s%8zu%16.1f%10.1f%15.1f%8.2f\n", name, times.size(), calibration / 1e6, best[0], best[1],
           best[0] / best[1]);
    rnm_paths_free(paths);
}

int main(int count, char **arguments) {
    if (count != 2) {
        fprintf(stderr, "usage: %s TABLE.csv\n", arguments[0]);
        return EXIT_FAILURE;
    }
    rnm_surface *surface = build_table(arguments[1]);
    std::vector<double> quoted(RNM_MAX_MATURITIES);
    size_t maturities = 0;
    require(rnm_surface_maturities(surface, quoted.data(), quoted.size(), &maturities));
    quoted.resize(maturities);
    std::vector<double> even(252);
    for (size_t i = 0; i < even.size(); i++) {
        even[i] = quoted.back() * (static_cast<double>(i + 1) / static_cast<double>(even.size()));
    }
    printf("%-18s%8s%16s%10s%15s%8s\n", "paths at", "times", "calibration ms", "step ns", "lognormal ns",
           "ratio");
    steps("quoted maturities", surface, quoted);
    steps("even times", surface, even);
    rnm_surface_free(surface);
}
