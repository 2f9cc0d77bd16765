# `make test-cpp`: tests the wrapper under g++ and clang++, the QuantLib adapters, the example and each way to install.

CPP_TESTS := $(CARGO_TARGET_DIR)/cpp
CPP_FLAGS := -Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror -Iinclude -Ibindings/cpp -Ic_tests

.PHONY: test-cpp autocallable

test-cpp: $(CPP_TESTS)/g++ $(CPP_TESTS)/clang++ $(CPP_TESTS)/quantlib $(CPP_TESTS)/deltas $(CPP_TESTS)/reader
	for program in $^; do $$program || exit; done
	packaging/consumers/check.sh

test-cpp: $(CPP_TESTS)/american

# The example is built with the test, which shares its code.
test-cpp: $(CPP_TESTS)/hedges | $(CPP_TESTS)/autocallable

autocallable: $(CPP_TESTS)/autocallable
	$<

$(CPP_TESTS)/autocallable: bindings/cpp/autocallable.cpp
$(CPP_TESTS)/hedges: bindings/cpp/tests/hedges.cpp
$(CPP_TESTS)/autocallable $(CPP_TESTS)/hedges: $(wildcard bindings/cpp/autocallable/*) bindings/cpp/rnm.hpp $(STATIC_LIBRARY)
	mkdir -p $(@D)
	$(CXX) -std=c++17 -O2 $(CPP_FLAGS) $(filter %.cpp,$^) $(LINK) -o $@

$(CPP_TESTS)/g++: STANDARD := -std=c++17 -fsanitize=address,undefined -fno-sanitize-recover=all
$(CPP_TESTS)/clang++: STANDARD := -std=c++17
$(CPP_TESTS)/g++ $(CPP_TESTS)/clang++: bindings/cpp/tests/wrapper.cpp bindings/cpp/rnm.hpp $(STATIC_LIBRARY)
	mkdir -p $(@D)
	$(@F) $(STANDARD) $(CPP_FLAGS) $< $(LINK) -o $@

$(CPP_TESTS)/quantlib: bindings/cpp/tests/quantlib.cpp $(wildcard bindings/cpp/*.hpp) $(STATIC_LIBRARY)
	mkdir -p $(@D)
	$(CXX) -std=c++17 -O1 $(CPP_FLAGS) $< $(LINK) -lQuantLib -o $@

$(CPP_TESTS)/american: bindings/cpp/tests/american.cpp bindings/cpp/rnm.hpp $(STATIC_LIBRARY)
	mkdir -p $(@D)
	$(CXX) -std=c++17 $(CPP_FLAGS) $< $(LINK) -lQuantLib -o $@

$(CPP_TESTS)/deltas: bindings/cpp/tests/deltas.cpp $(STATIC_LIBRARY)
	mkdir -p $(@D)
	$(CXX) -std=c++17 $(CPP_FLAGS) $< $(LINK) -lQuantLib -o $@

$(CPP_TESTS)/reader: bindings/cpp/tests/reader.cpp bindings/cpp/rnm.hpp $(STATIC_LIBRARY)
	mkdir -p $(@D)
	$(CXX) -std=c++20 $(CPP_FLAGS) $< $(LINK) -o $@
