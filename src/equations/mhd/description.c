/* Magnetohydrodynamics, as the rest of the program sees it. */
#include <math.h>
#include <stdio.h>

#include "equations/gas/rate.h"
#include "equations/mhd/variables.h"
#include "sweep/widths.h"

static const af_variable variables[] = {
    {"density", "density", "mass", "mass", .positive = true},
    {"momentum_x", "velocity_x", "momentum_x", "momentum_x", .optional = true},
    {"momentum_y", "velocity_y", "momentum_y", "momentum_y", .optional = true},
    {"momentum_z", "velocity_z", "momentum_z", "momentum_z", .optional = true},
    {"magnetic_x", "magnetic_x", "magnetic_x", "magnetic_x", .optional = true},
    {"magnetic_y", "magnetic_y", "magnetic_y", "magnetic_y", .optional = true},
    {"magnetic_z", "magnetic_z", "magnetic_z", "magnetic_z", .optional = true},
    {"energy", "pressure", "energy", "energy", .positive = true}};

static const char *const keys[] = {"problem.gamma",
                                   "problem.sound_speed",
                                   "driving",
                                   "problem.gravity_x",
                                   "problem.gravity_y",
                                   "problem.gravity_z",
                                   "problem.geometry",
                                   "problem.viscosity",
                                   "problem.conductivity",
                                   "problem.resistivity",
                                   "initial.vector_potential*",
                                   "inflow.vector_potential*",
                                   "exact.vector_potential*",
                                   "tracers",
                                   "background",
                                   "scheme.kappa",
                                   "scheme.kappa_x",
                                   "scheme.kappa_y",
                                   "scheme.kappa_z",
                                   "scheme.floor_kind",
                                   "scheme.floor",
                                   NULL};

static const char *const plotted[] = {"speed",
                                      "sound_speed",
                                      "mach",
                                      "internal_energy",
                                      "entropy",
                                      "vorticity",
                                      "magnetic_strength",
                                      "magnetic_pressure",
                                      "beta",
                                      "alfven_speed",
                                      "current_z",
                                      "div_b",
                                      "vector_potential",
                                      NULL};

static double squared(const double *vector) {
  return (vector[AF_X] * vector[AF_X] + vector[AF_Y] * vector[AF_Y]) + vector[AF_Z] * vector[AF_Z];
}

/* Adding zero turns -0 into +0, which keeps equal states equal bit for bit. */
static void to_conserved(const af_physics *physics, const double *primitive, double *conserved) {
  const double density = primitive[AF_DENSITY];
  conserved[AF_ENERGY] =
      primitive[AF_PRESSURE] / (physics->gamma - 1) +
      0.5 * (density * squared(primitive + AF_MOMENTUM_X) + squared(primitive + AF_MAGNETIC_X));
  conserved[AF_DENSITY] = density + 0.0;
  for (int n = 0; n < 3; n++) {
    conserved[AF_MOMENTUM_X + n] = density * primitive[AF_MOMENTUM_X + n] + 0.0;
    conserved[AF_MAGNETIC_X + n] = primitive[AF_MAGNETIC_X + n] + 0.0;
  }
}

static void to_primitive(const af_physics *physics, const double *conserved, double *primitive) {
  const double density = conserved[AF_DENSITY];
  primitive[AF_DENSITY] = density;
  for (int n = 0; n < 3; n++) {
    primitive[AF_MOMENTUM_X + n] = conserved[AF_MOMENTUM_X + n] / density;
    primitive[AF_MAGNETIC_X + n] = conserved[AF_MAGNETIC_X + n];
  }
  const double twice_the_rest =
      density * squared(primitive + AF_MOMENTUM_X) + squared(primitive + AF_MAGNETIC_X);
  primitive[AF_PRESSURE] = (physics->gamma - 1) * (conserved[AF_ENERGY] - 0.5 * twice_the_rest);
}

static double rate(const af_physics *physics, const double *primitive,
                   const double sizes[AF_AXES]) {
  const double fast =
      sqrt((physics->gamma * primitive[AF_PRESSURE] + squared(primitive + AF_MAGNETIC_X)) /
           primitive[AF_DENSITY]);
  return gas_rate(physics, primitive + AF_MOMENTUM_X, fast, sizes);
}

static void put_in_words(const af_physics *physics, const double *primitive, char *text,
                         size_t size) {
  (void)physics;
  const double *v = primitive + AF_MOMENTUM_X;
  const double *b = primitive + AF_MAGNETIC_X;
  (void)snprintf(text, size, "density %g, velocity (%g, %g, %g), field (%g, %g, %g), pressure %g",
                 primitive[AF_DENSITY], v[AF_X], v[AF_Y], v[AF_Z], b[AF_X], b[AF_Y], b[AF_Z],
                 primitive[AF_PRESSURE]);
}

static void set_field(double *conserved, int d, double value) {
  const double old = conserved[AF_MAGNETIC_X + d];
  conserved[AF_ENERGY] += 0.5 * ((value - old) * (value + old));
  conserved[AF_MAGNETIC_X + d] = value;
}

AF_DECLARE_KERNELS(mhd4);
AF_DECLARE_KERNELS(mhd_3d);

static const af_field field = {.first = AF_MAGNETIC_X,
                               .partner = AF_ENERGY,
                               .set = set_field,
                               .name = "magnetic field",
                               .content = "magnetic_energy",
                               .divergence = "div_b",
                               .added = "added_energy"};

/* A wall's ghosts keep their normal field, since that may pass through it. */
#define MHD_IN(count)                                                                              \
  .name = "mhd", .family = "mhd", .dimensions = (count), .keys = keys, .splittings = 1U << AF_LLF, \
  .has_walls = true, .safe_courant = 0.87, .components = sizeof variables / sizeof *variables,     \
  .variables = variables, .field = &field, .derived = "temperature", .plotted = plotted,           \
  .watched_count = 2, .watched = {AF_DENSITY, AF_PRESSURE}, .carrier = AF_DENSITY,                 \
  .support = AF_PRESSURE,                                                                          \
  .mirrored = {1U << AF_MOMENTUM_X, 1U << AF_MOMENTUM_Y, 1U << AF_MOMENTUM_Z},                     \
  .normal = {AF_MOMENTUM_X, AF_MOMENTUM_Y, AF_MOMENTUM_Z},                                         \
  .placeholder = {[AF_DENSITY] = 1, [AF_ENERGY] = 1}, .to_conserved = to_conserved,                \
  .to_primitive = to_primitive, .rate = rate, .put_in_words = put_in_words,                        \
  .hidden_flaw = "its pressure or wave speed is lost in round-off"

static const af_equation mhd_3d = {MHD_IN(3), .kernels = {[AF_FOURTH_ORDER] = AF_KERNELS(mhd_3d)}};

const af_equation af_mhd = {MHD_IN(2), .in_3d = &mhd_3d, .has_rings = true,
                            .swirling = 1U << AF_MOMENTUM_Z | 1U << AF_MAGNETIC_Z,
                            .kernels = {[AF_FOURTH_ORDER] = AF_KERNELS(mhd4)}};
