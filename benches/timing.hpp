// Times several implementations alternately in one process, so that a busy machine slows them all alike.
#ifndef RNM_BENCHES_TIMING_HPP
#define RNM_BENCHES_TIMING_HPP

#include <algorithm>
#include <chrono>
#include <functional>
#include <limits>
#include <vector>

// The best time of each implementation over the rounds, in nanoseconds per item.
inline std::vector<double> best_times(const std::vector<std::function<void()>> &candidates, size_t items,
                                      int rounds) {
    std::vector<double> best(candidates.size(), std::numeric_limits<double>::infinity());
    for (int round = 0; round < rounds; round++) {
        for (size_t candidate = 0; candidate < candidates.size(); candidate++) {
            const auto start = std::chrono::steady_clock::now();
            candidates[candidate]();
            const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
            best[candidate] = std::min(best[candidate], time.count() / static_cast<double>(items));
        }
    }
    return best;
}

#endif
