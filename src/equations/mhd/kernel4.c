/* The kernel for magnetohydrodynamics in 2D, which has order 4 only. */
#define AF_DIMENSIONS 2
#define AF_ORDER 4
#define AF_CURVED 0
#include "equations/mhd/traits.h"

#include "kernel/kernel.h"

AF_DEFINE_KERNEL(mhd4);
