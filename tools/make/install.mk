# PREFIX/share/aflux is laid out like the checkout, so the tools find their files in both alike.
.PHONY: install uninstall dist

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
DIST ?= dist
# Where Python looks for packages under this prefix. Empty if there is no Python.
PYTHONDIR ?= $(shell tools/with-python "numpy h5py" tools/make/site_folder.py "$(PREFIX)" 2>/dev/null)

BIN = $(DESTDIR)$(PREFIX)/bin
LIB = $(DESTDIR)$(LIBDIR)
SHARE = $(DESTDIR)$(PREFIX)/share/aflux
SITE = $(DESTDIR)$(PYTHONDIR)
# A package that pip has put there is left to pip.
IS_FROM_PIP = { test -d "$(SITE)/aflux" && test ! -L "$(SITE)/aflux"; }
COMMANDS := aflux-grid aflux-plot aflux-study
NOT_SOURCE := --exclude=__pycache__ --exclude='.*_cache' --exclude=output --exclude='slurm-*.out' \
  --exclude=tools/dist --exclude='*.whl' --exclude=.venv
TAR := tar $(NOT_SOURCE) --owner=0 --group=0 --mode=u+w,go-w,a+rX --sort=name

# A site's own jobs/site.sh outlives a new install.
install: all
	@case "$(PREFIX)" in /*) ;; *) echo "PREFIX must be an absolute path" >&2; exit 1;; esac
	install -d "$(BIN)" "$(LIB)/pkgconfig" "$(SHARE)" "$(DESTDIR)$(PREFIX)/include"
	install -m 755 $(BUILD)/aflux "$(BIN)"
	install -m 644 include/aflux.h "$(DESTDIR)$(PREFIX)/include"
	install -m 644 $(BUILD)/libaflux.a $(BUILD)/$(SONAME) "$(LIB)"
	ln -sf $(SONAME) "$(LIB)/libaflux.so"
	@printf '%s\n' "$$PKG_CONFIG_FILE" | install -m 644 /dev/stdin "$(LIB)/pkgconfig/aflux.pc"
	@rm -rf "$(SHARE)/tools"
	@$(TAR) $(if $(shell test -e "$(SHARE)/jobs/site.sh" && echo kept),--exclude=site.sh) -cf - \
	  README.md configs docs jobs tools/aflux tools/with-python $(COMMANDS:%=tools/%) | \
	  tar --no-same-owner -xpf - -C "$(SHARE)"
	ln -sfr $(COMMANDS:%="$(SHARE)/tools/%") "$(BIN)"
	$(if $(PYTHONDIR),$(IS_FROM_PIP) || \
	  { install -d "$(SITE)" && ln -sfnrT "$(SHARE)/tools/aflux" "$(SITE)/aflux"; })
	@echo "Installed. If Python cannot import aflux, add $(PREFIX)/share/aflux/tools to PYTHONPATH."

uninstall:
	rm -f "$(BIN)/aflux" $(COMMANDS:%="$(BIN)/%") "$(DESTDIR)$(PREFIX)/include/aflux.h" \
	  "$(LIB)/libaflux.a" "$(LIB)/libaflux.so" "$(LIB)/$(SONAME)" "$(LIB)/pkgconfig/aflux.pc"
	$(if $(PYTHONDIR),$(IS_FROM_PIP) || rm -f "$(SITE)/aflux")
	rm -rf "$(SHARE)"

space := $(subst ,, )
define PKG_CONFIG_TEXT
prefix=$(subst $(space),\ ,$(PREFIX))
libdir=$(subst $(space),\ ,$(LIBDIR))

Name: aflux
Description: Bound-preserving Active Flux solver for conservation laws; compile with mpicc
Version: $(VERSION)
Cflags: -I$${prefix}/include
Libs: -L$${libdir} -Wl,-rpath,$${libdir} -laflux
Libs.private: $(LIBS)
endef
install: private export PKG_CONFIG_FILE = $(PKG_CONFIG_TEXT)

dist:
	@mkdir -p "$(DIST)"
	$(TAR) --transform 's,^,aflux-$(VERSION)/,S' -czf "$(DIST)/aflux-$(VERSION).tar.gz" \
	  $(wildcard Makefile README.md LICENSE* configs docs include jobs src tests tools \
	  .ci .clangd .clang-format .clang-tidy .gitignore .mypy.ini .ruff.toml)
