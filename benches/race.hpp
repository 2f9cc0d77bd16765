// Times rivals in turns within one process, so that a busy machine slows all alike.
#ifndef RNM_BENCHES_RACE_HPP
#define RNM_BENCHES_RACE_HPP

#include <algorithm>
#include <chrono>
#include <functional>
#include <limits>
#include <vector>

// The best time of each rival over the rounds, in nanoseconds for each of `items`.
inline std::vector<double> race(const std::vector<std::function<void()>> &rivals, size_t items, int rounds) {
    std::vector<double> best(rivals.size(), std::numeric_limits<double>::infinity());
    for (int round = 0; round < rounds; round++) {
        for (size_t rival = 0; rival < rivals.size(); rival++) {
            const auto start = std::chrono::steady_clock::now();
            rivals[rival]();
            const std::chrono::duration<double, std::nano> time = std::chrono::steady_clock::now() - start;
            best[rival] = std::min(best[rival], time.count() / static_cast<double>(items));
        }
    }
    return best;
}

#endif
