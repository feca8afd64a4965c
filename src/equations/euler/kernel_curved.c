/* The kernel for the Euler equations on a curved grid in 2D. */
#define AF_DIMENSIONS 2
#define AF_ORDER 4
#define AF_CURVED 1
#include "equations/euler/traits.h"

#include "kernel/kernel.h"

AF_DEFINE_KERNEL(euler_curved);
