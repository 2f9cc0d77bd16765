# For FetchContent and add_subdirectory: runs cargo, and defines rnm::shared and rnm::static as the installed package
# does. The library is always an optimised build.
cmake_minimum_required(VERSION 3.16)
project(rnm LANGUAGES NONE)

find_program(RNM_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" DOC "Rust's build tool")
if(NOT RNM_CARGO)
    message(FATAL_ERROR "rnm needs Rust: see https://rustup.rs")
endif()
set(RNM_TARGET_DIR "${PROJECT_BINARY_DIR}/target" CACHE PATH "Where cargo builds rnm")

set(built "${RNM_TARGET_DIR}/release")
if(MSVC)
    set(static "${built}/rnm.lib")
    set(import "${built}/rnm.dll.lib")
else()
    set(static "${built}/librnm.a")
    if(WIN32)
        set(import "${built}/librnm.dll.a")
    endif()
endif()
if(WIN32)
    set(shared "${built}/rnm.dll")
    set(system ws2_32 userenv ntdll dbghelp)
else()
    set(shared "${built}/librnm${CMAKE_SHARED_LIBRARY_SUFFIX}")
    set(system pthread dl m)
endif()

add_custom_target(rnm_cargo
    COMMAND "${RNM_CARGO}" build --release --locked --package rnm --target-dir "${RNM_TARGET_DIR}"
    WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
    BYPRODUCTS "${shared}" "${static}" ${import}
    USES_TERMINAL VERBATIM)

add_library(rnm::shared SHARED IMPORTED GLOBAL)
add_library(rnm::static STATIC IMPORTED GLOBAL)
add_dependencies(rnm::shared rnm_cargo)
add_dependencies(rnm::static rnm_cargo)
set_target_properties(rnm::shared rnm::static PROPERTIES
    INTERFACE_INCLUDE_DIRECTORIES "${PROJECT_SOURCE_DIR}/include;${PROJECT_SOURCE_DIR}/bindings/cpp")
set_target_properties(rnm::shared PROPERTIES
    IMPORTED_LOCATION "${shared}" IMPORTED_IMPLIB "${import}" IMPORTED_NO_SONAME TRUE)
set_target_properties(rnm::static PROPERTIES IMPORTED_LOCATION "${static}" INTERFACE_LINK_LIBRARIES "${system}")
