// Parses cells that hold a keyword, a date or a tenor.
#pragma once

#include "range.hpp"
#include "rnm.hpp"

namespace addin {

/// The letters of a text in lower case, so that "Digital call" and "digital_call" compare equal.
std::string lowercase_letters(const std::string &text);

/// Whether the first row is a header: it starts with two text cells and does not end in a number. A data row
/// that starts with dates or tenors does end in one.
bool has_header(const Range &range);

rnm::OptionKind kind_at(const Range &range, std::size_t row, std::size_t column);
rnm::Payoff payoff_at(const Range &range, std::size_t row, std::size_t column);
rnm::Greek greek_at(const Range &range, std::size_t row, std::size_t column);

/// A signed delta, or 0 for the word ATM.
double delta_at(const Range &range, std::size_t row, std::size_t column);

/// From words such as "spot, premium-adjusted".
rnm::DeltaConvention convention_at(const Range &range, std::size_t row, std::size_t column);

/// For a surface or a builder: whether the day of its quotes is known.
template <class Owner> bool is_dated(const Owner &owner) { return !owner.label(0).date.empty(); }

/// The maturity in years, from a cell that holds years, a tenor or a date.
double maturity_at(const rnm::Surface &surface, const Range &range, std::size_t row, std::size_t column);
/// The same for all cells, row by row, skipping blank ones.
std::vector<double> maturities_of(const rnm::Surface &surface, const Range &range);

} // namespace addin
