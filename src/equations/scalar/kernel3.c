/* The kernel for scalar laws at order 3. */
#define AF_ORDER 3
#include "equations/scalar/kernel.h"

#include "kernel/kernel.h"

AF_DEFINE_KERNEL(scalar3);
