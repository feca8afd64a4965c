/* The kernel for the Euler equations at order 3. The build compiles it once for each vector width.
 */
#define AF_ORDER 3
#define AF_PHYSICS "equations/euler/physics.h"
#define AF_RULES "equations/euler/rules.h"
#include "kernel/kernel.h"

AF_DEFINE_KERNEL(euler3);
