// Tests that the header compiles as C++11, and that threads can share a builder, a surface and a marginal.
#include <string>
#include <thread>
#include <vector>

#include "check.h"

int main() {
    constexpr size_t thread_count = 8;
    constexpr size_t per_thread = 1001;
    constexpr uint64_t seed = 7;
    rnm_builder *builder = market_builder();
    rnm_surface *surface = nullptr;
    CHECK_OK(rnm_builder_build(builder, &surface));

    // A surface of its own, so that the threads race for the first marginal of the other.
    rnm_marginal *marginal = into_marginal(market_builder(), 1.0);
    std::vector<double> levels(thread_count * per_thread);
    std::vector<double> draws(thread_count * per_thread);
    std::vector<std::thread> threads;
    threads.reserve(thread_count);
    for (size_t offset = 0; offset < draws.size(); offset += per_thread) {
        threads.emplace_back([&, offset] {
            rnm_marginal *own = nullptr;
            CHECK_OK(rnm_surface_marginal(surface, 1.0, &own));
            CHECK_OK(rnm_marginal_sample(own, seed, offset, &draws[offset], per_thread));
            rnm_marginal_free(own);
            CHECK(certified(surface, RNM_CERTIFICATE_HOLDS) == 1.0);

            rnm_surface *rebuilt = nullptr;
            CHECK_OK(rnm_builder_build(builder, &rebuilt));
            rnm_surface_free(rebuilt);

            // Each thread fails with its own message, between its uses of the common marginal.
            const std::string words = "no column " + std::to_string(offset + per_thread);
            for (int round = 0; round < 50; round++) {
                size_t count = 0;
                CHECK_OK(rnm_marginal_cdf(marginal, &draws[offset], &levels[offset], per_thread));
                CHECK_FAILS(rnm_marginal_atoms(marginal, static_cast<int32_t>(offset + per_thread), nullptr,
                                               0, &count),
                            RNM_INVALID_ARGUMENT, words.c_str());
            }
        });
    }
    for (std::thread &thread : threads) {
        thread.join();
    }
    rnm_surface_free(surface);
    rnm_builder_free(builder);

    std::vector<double> expected(draws.size());
    CHECK_OK(rnm_marginal_sample(marginal, seed, 0, expected.data(), expected.size()));
    CHECK(draws == expected);
    CHECK_OK(rnm_marginal_cdf(marginal, draws.data(), expected.data(), expected.size()));
    CHECK(levels == expected);
    rnm_marginal_free(marginal);
    return EXIT_SUCCESS;
}
