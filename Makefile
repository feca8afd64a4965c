define HELP
make               build build/aflux and libaflux; installs nothing
make run           install what is missing, run the 2D Riemann problem and draw it
make test          install what is missing and run the tests
make validate      redo the paper's experiments
make bench         measure this machine
make gallery       run every case and redraw docs/gallery.md
make install       into PREFIX ($(PREFIX)), under DESTDIR; also uninstall
make dist          a source tarball in dist/
make test-long     the tests that take too long for make test
make test-slurm    run the job scripts on a private one-node SLURM (needs root)
make test-hosts    run over TCP on three hosts made of network namespaces (needs root)
make test-install  build and install from a tarball
make test-arm      build for aarch64, and compare with this machine under qemu
make test-petsc64  the tests, on a build with 64-bit PETSc
make lint, make format, make sanitize, make test-unit, make clean
OPTIONS="..." goes to the program behind run, test, validate, bench and gallery. See docs/install.md.
endef

MPICC ?= mpicc
BUILD ?= build
CFLAGS ?= -O2 -g

VERSION := $(shell sed -n 's/.*define AF_VERSION "\(.*\)".*/\1/p' include/aflux.h)
SONAME := libaflux.so.$(firstword $(subst ., ,$(VERSION)))

.PHONY: all help clean FORCE
.DELETE_ON_ERROR:
MAKEFLAGS += --no-builtin-rules --no-print-directory

all: $(addprefix $(BUILD)/,aflux libaflux.a libaflux.so aflux-grid aflux-plot aflux-study)

help:
	@:$(info $(HELP))

clean:
	rm -rf $(BUILD)

# ---- Flags

# Fast maths would break the limiters' tests for NaN and make the bits depend on the vector width,
# as would contraction into fused multiply-adds. At the link it would flush tiny numbers to zero.
exact = $(patsubst -Ofast,-O3,$(filter-out -ffast-math -funsafe-math-optimizations,$1))
EXACT := -fno-fast-math -ffp-contract=off -fno-math-errno
WARNINGS := -Wall -Wextra -Wshadow -Wundef -Wstrict-prototypes -Wno-psabi
SANITIZERS := -O1 -g1 -fsanitize=address,undefined -fno-sanitize-recover=all -U_FORTIFY_SOURCE
CODE_FLAGS = $(call exact,$(CFLAGS)) $(if $(SANITIZE),$(SANITIZERS)) $(EXACT)

SETTINGS := $(BUILD)/settings
FOUND_CFLAGS = $(patsubst -I%,-isystem %,$(shell sed -n 1p $(SETTINGS)))
FOUND_LIBS = $(shell sed -n 2p $(SETTINGS))
SOURCE_FLAGS = -std=c11 -D_GNU_SOURCE -Iinclude -Isrc $(WARNINGS) $(FOUND_CFLAGS) $(CPPFLAGS)
ALL_CFLAGS = $(SOURCE_FLAGS) $(if $(WERROR),-Werror) -fPIC -fvisibility=hidden $(CODE_FLAGS)
# With a run path, the program finds the libraries it was built with, modules loaded or not.
comma := ,
LIBS = $(FOUND_LIBS) $(patsubst -L%,-Wl$(comma)-rpath$(comma)%,$(filter -L%,$(FOUND_LIBS))) -lm -pthread
LINK = $(MPICC) $(call exact,$(LDFLAGS)) $(CODE_FLAGS)

# Names what is missing. The file changes only when a setting does, and then all is built again.
$(SETTINGS): export CHOSEN = $(LINK) $(CPPFLAGS) $(WARNINGS) $(OMPI_CC) $(MPICH_CC) $(WERROR)
$(SETTINGS): FORCE
	@mkdir -p $(@D)
	@new=$$(tools/make/dependencies flags && echo "$$CHOSEN") && \
	  { [ "$$new" = "$$(cat $@ 2>/dev/null)" ] || echo "$$new" >$@; }

