/* The kernel for the Euler equations at order 4. The build compiles it once for each vector width.
 */
#define AF_ORDER 4
#define AF_PHYSICS "physics/euler.h"
#define AF_RULES "scheme/euler_rules.h"
#include "scheme/sweep.h"

AF_DEFINE_KERNEL(euler4);
