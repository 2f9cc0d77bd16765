// The header serves C++11, and threads share a surface, racing for its first marginal.
#include <thread>
#include <vector>

#include "check.h"

int main() {
    constexpr size_t thread_count = 8;
    constexpr size_t share = 1001;
    constexpr uint64_t seed = 7;
    rnm_builder *builder = market_builder();
    rnm_surface *surface = nullptr;
    CHECK_OK(rnm_builder_build(builder, &surface));

    std::vector<double> draws(thread_count * share);
    std::vector<std::thread> threads;
    threads.reserve(thread_count);
    for (size_t offset = 0; offset < draws.size(); offset += share) {
        threads.emplace_back([&draws, surface, offset] {
            rnm_marginal *marginal = nullptr;
            CHECK_OK(rnm_surface_marginal(surface, 1.0, &marginal));
            CHECK_OK(rnm_marginal_sample(marginal, seed, offset, &draws[offset], share));
            rnm_marginal_free(marginal);
        });
    }
    for (std::thread &thread : threads) {
        thread.join();
    }
    rnm_surface_free(surface);

    rnm_marginal *marginal = into_marginal(builder, 1.0);
    std::vector<double> expected(draws.size());
    CHECK_OK(rnm_marginal_sample(marginal, seed, 0, expected.data(), expected.size()));
    CHECK(draws == expected);
    rnm_marginal_free(marginal);
    return EXIT_SUCCESS;
}
