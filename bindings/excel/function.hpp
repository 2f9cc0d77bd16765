// Declares worksheet functions, and the parameters and error handling that they share.
#pragma once

#include <deque>
#include <functional>
#include <initializer_list>
#include <vector>

#include "range.hpp"
#include "result.hpp"
#include "rnm.hpp"
#include "store.hpp"

namespace addin {

struct Parameter {
    const char *name, *help;
};

using Arguments = std::deque<Range>;

struct Function {
    /// Without "RNM.".
    std::string name;
    const char *help;
    std::vector<Parameter> parameters;
    std::function<Output(const Arguments &)> body;

    /// Turns every failure into an Excel error, and stores its message for RNM.ERROR.
    xl::Value *call(std::initializer_list<const xl::Value *> arguments) const noexcept;
};

/// All functions, in a container whose elements never move.
std::deque<Function> &functions() noexcept;

constexpr Parameter handle_parameter{
    "surface", "The cell of RNM.BUILD, RNM.FIT or RNM.SCENARIO, or one cell of RNM.ENSEMBLE."};
constexpr Parameter maturity_parameter{
    "maturity", "A date, a tenor such as 3M, or years, up to the last quoted maturity or the horizon."};
constexpr Parameter ssr_parameter{
    "ssr",
    "Optional. The skew-stickiness ratio: 0, the default, is sticky moneyness, and 1 is sticky strike."};

StoredSurface stored_at(const Range &handles, std::size_t row, std::size_t column);
rnm::Surface surface_of(const Range &handle);
/// The distribution for the first two arguments, which are a surface and a maturity.
rnm::Marginal marginal_of(const Arguments &arguments);

} // namespace addin

// Excel calls each function through an export of its own, with a pointer for each parameter.
#define ADDIN_EXPORT extern "C" __declspec(dllexport)
#define ADDIN_LIST_0(T)
#define ADDIN_LIST_1(T) T a
#define ADDIN_LIST_2(T) T a, T b
#define ADDIN_LIST_3(T) T a, T b, T c
#define ADDIN_LIST_4(T) T a, T b, T c, T d
#define ADDIN_LIST_5(T) T a, T b, T c, T d, T e
#define ADDIN_LIST_6(T) T a, T b, T c, T d, T e, T f
#define ADDIN_LIST_7(T) T a, T b, T c, T d, T e, T f, T g
#define ADDIN_LIST_8(T) T a, T b, T c, T d, T e, T f, T g, T h
#define ADDIN_LIST_9(T) ADDIN_LIST_8(T), T i
#define ADDIN_LIST_10(T) ADDIN_LIST_9(T), T j
#define ADDIN_LIST_11(T) ADDIN_LIST_10(T), T k
#define ADDIN_LIST_12(T) ADDIN_LIST_11(T), T l
#define ADDIN_LIST_13(T) ADDIN_LIST_12(T), T m

/// Declares RNM.`name` with `count` parameters. The rest are the help, the parameters and the body.
#define SHEET_FUNCTION(name, count, ...)                                                             \
    static const Function &function_##name = functions().emplace_back(Function{#name, __VA_ARGS__}); \
    ADDIN_EXPORT xl::Value *xl_##name(ADDIN_LIST_##count(const xl::Value *)) {                       \
        return function_##name.call({ADDIN_LIST_##count()});                                         \
    }
