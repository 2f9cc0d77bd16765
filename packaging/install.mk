# `make install` and `make dist`, for Linux. docs/install.md lists the files.

PREFIX ?= /usr/local

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
# The interface only grows, so the soname never changes.
SONAME := librnm.so.0
STAGE := $(CARGO_TARGET_DIR)/stage
ARCHIVE := rnm-$(VERSION)-$(shell uname -m)-linux

FILL_IN := sed -e 's/@VERSION@/$(VERSION)/' -e 's/@SONAME@/$(SONAME)/' -e 's/@SYSTEM_LIBRARIES@/$(SYSTEM_LIBRARIES)/'
DESTINATION = $(DESTDIR)$(PREFIX)

.PHONY: install dist

# Cargo's own shared library has no soname, so that programs can run against the build folder. This one is linked from
# the static library, and exports the functions of the header.
$(STAGE)/librnm.so: $(STATIC_LIBRARY) include/rnm.h
	mkdir -p $(STAGE)
	echo '{ global: rnm_*; local: *; };' > $(STAGE)/exports
	@$(CC) -shared $(LDFLAGS) -Wl,-soname,$(SONAME),--version-script,$(STAGE)/exports,--gc-sections,--strip-debug,-z,defs \
		$$(sed -n 's/^[a-z].*[ *]\(rnm_[a-z_]*\)(.*/-u \1/p' include/rnm.h) $(STATIC_LIBRARY) $(SYSTEM_LIBRARIES) -o $@

install: $(STAGE)/librnm.so
	install -d $(foreach folder,include lib/pkgconfig lib/cmake/rnm share/doc/rnm,"$(DESTINATION)/$(folder)")
	install -m 755 $< "$(DESTINATION)/lib/librnm.so.$(VERSION)"
	ln -sf librnm.so.$(VERSION) "$(DESTINATION)/lib/$(SONAME)"
	ln -sf $(SONAME) "$(DESTINATION)/lib/librnm.so"
	install -m 644 $(STATIC_LIBRARY) "$(DESTINATION)/lib"
	install -m 644 include/rnm.h bindings/cpp/*.hpp "$(DESTINATION)/include"
	install -m 644 LICENSE-APACHE LICENSE-MIT NOTICE "$(DESTINATION)/share/doc/rnm"
	umask 022 && $(FILL_IN) packaging/rnm.pc.in > "$(DESTINATION)/lib/pkgconfig/rnm.pc"
	umask 022 && for file in rnmConfig.cmake rnmConfigVersion.cmake; do \
		$(FILL_IN) packaging/$$file.in > "$(DESTINATION)/lib/cmake/rnm/$$file" || exit; done

dist:
	rm -rf $(CARGO_TARGET_DIR)/dist/$(ARCHIVE)
	$(MAKE) install DESTDIR= PREFIX=$(CARGO_TARGET_DIR)/dist/$(ARCHIVE)
	tar -C $(CARGO_TARGET_DIR)/dist --owner=0 --group=0 -czf $(CARGO_TARGET_DIR)/dist/$(ARCHIVE).tar.gz $(ARCHIVE)
