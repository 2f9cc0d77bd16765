// Skips slow functions in Excel's function wizard, which calls a function again at each keystroke.
#pragma once

#include "function.hpp"

namespace addin {

bool is_in_wizard();

/// Wraps the body of a function that is too slow for a preview. In the wizard it returns a placeholder text.
template <class Body> auto skipped_in_wizard(Body body) {
    return [=](const Arguments &arguments) {
        return is_in_wizard() ? single("calculated when the function wizard closes") : body(arguments);
    };
}

} // namespace addin
