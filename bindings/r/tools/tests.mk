# `make r-docs` regenerates the R package's NAMESPACE and help pages; `make test-r` fails if they are out of date.
# `make test-r-windows` compiles and links the R package's C code with MinGW.

.PHONY: r-docs test-r-windows

r-docs:
	bindings/r/tools/docs.sh

test-r-windows: $(WINDOWS_OUT)/librnm.a
	bindings/r/tools/windows.sh $<
