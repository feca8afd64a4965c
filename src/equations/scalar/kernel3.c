/* The kernel for scalar laws at order 3. The build compiles it once for each vector width. */
#define AF_ORDER 3
#define AF_PHYSICS "equations/scalar/physics.h"
#define AF_RULES "equations/scalar/rules.h"
#include "kernel/kernel.h"

AF_DEFINE_KERNEL(scalar3);
