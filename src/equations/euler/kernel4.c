/* The kernel for the Euler equations at order 4. */
#define AF_ORDER 4
#include "equations/euler/kernel.h"

#include "kernel/kernel.h"

AF_DEFINE_KERNEL(euler4);
