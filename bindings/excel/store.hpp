// What the add-in remembers between calls: each cell's surface and last failure. Any thread may call.
#pragma once

#include <optional>
#include <string>

#include "host.hpp"
#include "rnm.hpp"

namespace addin {

/// Makes `surface` that of a cell, in place of the one before, and returns its handle. Macros, which have no
/// cell, share a ring of places.
std::string keep_surface(std::optional<Place> cell, const rnm::Surface &surface);
void drop_surface(Place cell);
std::optional<rnm::Surface> find_surface(const std::string &handle);

/// Why a formula shows `error`, in a result of so many rows and columns.
struct Reason {
    xl::Error error;
    std::string message;
    /// The function that failed.
    std::string function;
    std::size_t rows = 1, columns = 1;
};

void keep_failure(std::optional<Place> cell, Reason reason);
/// Forgets the calling cell's failure if it was that of `function`, which has now succeeded.
void drop_failure(const std::string &function);
/// The message for a cell that shows `error`, if a function of the add-in put it there.
std::optional<std::string> recall_failure(std::optional<Place> cell, xl::Error error);
std::string latest_failure();

void forget_everything();

} // namespace addin
