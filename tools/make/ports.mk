# The solver on other machines than this one.
.PHONY: test-arm test-petsc64

# ---- For aarch64, under qemu

ARM_ROOT = $(abspath $(BUILD))/arm/root
ARM_LIB = $(ARM_ROOT)/usr/lib/aarch64-linux-gnu
ARM_PETSC = $(wildcard $(ARM_ROOT)/usr/lib/petscdir/petsc?.*/aarch64-linux-gnu-real)

test-arm: $(BUILD)/arm/ready
	+@$(MAKE_WIDEST) all
	@PKG_CONFIG_SYSROOT_DIR=$(ARM_ROOT) PKG_CONFIG_LIBDIR=$(ARM_LIB)/pkgconfig PKG_CONFIG_PATH= \
	  $(MAKE) $(ALL_CORES) $(BUILD)/arm/aflux BUILD=$(BUILD)/arm PETSC_DIR=$(ARM_PETSC) \
	  MPICC="aarch64-linux-gnu-gcc --sysroot=$(ARM_ROOT) -isystem $(ARM_LIB)/openmpi/include" \
	  LDFLAGS="-L$(ARM_LIB)/openmpi/lib -Wl,--no-as-needed,--allow-shlib-undefined -lmpi"
	$(PYTEST) --numprocesses 2 -m arm $(OPTIONS)

$(BUILD)/arm/ready: tools/make/arm-libraries
	@$(SET_UP) test arm
	rm -rf $(ARM_ROOT)
	$< $(ARM_ROOT)
	@touch $@

# ---- With Debian's PETSc of 64-bit indices

test-petsc64:
	@$(SET_UP) petsc64
	@for tests in test test-long; do \
	  $(MAKE) $$tests BUILD=$(BUILD)/petsc64 PETSC_DIR=$$(pkg-config --variable=prefix PETSc64) || exit; \
	done
