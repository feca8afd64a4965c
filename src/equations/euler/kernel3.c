/* The kernel for the Euler equations at order 3. */
#define AF_ORDER 3
#include "equations/euler/kernel.h"

#include "kernel/kernel.h"

AF_DEFINE_KERNEL(euler3);
