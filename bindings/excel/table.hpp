// The library's tables as grids with a header.
#pragma once

#include <string>
#include <vector>

#include "result.hpp"
#include "rnm.hpp"

namespace addin {

struct Column {
    Column(const char *name, std::vector<const char *> labels = {}) : name(name), labels(std::move(labels)) {}
    const char *name;
    /// The words for 0, 1, 2 and so on.
    std::vector<const char *> labels;
    bool is_flag = false;
    /// Rows are counted from 1 on a sheet.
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
    } else if (!column.labels.empty()) {
        out.add(column.labels.at(static_cast<std::size_t>(value)));
    } else {
        out.add(column.is_row ? value + 1 : value);
    }
}

/// `columns` are in the order of their numbers in rnm.h.
template <class Reader, class Handle>
Output table(Reader reader, Handle *handle, const std::vector<Column> &columns) {
    std::vector<std::vector<double>> values;
    values.reserve(columns.size());
    while (values.size() < columns.size()) {
        values.push_back(rnm::detail::list<double>(reader, handle, static_cast<std::int32_t>(values.size())));
    }
    Output out = std::make_unique<Result>(values[0].size() + 1, columns.size());
    for (const Column &column : columns) {
        out->add(column.name);
    }
    for (std::size_t row = 0; row < values[0].size(); row++) {
        for (std::size_t column = 0; column < columns.size(); column++) {
            add_cell(*out, columns[column], values[column][row]);
        }
    }
    return out;
}

} // namespace addin