# make V=1 shows whole commands.
show = $(if $(V),,@echo '  $1 $@';) mkdir -p $(@D) &&

# ---- Program and library

# Each equation's kernels are compiled once for each vector width. A plain make builds them all,
# for the other processors of a cluster. WIDTHS may ask for fewer; those built before are kept.
ALL_WIDTHS := generic $(if $(filter x86_64%,$(shell $(MPICC) -dumpmachine 2>/dev/null)),avx2 avx512)
cpu_has = $(if $(filter-out $(shell grep -sm1 ^flags /proc/cpuinfo),$2),,$1)
OWN_WIDTHS := $(filter $(ALL_WIDTHS),generic $(call cpu_has,avx2,avx2 fma) \
  $(call cpu_has,avx512,avx512f avx512dq avx512vl avx512bw))
WIDEST := $(lastword $(OWN_WIDTHS))
WIDTHS ?= $(ALL_WIDTHS)
BUILT_WIDTHS := $(sort $(WIDTHS) $(shell cat $(BUILD)/widths 2>/dev/null))
FLAGS_avx2 := -mavx2 -mfma
FLAGS_avx512 := -mavx512f -mavx512dq -mavx512vl -mavx512bw -mfma
# Tracking every variable through the inlined code would take a third of the build's time.
KERNEL_DEBUG := $(if $(filter -g,$(CFLAGS)),-g1)
KERNELS := $(wildcard src/equations/*/kernel*.c)
KERNEL_OBJECTS := $(foreach w,$(BUILT_WIDTHS),$(KERNELS:src/equations/%.c=$(BUILD)/kernels/$w/%.o))
SOURCES := $(filter-out $(KERNELS),$(wildcard src/*/*.c src/*/*/*.c))
OBJECTS := $(KERNEL_OBJECTS) $(SOURCES:src/%.c=$(BUILD)/%.o)
LIBRARY_OBJECTS := $(filter-out $(BUILD)/cli/%,$(OBJECTS))

$(BUILD)/aflux: $(OBJECTS)
	$(call show,LINK) $(LINK) -o $@ $^ $(LIBS)

$(BUILD)/libaflux.a: $(LIBRARY_OBJECTS)
	$(call show,AR) rm -f $@ && $(AR) qcs $@ $^

$(BUILD)/$(SONAME): $(LIBRARY_OBJECTS)
	$(call show,LINK) $(LINK) -shared -Wl,-soname,$(SONAME) -o $@ $^ $(LIBS)

$(BUILD)/libaflux.so: $(BUILD)/$(SONAME)
	@ln -sf $(SONAME) $@

$(BUILD)/aflux-%: tools/aflux-%
	@mkdir -p $(@D) && ln -sfr $< $@

$(BUILD)/%.o: src/%.c $(SETTINGS)
	$(call show,CC) $(MPICC) $(ALL_CFLAGS) -MMD -MP -c $< -o $@

LISTING_WIDTHS := $(BUILD)/sweep/simd.o $(filter %/description.o,$(OBJECTS))
$(LISTING_WIDTHS): private ALL_CFLAGS += $(BUILT_WIDTHS:%=-DAF_HAS_%)
$(LISTING_WIDTHS): $(BUILD)/widths
$(BUILD)/widths: FORCE
	@mkdir -p $(@D)
	@[ "$$(cat $@ 2>/dev/null)" = "$(BUILT_WIDTHS)" ] || echo "$(BUILT_WIDTHS)" >$@

define kernel_rule
$(BUILD)/kernels/$1/%.o: src/equations/%.c $(SETTINGS)
	$$(call show,CC) $(MPICC) $$(ALL_CFLAGS) $(KERNEL_DEBUG) $(FLAGS_$1) -DAF_WIDTH=$1 -MMD -MP -c $$< -o $$@
endef
$(foreach w,$(BUILT_WIDTHS),$(eval $(call kernel_rule,$w)))

-include $(OBJECTS:.o=.d)
include tools/make/run.mk tools/make/ports.mk tools/make/lint.mk tools/make/install.mk
