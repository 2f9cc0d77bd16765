# `make bench`: every benchmark. docs/performance.md explains them. They need Boost, QuantLib and SciPy.

BENCH := $(CARGO_TARGET_DIR)/bench
PYTHON ?= python3

.PHONY: bench

bench: $(addprefix $(BENCH)/,evaluation construction local_vol paths avx2.so scalar.so) $(TABLE)
	$(BENCH)/evaluation $(BENCH)/avx2.so $(BENCH)/scalar.so
	$(PYTHON) -B benches/unuran.py $(CARGO_TARGET_DIR)/release/librnm.so
	$(BENCH)/construction
	$(BENCH)/local_vol
	$(BENCH)/paths $(TABLE)
	$(CARGO) bench --bench scale --bench fit

# The library, restricted to a narrower instruction set.
$(BENCH)/%.so: $(LIBRARY_SOURCES)
	$(CARGO) rustc --release --lib --no-default-features --target-dir $(BENCH)/build -- --cfg 'rnm_widest="$*"'
	cp $(BENCH)/build/release/librnm.so $@

# The code that rnm is compared with may use every instruction of this processor.
$(BENCH)/construction $(BENCH)/local_vol: PEER := -lQuantLib
$(BENCH)/%: benches/%.cpp $(wildcard benches/*.hpp) $(STATIC_LIBRARY)
	mkdir -p $(@D)
	$(CXX) -std=c++17 -O3 -march=native -Wall -Wextra -Iinclude -Ibindings/c -Ibindings/cpp $< $(LINK) $(PEER) -o $@

# Times the installed wheel against C, and its fit against oipd's.
# `make bench-python CHAIN=yfinance.csv` takes a chain of yours.
CHAIN ?= cli/tests/samples/yfinance.csv
.PHONY: bench-python
bench-python: linux-wheel $(BENCH)/batch.so
	python3 -m venv $(BENCH)/python
	$(BENCH)/python/bin/pip install -q oipd
	$(BENCH)/python/bin/pip install -q --force-reinstall --no-deps --no-index --find-links $(PYTHON_OUT) --only-binary :all: rnm-options
	$(BENCH)/python/bin/python -B benches/python.py $(BENCH)/batch.so $(CHAIN)

$(BENCH)/batch.so: benches/batch.c
	mkdir -p $(@D)
	$(CC) -std=c99 $(CFLAGS) -shared -fPIC $< -o $@
