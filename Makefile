# demo, test, bench and header need only Rust and a C and C++ compiler.
# lint also needs clang-format, clang-tidy and shellcheck.

CARGO ?= cargo
CARGO_TARGET_DIR ?= target
CFLAGS ?= -O2 -Wall -Wextra

DEMO := $(CARGO_TARGET_DIR)/demo
# `make demo TABLE=quotes.csv` runs the example on a table of your own.
TABLE = $(DEMO)/sample.csv

C_SOURCES := $(wildcard bindings/c/*.c c_tests/*.c c_tests/hosts/*.c)
CXX_SOURCES := $(wildcard c_tests/*.cpp)

.PHONY: demo library test bench header lint
.DELETE_ON_ERROR:

demo: $(DEMO)/example $(TABLE)
	$(DEMO)/example $(TABLE)

library:
	$(CARGO) build --release

test:
	$(CARGO) test

bench:
	$(CARGO) bench

header:
	RNM_WRITE_HEADER=1 $(CARGO) test --test header

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --all-targets -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc --no-deps --document-private-items
	clang-format --dry-run --Werror $(C_SOURCES) $(CXX_SOURCES) c_tests/*.h
	clang-tidy --quiet $(C_SOURCES) -- -std=c99 -Iinclude
	clang-tidy --quiet $(CXX_SOURCES) -- -std=c++11 -Iinclude
	shellcheck .ci/run

$(DEMO):
	mkdir -p $@

$(DEMO)/example: bindings/c/example.c library | $(DEMO)
	$(CC) -std=c99 $(CFLAGS) -Iinclude $< $(CARGO_TARGET_DIR)/release/librnm.a -lpthread -ldl -lm -o $@

$(DEMO)/sample.csv: bindings/c/sample_table.c | $(DEMO)
	$(CC) -std=c99 $(CFLAGS) $< -lm -o $(DEMO)/sample_table
	$(DEMO)/sample_table > $@
