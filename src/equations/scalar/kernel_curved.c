/* The kernel for scalar laws on a curved grid in 2D. */
#define AF_DIMENSIONS 2
#define AF_ORDER 4
#define AF_CURVED 1
#include "equations/scalar/traits.h"

#include "kernel/kernel.h"

AF_DEFINE_KERNEL(scalar_curved);
