// Worksheet functions that draw random prices and paths. None is volatile: the same seed gives the same
// draws.
#include "function.hpp"
#include "text_cells.hpp"
#include "wizard.hpp"

namespace addin {
namespace {

constexpr Parameter seed{"seed", "Optional. A whole number that seeds the random draws; 0 by default."};
constexpr Parameter offset{"offset",
                           "Optional. How many draws or paths to skip from the start of the random stream."};

/// Samples with the arguments count, seed and offset, which come third to fifth.
template <class Sampler>
Output draws(const Sampler &sampler, std::size_t columns, const Arguments &arguments) {
    Output out = std::make_unique<Result>(arguments[2].whole_number(), columns);
    std::vector<double> prices(out->rows() * columns);
    sampler.sample(arguments[3].whole_number(0), arguments[4].whole_number(0), prices);
    for (const double price : prices) {
        out->add(price);
    }
    return out;
}

Output paths(const Arguments &arguments) {
    const rnm::Surface surface = surface_of(arguments[0]);
    const std::vector<double> times = maturities_of(surface, arguments[1]);
    return draws(rnm::Paths(surface, times), times.size(), arguments);
}

} // namespace

SHEET_FUNCTION(SAMPLE, 5, "A column of prices drawn from the distribution.",
               {handle_parameter, maturity_parameter, {"count", "The number of draws."}, seed, offset},
               [](const Arguments &arguments) { return draws(marginal_of(arguments), 1, arguments); })
SHEET_FUNCTION(PATHS, 5,
               "Martingale paths through the distributions: a row for each path and a column for each time.",
               {handle_parameter,
                {"times",
                 "Increasing dates, tenors or years, up to the last quoted maturity or the horizon."},
                {"count", "The number of paths."},
                seed,
                offset},
               skipped_in_wizard(paths))

} // namespace addin
