// From a range of quotes, as people keep them, to a builder.
#pragma once

#include "range.hpp"
#include "rnm.hpp"

namespace addin {

/// Reads a table with a header, or a matrix with strikes down and maturities across. The `rate`
/// discounts the forwards that come without a discount.
void add_quotes(rnm::Builder &builder, const Range &quotes, std::optional<double> rate);

/// A maturity in years. Refuses what must be a date or a number of days.
double maturity_at(const Range &range, std::size_t row, std::size_t column);

} // namespace addin
