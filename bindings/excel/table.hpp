// Converts the library's tables to Excel grids with a header row.
#pragma once

#include <functional>
#include <string>
#include <vector>

#include "result.hpp"
#include "rnm.hpp"
#include "text_cells.hpp"

namespace addin {

struct Column {
    Column(const char *name, std::optional<std::int32_t> enumeration = {})
        : name(name), enumeration(enumeration) {}
    const char *name;
    /// One of RNM_NAMES_, if the values are shown by their names.
    std::optional<std::int32_t> enumeration;
    bool is_flag = false;
    /// Whether the values are row numbers, which count from 0 in the library and from 1 on a sheet.
    bool is_row = false;
};

inline Column flag_column(const char *name) {
    Column column(name);
    column.is_flag = true;
    return column;
}

inline Column row_column(const char *name) {
    Column column(name);
    column.is_row = true;
    return column;
}

inline void add_cell(Result &out, const Column &column, double value) {
    if (column.is_flag) {
        out.add_flag(value != 0);
    } else if (column.enumeration) {
        out.add(rnm::detail::name(*column.enumeration, value));
    } else {
        out.add(column.is_row ? value + 1 : value);
    }
}

/// The last two columns of a table, date and root. Quotes without dates have neither.
class DateColumns {
  public:
    DateColumns() = default;
    /// From a surface or a builder, which must outlive this.
    template <class Owner> explicit DateColumns(const Owner &owner) {
        if (is_dated(owner)) {
            label_ = [&owner](double maturity) { return owner.label(maturity); };
        }
    }

    std::size_t size() const { return label_ ? 2 : 0; }
    void add_header(Result &out) const { add(out, {"date", "root", "", ""}); }
    void add_row(Result &out, double maturity) const {
        add(out, label_ && !std::isnan(maturity) ? label_(maturity) : rnm::Labels());
    }

  private:
    void add(Result &out, const rnm::Labels &labels) const {
        if (label_) {
            out.add(labels.date);
            out.add(labels.root);
        }
    }

    std::function<rnm::Labels(double)> label_;
};

/// `columns` are in the order of their numbers in rnm.h. `dates` adds the date and root for the column named
/// `time_column`.
template <class Reader, class Handle>
Output table(Reader reader, Handle *handle, const std::vector<Column> &columns, const DateColumns &dates = {},
             const char *time_column = "maturity") {
    std::vector<std::vector<double>> values;
    values.reserve(columns.size());
    std::size_t maturities = 0;
    for (const Column &column : columns) {
        maturities = column.name == std::string(time_column) ? values.size() : maturities;
        values.push_back(rnm::detail::list<double>(reader, handle, static_cast<std::int32_t>(values.size())));
    }
    Output out = std::make_unique<Result>(values[0].size() + 1, columns.size() + dates.size());
    for (const Column &column : columns) {
        out->add(column.name);
    }
    dates.add_header(*out);
    for (std::size_t row = 0; row < values[0].size(); row++) {
        for (std::size_t column = 0; column < columns.size(); column++) {
            add_cell(*out, columns[column], values[column][row]);
        }
        dates.add_row(*out, values[maturities][row]);
    }
    return out;
}

} // namespace addin
