/* The kernel for scalar laws in 2D, at order 3. */
#define AF_DIMENSIONS 2
#define AF_ORDER 3
#define AF_CURVED 0
#include "equations/scalar/traits.h"

#include "kernel/kernel.h"

AF_DEFINE_KERNEL(scalar3);
