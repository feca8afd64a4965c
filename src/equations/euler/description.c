/* The Euler equations, as the rest of the program sees them. */
#include <math.h>
#include <stdio.h>

#include "equations/euler/variables.h"
#include "equations/gas/rate.h"
#include "sweep/widths.h"

#define DENSITY \
  { "density", "density", "mass", "mass", .positive = true }
#define MOMENTUM(d) \
  { "momentum_" #d, "velocity_" #d, "momentum_" #d, "momentum_" #d, .optional = true }
#define ENERGY \
  { "energy", "pressure", "energy", "energy", .positive = true }

static const af_variable variables_2d[] = {DENSITY, MOMENTUM(x), MOMENTUM(y), ENERGY};
static const af_variable variables_3d[] = {DENSITY, MOMENTUM(x), MOMENTUM(y), MOMENTUM(z), ENERGY};

static const char *const keys[] = {"problem.gamma",
                                   "problem.sound_speed",
                                   "driving",
                                   "problem.gravity_x",
                                   "problem.gravity_y",
                                   "problem.gravity_z",
                                   "problem.geometry",
                                   "problem.viscosity",
                                   "problem.conductivity",
                                   "grid.solid",
                                   "grid.solid_wall",
                                   "tracers",
                                   "background",
                                   "scheme.kappa",
                                   "scheme.kappa_x",
                                   "scheme.kappa_y",
                                   "scheme.kappa_z",
                                   "scheme.floor_kind",
                                   "scheme.floor",
                                   "wall",
                                   "reservoir",
                                   "exit",
                                   NULL};

static const char *const plotted[] = {"speed",   "sound_speed", "mach", "internal_energy",
                                      "entropy", "vorticity",   NULL};

/* The isentropic vortex, with the limiters and the sensor at their defaults. */
static const char vortex[] = "[grid]\n"
                             "nx = 256\nny = 256\n"
                             "xmin = -5\nxmax = 5\nymin = -5\nymax = 5\n"
                             "[define]\n"
                             "swirl = 5/(2*pi)*exp((1 - x^2 - y^2)/2)\n"
                             "temperature = 1 - (gamma - 1)/(2*gamma)*swirl^2\n"
                             "[initial]\n"
                             "density = temperature^(1/(gamma - 1))\n"
                             "velocity_x = 1 - swirl*y\n"
                             "velocity_y = 1 + swirl*x\n"
                             "pressure = temperature^(gamma/(gamma - 1))\n"
                             "[boundary]\n"
                             "left = periodic\nright = periodic\n"
                             "bottom = periodic\ntop = periodic\n"
                             "[time]\n"
                             "end = 1e6\n";

/* The place of the energy in a conserved state, and of the pressure in a primitive one. */
static int last_of(const af_physics *physics) {
  return physics->equation->components - 1;
}

/* Adding zero turns -0 into +0, which keeps equal states equal bit for bit. */
static void to_conserved(const af_physics *physics, const double *primitive, double *conserved) {
  const int last = last_of(physics);
  const double density = primitive[AF_DENSITY];
  double squared_speed = 0;
  for (int k = AF_MOMENTUM_X; k < last; k++) {
    squared_speed += primitive[k] * primitive[k];
    conserved[k] = density * primitive[k] + 0.0;
  }
  conserved[AF_DENSITY] = density + 0.0;
  conserved[last] = primitive[last] / (physics->gamma - 1) + 0.5 * density * squared_speed;
}

static void to_primitive(const af_physics *physics, const double *conserved, double *primitive) {
  const int last = last_of(physics);
  double twice_kinetic = 0;
  for (int k = AF_MOMENTUM_X; k < last; k++) {
    const double velocity = conserved[k] / conserved[AF_DENSITY];
    twice_kinetic += conserved[k] * velocity;
    primitive[k] = velocity;
  }
  primitive[AF_DENSITY] = conserved[AF_DENSITY];
  primitive[last] = (physics->gamma - 1) * (conserved[last] - 0.5 * twice_kinetic);
}

static double rate(const af_physics *physics, const double *primitive,
                   const double sizes[AF_AXES]) {
  const double sound = sqrt(physics->gamma * primitive[last_of(physics)] / primitive[AF_DENSITY]);
  return gas_rate(physics, primitive + AF_MOMENTUM_X, sound, sizes);
}

/* As plenums.h wants it. */
static void plenum(const af_physics *physics, double pressure, double temperature,
                   const double *way, double *given) {
  given[AF_DENSITY] = temperature > 0 ? pressure / temperature : 0;
  for (int d = 0; d < physics->equation->dimensions; d++)
    given[AF_MOMENTUM_X + d] = way ? way[d] : 0;
  given[last_of(physics)] = pressure / (physics->gamma - 1);
}

static bool overruns(const af_physics *physics, const double *primitive, const double *inwards,
                     double pressure) {
  double leaving = 0;
  for (int d = 0; d < physics->equation->dimensions; d++)
    leaving -= inwards[d] * primitive[AF_MOMENTUM_X + d];
  const double gamma = physics->gamma;
  const double own = primitive[last_of(physics)];
  const double ram = primitive[AF_DENSITY] * leaving * fabs(leaving);
  return ram > gamma * own && (gamma + 1) * pressure > 2 * ram - (gamma - 1) * own;
}

static void put_in_words(const af_physics *physics, const double *primitive, char *text,
                         size_t size) {
  const double *v = primitive + AF_MOMENTUM_X;
  char third[32] = "";
  if (physics->equation->dimensions == 3) (void)snprintf(third, sizeof third, ", %g", v[AF_Z]);
  (void)snprintf(text, size, "density %g, velocity (%g, %g%s), pressure %g", primitive[AF_DENSITY],
                 v[AF_X], v[AF_Y], third, primitive[last_of(physics)]);
}

AF_DECLARE_KERNELS(euler3);
AF_DECLARE_KERNELS(euler4);
AF_DECLARE_KERNELS(euler_3d);
AF_DECLARE_KERNELS(euler_curved);
AF_DECLARE_KERNELS(euler_curved_3d);

#define EULER_IN(count)                                                                          \
  .name = "euler", .family = "euler", .dimensions = (count), .keys = keys, .has_walls = true,    \
  .safe_courant = 0.93, .components = (count) + 2, .derived = "temperature", .plotted = plotted, \
  .watched_count = 2, .watched = {AF_DENSITY, (count) + 1}, .carrier = AF_DENSITY,               \
  .support = (count) + 1, .placeholder = {[AF_DENSITY] = 1, [(count) + 1] = 1},                  \
  .to_conserved = to_conserved, .to_primitive = to_primitive, .rate = rate, .plenum = plenum,    \
  .overruns = overruns, .put_in_words = put_in_words,                                            \
  .hidden_flaw = "its energy or wave speed is lost in round-off"

static const af_equation euler_3d = {
    EULER_IN(3),
    .splittings = 1U << AF_LLF,
    .variables = variables_3d,
    .mirrored = {1U << AF_MOMENTUM_X, 1U << AF_MOMENTUM_Y, 1U << (AF_MOMENTUM_X + AF_Z)},
    .normal = {AF_MOMENTUM_X, AF_MOMENTUM_Y, AF_MOMENTUM_X + AF_Z},
    .kernels = {[AF_FOURTH_ORDER] = AF_KERNELS(euler_3d), AF_KERNELS(euler_curved_3d)}};

const af_equation af_euler = {
    EULER_IN(2),
    .in_3d = &euler_3d,
    .splittings = ~0U,
    .has_rings = true,
    .sample = vortex,
    .variables = variables_2d,
    .mirrored = {1U << AF_MOMENTUM_X, 1U << AF_MOMENTUM_Y},
    .normal = {AF_MOMENTUM_X, AF_MOMENTUM_Y},
    .kernels = {AF_KERNELS(euler3), AF_KERNELS(euler4), AF_KERNELS(euler_curved)}};
