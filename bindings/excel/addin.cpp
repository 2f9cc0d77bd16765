// Loading and unloading: the exports that Excel calls on its main thread.
#include "function.hpp"
#include "store.hpp"

#ifdef __GLIBCXX__
// GCC's runtime sets 71 KB aside for exceptions at each load, and frees them only if asked.
extern "C" void free_runtime_reserve() asm("_ZN9__gnu_cxx9__freeresEv");
[[gnu::destructor]] static void at_unload() { free_runtime_reserve(); }
#endif

namespace addin {
namespace {

std::vector<xl::Value> register_ids;
bool is_removed = false;

void register_function(const Function &function, const xl::Value &path) {
    // Q is a value, U a value or a reference, and $ means thread-safe. References let a message name a cell.
    const std::string types = "Q" + std::string(function.parameters.size(), 'U') + "$";
    std::string names;
    for (const Parameter &parameter : function.parameters) {
        names += (names.empty() ? "" : ",") + std::string(parameter.name);
    }
    Result fields(1, 10 + function.parameters.size());
    for (const std::string &text : {"xl_" + function.name, types, "RNM." + function.name, names}) {
        fields.add(text);
    }
    // A worksheet function; its category; no shortcut key; no help file.
    fields.add(1.0);
    for (const char *text : {"rnm", "", "", function.help}) {
        fields.add(text);
    }
    for (const Parameter &parameter : function.parameters) {
        fields.add(parameter.help);
    }
    // The function wizard cuts the end off the last text.
    fields.add("");

    std::vector<const xl::Value *> arguments{&path};
    for (const xl::Value &field : fields.cells()) {
        arguments.push_back(&field);
    }
    const ExcelCall id(xl::register_function, arguments);
    if (id.value().type() != xl::number) {
        throw Failure(xl::Error::value, "Excel refused RNM." + function.name);
    }
    register_ids.push_back(id.value());
}

void unregister_functions() {
    for (const xl::Value &id : register_ids) {
        const ExcelCall done(xl::unregister_function, {&id});
    }
    register_ids.clear();
    for (const Function &function : functions()) {
        const ExcelCall deleted(xl::set_name, {single("RNM." + function.name)->cells().data()});
    }
}

} // namespace

ADDIN_EXPORT int xlAutoOpen() {
    try {
        is_removed = false;
        const ExcelCall path(xl::addin_path);
        for (const Function &function : functions()) {
            register_function(function, path.value());
        }
        return 1;
    } catch (...) {
        return 0;
    }
}

ADDIN_EXPORT int xlAutoRemove() {
    is_removed = true;
    return 1;
}

/// Excel also calls this before it asks whether to save, when the user can still cancel and work on. So this
/// cleans up only when the add-in is being removed; otherwise Excel unregisters the functions, and unloading
/// frees the surfaces.
ADDIN_EXPORT int xlAutoClose() {
    try {
        if (is_removed) {
            unregister_functions();
            clear_store();
        }
        return 1;
    } catch (...) {
        return 1;
    }
}

/// The name in the list of add-ins, which Excel asks for with the number 1.
ADDIN_EXPORT xl::Value *xlAddInManagerInfo12(const xl::Value *action) {
    static const Function information{"", "", {{"action", ""}}, [](const Arguments &arguments) {
                                          return arguments[0].number() == 1
                                                     ? single("rnm: risk-neutral distributions")
                                                     : single(xl::Error::value);
                                      }};
    return information.call({action});
}

} // namespace addin
