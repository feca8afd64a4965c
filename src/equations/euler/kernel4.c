/* The kernel for the Euler equations in 2D, at order 4. */
#define AF_DIMENSIONS 2
#define AF_ORDER 4
#define AF_CURVED 0
#include "equations/euler/traits.h"

#include "kernel/kernel.h"

AF_DEFINE_KERNEL(euler4);
