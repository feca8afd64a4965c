/* The kernel for scalar laws at order 4. */
#define AF_ORDER 4
#include "equations/scalar/kernel.h"

#include "kernel/kernel.h"

AF_DEFINE_KERNEL(scalar4);
