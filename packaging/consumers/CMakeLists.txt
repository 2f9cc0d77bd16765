# A user's project. check.sh copies it out of the checkout, beside the README's programs.
cmake_minimum_required(VERSION 3.16)
project(consumer C CXX)
set(CMAKE_CXX_STANDARD 17)

if(RNM_URL)
    include(FetchContent)
    FetchContent_Declare(rnm GIT_REPOSITORY "${RNM_URL}" GIT_TAG main)
    FetchContent_MakeAvailable(rnm)
else()
    find_package(rnm 0.1 REQUIRED)
endif()

foreach(linkage shared static)
    foreach(language c cpp)
        add_executable(${language}-${linkage} readme.${language})
        target_link_libraries(${language}-${linkage} PRIVATE rnm::${linkage})
    endforeach()
endforeach()
