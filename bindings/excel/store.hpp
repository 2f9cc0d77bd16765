// What the add-in remembers between calls: each cell's surfaces and last failure. Any thread may call.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "host.hpp"
#include "rnm.hpp"

namespace addin {

/// The reader's messages about the quotes: `plain` for what it assumed or skipped, and `warnings` for input
/// that may be wrong.
struct Notes {
    explicit Notes(const rnm::Builder &builder) : plain(builder.notes()), warnings(builder.doubts()) {}
    std::vector<std::string> plain, warnings;
};

/// What a handle (the text "rnm:..." in a cell) refers to.
struct StoredSurface {
    rnm::Surface surface;
    std::shared_ptr<const Notes> notes;
    /// Only a fit has these: the builder, from which to draw an ensemble, and those of its settings that can
    /// change the ensemble without changing the fitted surface.
    std::shared_ptr<const rnm::Builder> builder = nullptr;
    std::vector<double> settings = {};
};

/// Stores `surfaces` for a cell, replacing its previous ones, and returns their handles. Calls from macros
/// have no cell, and reuse 64 slots in rotation.
std::vector<std::string> store_surfaces(std::optional<CellPosition> cell,
                                        const std::vector<StoredSurface> &surfaces);
void drop_surfaces(CellPosition cell);
std::optional<StoredSurface> find_surface(const std::string &handle);

/// Why a formula shows `error`, and how many rows and columns its result covers.
struct FailureRecord {
    xl::Error error;
    std::string message;
    /// The function that failed.
    std::string function;
    std::size_t rows = 1, columns = 1;
};

void store_failure(std::optional<CellPosition> cell, FailureRecord record);
/// Forgets the calling cell's failure if it was that of `function`, which has now succeeded.
void drop_failure(const std::string &function);
/// The message for a cell that shows `error`, if a function of the add-in put it there.
std::optional<std::string> failure_message(std::optional<CellPosition> cell, xl::Error error);
std::string latest_failure();

void clear_store();

} // namespace addin
