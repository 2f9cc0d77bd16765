# library, cli, install, demo, test and header need only Rust and a C and C++ compiler.
# .ci/run lists the packages for the rest.

CARGO ?= cargo
CARGO_TARGET_DIR ?= target
CFLAGS ?= -O2 -Wall -Wextra

LIBRARY_SOURCES := Cargo.toml Cargo.lock $(shell find src -name '*.rs')
STATIC_LIBRARY := $(CARGO_TARGET_DIR)/release/librnm.a
SYSTEM_LIBRARIES := -lpthread -ldl -lm
LINK := $(STATIC_LIBRARY) $(SYSTEM_LIBRARIES)

DEMO := $(CARGO_TARGET_DIR)/demo
# `make demo TABLE=quotes.csv` runs the example on a table of your own.
TABLE = $(DEMO)/sample.csv

FUZZ_SECONDS ?= 900

C_SOURCES := $(wildcard benches/*.c bindings/python/tests/*.c bindings/c/*.c bindings/r/tools/*.c c_tests/*.c c_tests/hosts/*.c tests/agreement/*.c)
CXX_SOURCES := $(wildcard c_tests/*.cpp benches/*.cpp bindings/cpp/*.cpp bindings/cpp/tests/*.cpp tests/agreement/summary.cpp)
R_SOURCES := $(wildcard bindings/r/src/*.c)
HEADERS := $(wildcard bindings/c/*.h bindings/r/src/glue.h bindings/r/src/system.h c_tests/*.h benches/*.hpp bindings/cpp/*.hpp bindings/cpp/*/*.hpp)
PYTHON_SOURCES := benches docs/pictures .ci/layouts.py bindings/excel $(addprefix bindings/python/,src examples hatch_build.py reference.py)
PYTHON_TESTS := bindings/python/tests
EXCEL_FILES := $(wildcard bindings/excel/*pp bindings/excel/tests/*pp bindings/excel/tests/*.c tests/agreement/sheet.cpp)

.PHONY: library cli demo test test-cli test-r test-all fuzz fuzz-load fuzz-layout generate header lint
.DELETE_ON_ERROR:

library: $(STATIC_LIBRARY)

# With the sources as prerequisites, `sudo make install` after `make` does not need cargo.
# --workspace gives the dependencies the features that the command needs, so that it reuses this build.
$(STATIC_LIBRARY): $(LIBRARY_SOURCES)
	$(CARGO) build --release --workspace --lib
	touch $@

cli: $(STATIC_LIBRARY)
	$(CARGO) build --release --workspace --bins

demo: $(DEMO)/example $(TABLE)
	$(DEMO)/example $(TABLE)

test:
	$(CARGO) test --workspace

test-cli:
	cli/tests/install.sh

test-r: $(STATIC_LIBRARY)
	bindings/r/tools/check.sh $<

test-all: test test-cli test-cpp test-python test-r test-r-windows test-excel test-agreement test-platforms test-dist

# cargo-fuzz passes unstable flags, which RUSTC_BOOTSTRAP allows on a stable compiler.
fuzz:
	mkdir -p fuzz/corpus/builder
	RUSTC_BOOTSTRAP=1 $(CARGO) fuzz run --sanitizer none builder fuzz/corpus/builder tests/fuzz_finds -- \
		-max_total_time=$(FUZZ_SECONDS) -max_len=1024 -timeout=10 $(FUZZ_FLAGS)

fuzz-load:
	mkdir -p fuzz/corpus/load
	RUSTC_BOOTSTRAP=1 $(CARGO) fuzz run --sanitizer none load fuzz/corpus/load tests/saved -- \
		-max_total_time=$(FUZZ_SECONDS) -timeout=10 $(FUZZ_FLAGS)

fuzz-layout:
	mkdir -p fuzz/corpus/layout
	RUSTC_BOOTSTRAP=1 $(CARGO) fuzz run --sanitizer none layout fuzz/corpus/layout cli/tests/samples -- \
		-max_total_time=$(FUZZ_SECONDS) -max_len=1024 -timeout=10 $(FUZZ_FLAGS)

# Rewrites every generated file. Tests fail while one is stale.
generate: header r-docs
	RNM_GENERATE=1 $(CARGO) test --workspace --lib generated
	python3 -B bindings/python/reference.py > docs/python-api.md

header:
	RNM_GENERATE=1 $(CARGO) test --workspace --test header

tidy = printf '%s\n' $(1) | xargs -P "$$(nproc)" -I{} clang-tidy --quiet {} --
# In C++ the analyser spends its default of 225,000 steps a function inside the standard library, and takes four times as long.
CXX_ANALYSER := -Xclang -analyzer-config -Xclang max-nodes=20000

lint:
	$(CARGO) fmt --check --all
	$(CARGO) clippy --workspace --all-targets -- -D warnings
	$(CARGO) fmt --check --manifest-path fuzz/Cargo.toml
	$(CARGO) clippy --manifest-path fuzz/Cargo.toml --target-dir $(CARGO_TARGET_DIR) -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc --no-deps --document-private-items
	clang-format --dry-run --Werror $(C_SOURCES) $(R_SOURCES) $(CXX_SOURCES) $(HEADERS) $(EXCEL_FILES)
	$(call tidy,$(C_SOURCES)) -std=c99 -Iinclude -Ibindings/c -Ic_tests
	$(call tidy,$(R_SOURCES)) -Iinclude $$(R CMD config --cppflags)
	$(call tidy,$(CXX_SOURCES)) $(CXX_ANALYSER) -std=c++17 -Iinclude -Ic_tests -Ibindings/c -Ibindings/cpp
	$(call tidy,$(XLL_SOURCES) $(XLL_TEST_SOURCES)) $(CXX_ANALYSER) $(XLL_TIDY_FLAGS)
	ruff check --quiet $(PYTHON_SOURCES) $(PYTHON_TESTS) && ruff format --check $(PYTHON_SOURCES) $(PYTHON_TESTS) && mypy --strict $(PYTHON_SOURCES)
	shellcheck .ci/run bindings/python/install.sh bindings/r/configure bindings/r/src/rust/compile.sh $(wildcard bindings/*/*/*.sh cli/tests/*.sh packaging/*.sh packaging/*/*.sh tests/*/*.sh)

$(DEMO):
	mkdir -p $@

$(DEMO)/example: bindings/c/example.c $(wildcard bindings/c/*.h) $(STATIC_LIBRARY) | $(DEMO)
	$(CC) -std=c99 $(CFLAGS) -Iinclude $< $(LINK) -o $@

$(DEMO)/sample.csv: bindings/c/sample_table.c | $(DEMO)
	$(CC) -std=c99 $(CFLAGS) $< -lm -o $(DEMO)/sample_table
	$(DEMO)/sample_table > $@

include packaging/install.mk bindings/cpp/tests.mk bindings/excel/excel.mk bindings/python/python.mk bindings/r/tools/tests.mk tests/agreement/agreement.mk benches/bench.mk
# Last, since its prerequisites use the variables above.
include packaging/dist.mk
