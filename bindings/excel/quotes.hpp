// Passes a range of quotes, and the related arguments, to the library's reader.
#pragma once

#include "range.hpp"
#include "rnm.hpp"

namespace addin {

/// Each method ignores a blank argument. If the reader rejects something, the error names the cell.
class Quotes {
  public:
    /// `options` are rows of a name and its value, or a text such as "as_of=2026-01-30; root=SPX".
    Quotes(const Range &quotes, const Range &options);

    /// Sets an option from a one-cell argument. `value`, if given, replaces the cell's text.
    void set(const std::string &option, const Range &argument, const std::optional<std::string> &value = {});
    /// Sets the rate from one cell, or from two columns of maturities and zero rates.
    void set_rate(const Range &argument);

    /// `purpose` is "fit" or "build".
    rnm::Builder read(const char *purpose) const;

  private:
    using Options = std::vector<std::pair<std::string, std::string>>;

    void add(const std::string &option, const std::string &value, const Range &source, std::size_t row,
             std::optional<std::size_t> column);
    void require_unset(const std::string &option, const Range &argument) const;
    bool has(const std::string &option) const;
    std::size_t first_row() const;
    rnm::Reader reader(const char *purpose) const;

    const Range &quotes_;
    Options options_;
};

} // namespace addin
