# The targets that set the machine up, build, and run something.
.PHONY: run validate bench gallery test test-long test-unit test-slurm test-hosts test-install
.PHONY: sanitize test-programs unit-programs

SET_UP := tools/make/dependencies install build
ALL_CORES = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(shell nproc))
MAKE_WIDEST = $(MAKE) $(ALL_CORES) WIDTHS=$(WIDEST)
MAKE_OWN = $(MAKE) $(ALL_CORES) WIDTHS="$(OWN_WIDTHS)"
python = AFLUX="$(abspath $(BUILD))/aflux" tools/with-python "numpy h5py matplotlib $1"
PYTEST = $(call python,scipy pytest xdist) -m pytest tests

run:
	@$(SET_UP) run
	+@$(MAKE_WIDEST) all
	@$(call python) -m aflux.commands.first_run $(OPTIONS)

validate:
	@$(SET_UP) validate
	+@$(MAKE_WIDEST) all
	@$(call python,scipy) -m aflux.validation $(OPTIONS)

bench:
	@$(SET_UP) run
	+@$(MAKE_OWN) all $(BUILD)/machine_limits $(BUILD)/take_turns
	@$(call python) -m aflux.benchmark $(OPTIONS)

gallery:
	@$(SET_UP) run
	+@$(MAKE_WIDEST) all
	@$(call python) -m aflux.gallery $(OPTIONS)

$(BUILD)/machine_limits: tools/machine_limits.c src/base/vector.h $(SETTINGS)
	$(call show,CC) $(MPICC) $(ALL_CFLAGS) -O2 -march=native -o $@ $< -lm

$(BUILD)/take_turns: tools/take_turns.c $(BUILD)/libaflux.a
	$(TEST_PROGRAM)

test: test-programs
	@$(MAKE) test-unit
	$(PYTEST) --numprocesses 2 $(OPTIONS)

test-long: test-programs
	$(PYTEST) --numprocesses 2 -m long $(OPTIONS)

test-programs:
	@$(SET_UP) test
	+@$(MAKE_OWN) all sanitize $(BUILD)/machine_limits $(BUILD)/take_turns \
	  $(patsubst tests/%.c,$(BUILD)/%,$(wildcard tests/*.c)) $(BUILD)/cluster_disk.so

test-install:
	@$(SET_UP) test
	$(PYTEST) -m scratch $(OPTIONS)

test-slurm:
	@$(SET_UP) test slurm
	+@$(MAKE_WIDEST) all $(BUILD)/cluster_disk.so
	tests/with-slurm env $(PYTEST) -m slurm $(OPTIONS)

test-hosts:
	@$(SET_UP) test hosts
	+@$(MAKE_WIDEST) all $(BUILD)/frame_driver
	tests/with-hosts env $(PYTEST) -m hosts -rP $(OPTIONS)

# ---- The same sources under ASan and UBSan, in $(BUILD)/sanitize

UNITS ?= $(basename $(notdir $(wildcard tests/unit/test_*.c)))
IN_SANITIZE = $(MAKE) BUILD=$(BUILD)/sanitize SANITIZE=1 WIDTHS=$(WIDEST)

sanitize:
	+@$(IN_SANITIZE) $(BUILD)/sanitize/aflux unit-programs

test-unit:
	+@$(IN_SANITIZE) unit-programs
	@for unit in $(UNITS); do timeout 300 $(BUILD)/sanitize/unit/$$unit || exit; done

unit-programs: $(UNITS:%=$(BUILD)/unit/%)
	@:

# Test programs link statically, which lets them call the library's hidden functions.
TEST_PROGRAM = $(call show,CC) $(LINK) $(ALL_CFLAGS) -DAF_WIDTH=generic -MMD -MP -o $@ $< \
  $(BUILD)/libaflux.a $(LIBS)

$(BUILD)/unit/%: tests/unit/%.c $(BUILD)/libaflux.a
	$(TEST_PROGRAM) $$(pkg-config --cflags --libs cmocka)

$(BUILD)/%: tests/%.c $(BUILD)/libaflux.a
	$(TEST_PROGRAM)

$(BUILD)/%.so: tests/preload/%.c $(SETTINGS)
	$(call show,CC) $(MPICC) $(ALL_CFLAGS) -fvisibility=default -shared -o $@ $< -ldl

-include $(wildcard $(BUILD)/*.d $(BUILD)/unit/*.d)
