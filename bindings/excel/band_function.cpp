// RNM.BAND, which turns results computed on each surface of an ensemble into error bars.
#include "function.hpp"

namespace addin {
namespace {

Output band(const Arguments &arguments) {
    const Range &values = arguments[0];
    const double coverage = arguments[1].optional_number().value_or(0.9);
    Output out = std::make_unique<Result>(values.columns(), 2);
    for (std::size_t column = 0; column < values.columns(); column++) {
        std::vector<double> members;
        for (std::size_t row = 0; row < values.rows(); row++) {
            if (!values.is_blank(row, column)) {
                members.push_back(values.number(row, column));
            }
        }
        if (members.size() == 1) {
            values.fail("needs a row for each member of the ensemble, but column " +
                        std::to_string(column + 1) + " has one number");
        }
        if (members.empty()) {
            out->add("");
            out->add("");
            continue;
        }
        const rnm::Band found = rnm::band(members, coverage);
        out->add(found.low);
        out->add(found.high);
    }
    return out;
}

} // namespace

SHEET_FUNCTION(BAND, 2,
               "Error bars from an ensemble: a row with the low and the high for each column of values.",
               {{"values", "A row for each surface of the ensemble and a column for each quantity, such as "
                           "RNM.QUANTILE applied to the cells of RNM.ENSEMBLE."},
                {"coverage",
                 "Optional. The probability that a band contains the true value; 90% by default."}},
               band)

} // namespace addin
