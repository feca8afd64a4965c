/* The kernel for scalar laws at order 4. The build compiles it once for each vector width. */
#define AF_ORDER 4
#define AF_PHYSICS "physics/scalar.h"
#define AF_RULES "scheme/scalar_rules.h"
#include "scheme/sweep.h"

AF_DEFINE_KERNEL(scalar4);
