# `make install`, for Linux and macOS. docs/install.md lists the files.

PREFIX ?= /usr/local
KERNEL := $(shell uname -s)

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
STAGE := $(CARGO_TARGET_DIR)/stage
DESTINATION = $(DESTDIR)$(PREFIX)
LICENCES := LICENSE-APACHE LICENSE-MIT NOTICE

# The interface is backward compatible, so the name that programs load never changes.
ifeq ($(KERNEL),Darwin)
LINKED_NAME := librnm.dylib
LOADED_NAME := librnm.0.dylib
FULL_NAME := librnm.$(VERSION).dylib
SONAME := @rpath/$(LOADED_NAME)
SYMBOL_PREFIX := _
EXPORTS := _rnm_*
SHARED_FLAGS := -dynamiclib -Wl,-install_name,$(SONAME),-current_version,$(VERSION) \
	-Wl,-exported_symbols_list,$(STAGE)/exports,-dead_strip,-S
else
LINKED_NAME := librnm.so
LOADED_NAME := librnm.so.0
FULL_NAME := librnm.so.$(VERSION)
SONAME := $(LOADED_NAME)
SYMBOL_PREFIX :=
EXPORTS := { global: rnm_*; local: *; };
SHARED_FLAGS := -shared -Wl,-soname,$(SONAME),--version-script,$(STAGE)/exports,--gc-sections,--strip-debug,-z,defs
endif

# $(call install_common,PREFIX,SHARED LIBRARY UNDER IT,SONAME,SYSTEM LIBRARIES): all but the libraries themselves.
define install_common
	install -d $(foreach folder,include lib/pkgconfig lib/cmake/rnm share/doc/rnm,"$(1)/$(folder)")
	install -m 644 include/rnm.h bindings/cpp/*.hpp "$(1)/include"
	install -m 644 $(LICENCES) "$(1)/share/doc/rnm"
	umask 022 && for file in pkgconfig/rnm.pc cmake/rnm/rnmConfig.cmake cmake/rnm/rnmConfigVersion.cmake; do \
		sed -e 's|@VERSION@|$(VERSION)|' -e 's|@SHARED@|$(2)|' -e 's|@SONAME@|$(3)|' -e 's|@SYSTEM_LIBRARIES@|$(4)|' \
			"packaging/$$(basename $$file).in" > "$(1)/lib/$$file" || exit; done
endef

.PHONY: install

# Cargo's own shared library has no soname, so that programs can run against the build folder. This one is linked from
# the static library, and exports the functions of the header.
$(STAGE)/$(LINKED_NAME): $(STATIC_LIBRARY) include/rnm.h
	mkdir -p $(STAGE)
	echo '$(EXPORTS)' > $(STAGE)/exports
	@$(CC) $(SHARED_FLAGS) $(LDFLAGS) \
		$$(sed -n 's/^[a-z].*[ *]\(rnm_[a-z_]*\)(.*/-u $(SYMBOL_PREFIX)\1/p' include/rnm.h) $(LINK) -o $@

install: $(STAGE)/$(LINKED_NAME)
	$(call install_common,$(DESTINATION),lib/$(FULL_NAME),$(SONAME),$(SYSTEM_LIBRARIES))
	install -m 755 $< "$(DESTINATION)/lib/$(FULL_NAME)"
	ln -sf $(FULL_NAME) "$(DESTINATION)/lib/$(LOADED_NAME)"
	ln -sf $(LOADED_NAME) "$(DESTINATION)/lib/$(LINKED_NAME)"
	install -m 644 $(STATIC_LIBRARY) "$(DESTINATION)/lib"
