// Runs a worksheet function: wraps its arguments, turns exceptions into Excel errors, and looks up surfaces
// by handle.
#include "function.hpp"

#include "store.hpp"
#include "text_cells.hpp"

namespace addin {
namespace {

/// A static #VALUE!, for when nothing can be allocated or Excel will ignore the result. Excel only reads it.
xl::Value *constant_error() {
    static xl::Value error = [] {
        xl::Value value{};
        value.flags = xl::error;
        value.as.error = xl::Error::value;
        return value;
    }();
    return &error;
}

Output evaluate(const Function &function, std::initializer_list<const xl::Value *> values) {
    const auto report_failure = [&](xl::Error error, const char *message) {
        store_failure(calling_cell(), {error, message, function.name});
        return single(error);
    };
    try {
        Arguments arguments;
        for (const xl::Value *value : values) {
            arguments.emplace_back(function.parameters.at(arguments.size()).name, *value);
        }
        Output out = function.body(arguments);
        if (out->has_infinity()) {
            store_failure(calling_cell(), {xl::Error::num, "the result is infinite", function.name,
                                           out->rows(), out->columns()});
        } else {
            drop_failure(function.name);
        }
        return out;
    } catch (const Failure &failure) {
        return report_failure(failure.error, failure.what());
    } catch (const rnm::Error &error) {
        return report_failure(excel_error(error), error.what());
    } catch (const std::bad_alloc &) {
        return report_failure(xl::Error::num, "out of memory");
    }
}

} // namespace

xl::Value *Function::call(std::initializer_list<const xl::Value *> arguments) const noexcept {
    try {
        Output out = evaluate(*this, arguments);
        out->finish();
        return out.release();
    } catch (...) {
        return constant_error();
    }
}

std::deque<Function> &functions() noexcept {
    static std::deque<Function> all;
    return all;
}

StoredSurface stored_at(const Range &handles, std::size_t row, std::size_t column) {
    if (handles.at(row, column).type() != xl::text || handles.text(row, column).rfind("rnm:", 0) != 0) {
        handles.fail(row, column, "the result of RNM.BUILD, RNM.FIT, RNM.SCENARIO or RNM.ENSEMBLE is needed");
    }
    if (const std::optional<StoredSurface> stored = find_surface(handles.text(row, column))) {
        return *stored;
    }
    handles.fail(row, column,
                 "that surface is no longer in memory, as after reopening the workbook: press Ctrl+Alt+F9",
                 xl::Error::ref);
}

rnm::Surface surface_of(const Range &handle) {
    const StoredSurface stored = stored_at(handle, 0, 0);
    handle.require_one_cell();
    return stored.surface;
}

rnm::Marginal marginal_of(const Arguments &arguments) {
    const rnm::Surface surface = surface_of(arguments[0]);
    arguments[1].require_one_cell();
    return surface.marginal(maturity_at(surface, arguments[1], 0, 0));
}

} // namespace addin

ADDIN_EXPORT void xlAutoFree12(xl::Value *result) { delete static_cast<addin::Result *>(result); }
