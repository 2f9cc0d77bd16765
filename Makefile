# demo, test, bench and header need only Rust and a C and C++ compiler.
# lint also needs clang-format, clang-tidy and shellcheck; fuzz needs cargo-fuzz.

CARGO ?= cargo
CARGO_TARGET_DIR ?= target
CFLAGS ?= -O2 -Wall -Wextra

DEMO := $(CARGO_TARGET_DIR)/demo
# `make demo TABLE=quotes.csv` runs the example on a table of your own.
TABLE = $(DEMO)/sample.csv

FUZZ_SECONDS ?= 900

C_SOURCES := $(wildcard bindings/c/*.c c_tests/*.c c_tests/hosts/*.c)
CXX_SOURCES := $(wildcard c_tests/*.cpp)

.PHONY: fuzz fuzz-load demo library test bench header lint
.DELETE_ON_ERROR:

demo: $(DEMO)/example $(TABLE)
	$(DEMO)/example $(TABLE)

library:
	$(CARGO) build --release

test:
	$(CARGO) test

bench: $(DEMO)/paths $(TABLE)
	$(CARGO) bench
	$(DEMO)/paths $(TABLE)

# cargo-fuzz passes unstable flags, which RUSTC_BOOTSTRAP allows on a stable compiler.
fuzz:
	mkdir -p fuzz/corpus/builder
	RUSTC_BOOTSTRAP=1 $(CARGO) fuzz run --sanitizer none builder fuzz/corpus/builder tests/fuzz_finds -- \
		-max_total_time=$(FUZZ_SECONDS) -max_len=1024 -timeout=10 $(FUZZ_FLAGS)

fuzz-load:
	mkdir -p fuzz/corpus/load
	RUSTC_BOOTSTRAP=1 $(CARGO) fuzz run --sanitizer none load fuzz/corpus/load tests/saved -- \
		-max_total_time=$(FUZZ_SECONDS) -timeout=10 $(FUZZ_FLAGS)

header:
	RNM_WRITE_HEADER=1 $(CARGO) test --test header

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets -- -D warnings
	$(CARGO) fmt --check --manifest-path fuzz/Cargo.toml
	$(CARGO) clippy --manifest-path fuzz/Cargo.toml -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc --no-deps --document-private-items
	clang-format --dry-run --Werror $(C_SOURCES) $(CXX_SOURCES) c_tests/*.h
	clang-tidy --quiet $(C_SOURCES) -- -std=c99 -Iinclude
	clang-tidy --quiet $(CXX_SOURCES) -- -std=c++11 -Iinclude
	shellcheck .ci/run

$(DEMO):
	mkdir -p $@

$(DEMO)/example: bindings/c/example.c library | $(DEMO)
	$(CC) -std=c99 $(CFLAGS) -Iinclude $< $(CARGO_TARGET_DIR)/release/librnm.a -lpthread -ldl -lm -o $@

$(DEMO)/paths: benches/paths.cpp benches/race.hpp library | $(DEMO)
	$(CXX) -std=c++17 $(CFLAGS) -Iinclude -Ibindings/c $< $(CARGO_TARGET_DIR)/release/librnm.a -lpthread -ldl -lm -o $@

$(DEMO)/sample.csv: bindings/c/sample_table.c | $(DEMO)
	$(CC) -std=c99 $(CFLAGS) $< -lm -o $(DEMO)/sample_table
	$(DEMO)/sample_table > $@
