# `make xll` cross-builds the add-in, and `make workbook` writes its sample, with Python's XlsxWriter.
# `make test-excel` runs both, and the C tests, on Windows and aarch64 emulators.

WINDOWS := x86_64-pc-windows-gnu
AARCH64 := aarch64-unknown-linux-gnu
CROSS := $(CARGO_TARGET_DIR)/cross
WINDOWS_OUT := $(CROSS)/$(WINDOWS)/release
XLL := $(WINDOWS_OUT)/rnm.xll
WORKBOOK := $(CARGO_TARGET_DIR)/rnm-sample.xlsx
PYTHON ?= python3

MINGW := x86_64-w64-mingw32
XLL_SOURCES := $(wildcard bindings/excel/*.cpp)
XLL_TEST_SOURCES := $(wildcard bindings/excel/tests/*.cpp)
XLL_FLAGS := -std=c++17 -Wall -Wextra -Wpedantic -Wconversion -Werror -DNOMINMAX -DNOGDI -Iinclude -Ibindings/cpp
# Clang does not find the C++ headers of Debian's MinGW by itself.
MINGW_HEADERS = $(shell $(MINGW)-g++-posix -print-file-name=include)/c++
XLL_TIDY_FLAGS = --target=$(MINGW) $(XLL_FLAGS) -Ic_tests -isystem $(MINGW_HEADERS) -isystem $(MINGW_HEADERS)/$(MINGW)

WINE := env WINEPREFIX=$(abspath $(CROSS))/wine WINEDEBUG=-all WINEPATH=$(abspath $(WINDOWS_OUT)) wine

.PHONY: xll workbook test-excel

xll: $(XLL)

workbook: $(WORKBOOK)

$(WORKBOOK): bindings/excel/workbook.py
	mkdir -p $(@D)
	$(PYTHON) -B $< $@

# Only tests use this one, so it is optimised less, to compile faster.
$(CROSS)/$(AARCH64)/release/librnm.a: CROSS_PROFILE := $(addprefix CARGO_PROFILE_RELEASE_,OPT_LEVEL=1 LTO=off CODEGEN_UNITS=16)
$(CROSS)/%/release/librnm.a: $(LIBRARY_SOURCES)
	$(CROSS_PROFILE) packaging/cross-cargo.sh $*
	touch $@

$(WINDOWS_OUT)/%.o: bindings/excel/%.cpp $(wildcard bindings/excel/*.hpp) bindings/cpp/rnm.hpp include/rnm.h
	mkdir -p $(@D)
	$(MINGW)-g++-win32 $(XLL_FLAGS) -O2 -c $< -o $@

$(XLL): $(XLL_SOURCES:bindings/excel/%.cpp=$(WINDOWS_OUT)/%.o) $(WINDOWS_OUT)/librnm.a
	$(MINGW)-g++-win32 -shared -static -s -Wl,--gc-sections $^ -lws2_32 -luserenv -lntdll -ldbghelp -o $@

# Only the POSIX flavour of the compiler has std::thread.
$(WINDOWS_OUT)/host.exe: $(wildcard bindings/excel/tests/*pp) bindings/excel/api.hpp c_tests/float_mode.h $(WINDOWS_OUT)/librnm.a
	$(MINGW)-g++-posix $(XLL_FLAGS) -Ic_tests -static $(XLL_TEST_SOURCES) $(WINDOWS_OUT)/rnm.dll -o $@

$(WINDOWS_OUT)/bcryptprimitives.dll: bindings/excel/tests/bcryptprimitives.c
	mkdir -p $(@D)
	$(MINGW)-gcc-win32 -shared $< -o $@

$(CROSS)/workbook.txt: bindings/excel/tests/cells.py $(WORKBOOK)
	mkdir -p $(@D)
	$(PYTHON) -B $^ > $@

# The null driver lets the mock Excel open its dialogs without a display. Wine reads that setting when it starts.
test-excel: $(XLL) $(WINDOWS_OUT)/host.exe $(WINDOWS_OUT)/bcryptprimitives.dll $(CROSS)/workbook.txt \
		$(CROSS)/$(AARCH64)/release/librnm.a
	! $(MINGW)-objdump -p $(XLL) | grep -iE 'DLL Name: (lib|rnm)'
	$(WINE) reg add 'HKCU\Software\Wine\Drivers' /v Graphics /d null /f
	WINEPREFIX=$(abspath $(CROSS))/wine wineserver --wait
	$(WINE) $(WINDOWS_OUT)/host.exe rnm.xll $(CROSS)/workbook.txt
	RNM_TEST_TARGET=$(WINDOWS) RNM_TEST_LIBRARIES=$(WINDOWS_OUT) RNM_TEST_RUNNER="$(WINE)" CXX_$(subst -,_,$(WINDOWS))=$(MINGW)-g++-posix \
		$(CARGO) test --workspace --test c_programs -- --skip on_linux
	RNM_TEST_TARGET=$(AARCH64) RNM_TEST_LIBRARIES=$(CROSS)/$(AARCH64)/release \
		RNM_TEST_RUNNER="qemu-aarch64 -L /usr/aarch64-linux-gnu -E LD_LIBRARY_PATH=$(CROSS)/$(AARCH64)/release" \
		$(CARGO) test --workspace --test c_programs
