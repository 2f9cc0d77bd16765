// The add-in's shared state, under one lock: surfaces by handle, the cells that own them, and error messages.
#include "store.hpp"

#include <cstring>
#include <map>

#include <windows.h>

namespace addin {
namespace {

/// No sheet has the ID 0, so positions on it stand for calls from macros.
constexpr CellPosition macro_position{0, 0, 0};
constexpr std::int32_t macro_surfaces = 64;

struct SharedSurface {
    StoredSurface stored;
    std::size_t cells;
};

struct Store {
    std::map<std::string, SharedSurface> surfaces;
    std::map<CellPosition, std::vector<std::string>> handles;
    std::map<CellPosition, FailureRecord> failures;
    std::string latest;
    std::int32_t macro_slot = 0;

    void drop(CellPosition cell) {
        if (const auto owned = handles.extract(cell)) {
            for (const std::string &handle : owned.mapped()) {
                const auto kept = surfaces.find(handle);
                if (--kept->second.cells == 0) {
                    surfaces.erase(kept);
                }
            }
        }
    }
};

/// Gives access to the store, and holds its lock until destroyed. MinGW's Win32 thread model has no
/// std::mutex.
class LockedStore {
  public:
    LockedStore() { AcquireSRWLockExclusive(&lock_); }
    LockedStore(const LockedStore &) = delete;
    LockedStore &operator=(const LockedStore &) = delete;
    ~LockedStore() { ReleaseSRWLockExclusive(&lock_); }
    Store *operator->() const { return &store_; }

  private:
    static inline SRWLOCK lock_ = SRWLOCK_INIT;
    static inline Store store_;
};

/// FNV-1a, in hexadecimal.
template <class Bytes> std::string hash_of(const Bytes &bytes) {
    std::uint64_t hash = 0xcbf29ce484222325;
    for (const auto byte : bytes) {
        hash = (hash ^ static_cast<std::uint8_t>(byte)) * 0x100000001b3;
    }
    std::string digits;
    for (int shift = 60; shift >= 0; shift -= 4) {
        digits += "0123456789abcdef"[(hash >> shift) & 15];
    }
    return digits;
}

std::string count_prefix(std::size_t count, const std::string &noun) {
    return count == 0 ? "" : std::to_string(count) + " " + noun + (count == 1 ? ":" : "s:");
}

/// The text that identifies a surface in a cell. It has a hash of the surface, so that a handle in a reopened
/// workbook can never refer to a different one, and a hash of the notes. The counts of the fit's warnings and
/// of the reader's warnings (shown as "doubts") come first, where a narrow cell still shows them.
std::string handle_of(const StoredSurface &stored) {
    std::vector<std::uint8_t> bytes = stored.surface.save();
    for (const double setting : stored.settings) {
        bytes.resize(bytes.size() + sizeof setting);
        std::memcpy(&bytes[bytes.size() - sizeof setting], &setting, sizeof setting);
    }
    std::string notes;
    for (const auto *list : {&stored.notes->plain, &stored.notes->warnings}) {
        for (const std::string &note : *list) {
            notes += note + '\n';
        }
    }
    return "rnm:" + count_prefix(stored.surface.warnings().size(), "warning") +
           count_prefix(stored.notes->warnings.size(), "doubt") + hash_of(bytes) + "." +
           hash_of(notes).substr(0, 8);
}

bool covers(CellPosition first, const FailureRecord &record, CellPosition cell) {
    // A negative distance wraps around to a large one.
    return first.sheet == cell.sheet && static_cast<std::size_t>(cell.row - first.row) < record.rows &&
           static_cast<std::size_t>(cell.column - first.column) < record.columns;
}

} // namespace

std::vector<std::string> store_surfaces(std::optional<CellPosition> cell,
                                        const std::vector<StoredSurface> &surfaces) {
    std::vector<std::string> handles;
    handles.reserve(surfaces.size());
    for (const StoredSurface &stored : surfaces) {
        handles.push_back(handle_of(stored));
    }
    const LockedStore store;
    if (!cell) {
        store->macro_slot = (store->macro_slot + 1) % macro_surfaces;
        cell = CellPosition{macro_position.sheet, store->macro_slot, 0};
    }
    for (std::size_t i = 0; i < surfaces.size(); i++) {
        store->surfaces.try_emplace(handles[i], SharedSurface{surfaces[i], 0}).first->second.cells++;
    }
    store->drop(*cell);
    store->handles.emplace(*cell, handles);
    return handles;
}

void drop_surfaces(CellPosition cell) { LockedStore()->drop(cell); }

std::optional<StoredSurface> find_surface(const std::string &handle) {
    const LockedStore store;
    const auto found = store->surfaces.find(handle);
    return found == store->surfaces.end() ? std::nullopt : std::optional(found->second.stored);
}

void store_failure(std::optional<CellPosition> cell, FailureRecord record) {
    const LockedStore store;
    store->latest = record.message;
    store->failures.insert_or_assign(cell.value_or(macro_position), std::move(record));
}

void drop_failure(const std::string &function) {
    if (LockedStore()->failures.empty()) {
        return;
    }
    const CellPosition position = calling_cell().value_or(macro_position);
    const LockedStore store;
    if (const auto found = store->failures.find(position);
        found != store->failures.end() && found->second.function == function) {
        store->failures.erase(found);
    }
}

std::optional<std::string> failure_message(std::optional<CellPosition> cell, xl::Error error) {
    const CellPosition position = cell.value_or(macro_position);
    const LockedStore store;
    // A result spills down and to the right, so its formula comes no later in this order.
    for (auto entry = std::make_reverse_iterator(store->failures.upper_bound(position));
         entry != store->failures.rend() && entry->first.sheet == position.sheet; ++entry) {
        if (entry->second.error == error && covers(entry->first, entry->second, position)) {
            return entry->second.message;
        }
    }
    return std::nullopt;
}

std::string latest_failure() { return LockedStore()->latest; }

void clear_store() {
    const LockedStore store;
    store->surfaces.clear();
    store->handles.clear();
    store->failures.clear();
}

} // namespace addin
