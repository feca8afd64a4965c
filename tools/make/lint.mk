# FILES="..." limits lint and format to those files.
.PHONY: lint lint-c-format lint-python lint-shell format

FILES ?= $(shell find include src tests tools jobs docs .ci -type f ! -name '*.pyc')
C_FILES := $(filter %.c %.h,$(FILES))
PYTHON_FILES := $(filter %.py,$(FILES))
SHELL_FILES = $(shell grep -lsE '^#(!.*\b(ba)?sh$$| shellcheck shell=)' /dev/null \
  $(filter-out %.md %.py,$(FILES)))
TIDY := $(addprefix tidy/,$(filter %.c,$(C_FILES)))
ALONE := $(addprefix alone/,$(filter src/%.h,$(C_FILES)))

LINTERS ?= $(BUILD)/linters
RUFF := RUFF_NO_CACHE=true $(LINTERS)/bin/ruff

lint:
	@tools/make/dependencies install build test lint
	@$(MAKE) $(ALL_CORES) -k -O lint-c-format lint-python lint-shell $(ALONE) $(TIDY)

lint-c-format:
	@$(if $(C_FILES),clang-format --dry-run --Werror $(C_FILES),:)

tidy/%: $(SETTINGS)
	@echo '  TIDY $*'
	@report=$$(clang-tidy --quiet $* -- $(SOURCE_FLAGS) -DAF_WIDTH=generic \
	  $$($(MPICC) --showme:compile | sed 's/-I/-isystem /g') 2>&1) || { echo "$$report"; exit 1; }

# Each header compiles alone. A kernel's are templates, and get the traits that .clangd gives them.
TEMPLATES := $(addprefix src/,physics/% sweep/% method/% terms/% kernel/% equations/%)
CONSTRAINED := src/method/transport.h src/kernel/constraint.h
ONLY_CURVED := src/method/wall_points.h
family_of = $(firstword $(if $(filter $(CONSTRAINED),$1),mhd) \
  $(foreach e,mhd scalar,$(if $(filter src/equations/$e/%,$1),$e)) euler)
alone/%: $(SETTINGS)
	@report=$$($(MPICC) $(SOURCE_FLAGS) -Werror=implicit-function-declaration \
	  $(if $(filter $(TEMPLATES),$*),-DAF_DIMENSIONS=2 -DAF_ORDER=4 -DAF_CURVED=$(if $(filter $(ONLY_CURVED),$*),1,0) \
	    -include equations/$(call family_of,$*)/traits.h) \
	  -include $* -fsyntax-only -xc /dev/null 2>&1) || { echo "$$report"; exit 1; }

lint-python: $(LINTERS)/ready
ifneq ($(PYTHON_FILES),)
	@$(RUFF) check $(PYTHON_FILES)
	@$(RUFF) format --check $(PYTHON_FILES)
	@$(LINTERS)/bin/mypy --cache-dir $(LINTERS)/cache $(filter tools/%,$(PYTHON_FILES))
endif

lint-shell:
	@$(if $(SHELL_FILES),shellcheck --external-sources $(SHELL_FILES),:)

format: $(LINTERS)/ready
	@$(if $(C_FILES),clang-format -i $(C_FILES))
	@$(if $(PYTHON_FILES),$(RUFF) check --quiet --select I --fix $(PYTHON_FILES))
	@$(if $(PYTHON_FILES),$(RUFF) format $(PYTHON_FILES))

# The environment sees the system's NumPy, whose types mypy needs.
$(LINTERS)/ready: tools/make/linters.txt
	@tools/make/dependencies install lint
	tools/with-python "numpy ensurepip" -m venv --system-site-packages $(LINTERS)
	$(LINTERS)/bin/pip install --quiet --requirement $<
	@touch $@
