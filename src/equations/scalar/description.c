/* The scalar laws, as the rest of the program sees them. */
#include <math.h>
#include <stdio.h>

#include "base/error.h"
#include "equations/scalar/flux_table.h"
#include "equations/scalar/laws.h"
#include "sweep/widths.h"

static const af_variable variable = {
    .conserved = "u", .primitive = "u", .total = "total", .source = "u"};

/* Adding zero turns -0 into +0, which keeps equal states equal bit for bit. */
static void to_conserved(const af_physics *physics, const double *primitive, double *conserved) {
  (void)physics;
  conserved[0] = primitive[0] + 0.0;
}

static void to_primitive(const af_physics *physics, const double *conserved, double *primitive) {
  (void)physics;
  primitive[0] = conserved[0];
}

static double rate(const af_physics *physics, const double *primitive,
                   const double sizes[AF_AXES]) {
  if (physics->law == AF_TABULATED) return 0; /* a table bounds its own speeds, over all the data */
  double rates[AF_AXES] = {0};
  for (int d = 0; d < physics->equation->dimensions; d++)
    rates[d] = fabs(physics->law == AF_ADVECTION ? physics->speed[d] : primitive[0]) / sizes[d];
  return af_joint_rate(physics, rates);
}

static void put_in_words(const af_physics *physics, const double *primitive, char *text,
                         size_t size) {
  (void)physics;
  (void)snprintf(text, size, "u = %.15g", primitive[0]);
}

static af_status tabulate(void *tables, int dimensions, const double range[2],
                          af_flux_formula *flux, const void *context, af_error *error) {
  double samples[AF_TABLE_PIECES + 1];
  for (int d = 0; d < dimensions; d++) {
    for (int n = 0; n <= AF_TABLE_PIECES; n++) {
      const double u = fmin(range[1], range[0] + (range[1] - range[0]) * n / AF_TABLE_PIECES);
      samples[n] = flux(context, d, u);
      if (isfinite(samples[n])) continue;
      return af_fail(error, AF_FAILED,
                     "problem.flux_%c is not finite at u = %.9g, within the range [%g, %g] of the "
                     "initial and inflow data, and of what a source has made",
                     'x' + d, u, range[0], range[1]);
    }
    af_flux_table_build((af_flux_table *)tables + d, samples, range[0], range[1]);
  }
  return AF_OK;
}

static double top_speed(const void *tables, int direction) {
  return ((const af_flux_table *)tables)[direction].top_speed;
}

AF_DECLARE_KERNELS(scalar3);
AF_DECLARE_KERNELS(scalar4);
AF_DECLARE_KERNELS(scalar_3d);
AF_DECLARE_KERNELS(scalar_curved);
AF_DECLARE_KERNELS(scalar_curved_3d);

#define SCALAR_LAW                                                                              \
  .family = "scalar laws", .is_bounded = true, .safe_courant = 0.93, .components = 1,           \
  .variables = &variable, .watched_count = 1, .placeholder = {1}, .to_conserved = to_conserved, \
  .to_primitive = to_primitive, .rate = rate, .put_in_words = put_in_words,                     \
  .hidden_flaw = "u is outside the range of the data"
#define IN_2D                                                            \
  SCALAR_LAW, .dimensions = 2, .splittings = ~(1U << AF_VAN_LEER_HANEL), \
              .kernels = {AF_KERNELS(scalar3), AF_KERNELS(scalar4), AF_KERNELS(scalar_curved)}
#define IN_3D                                              \
  SCALAR_LAW, .dimensions = 3, .splittings = 1U << AF_LLF, \
              .kernels = {[AF_FOURTH_ORDER] = AF_KERNELS(scalar_3d), AF_KERNELS(scalar_curved_3d)}

static const char *const speeds[] = {"problem.speed_x", "problem.speed_y", "problem.speed_z", NULL};
#define ADVECTION .name = "advection", .law = AF_ADVECTION, .keys = speeds
static const af_equation advection_3d = {IN_3D, ADVECTION};
const af_equation af_advection = {IN_2D, ADVECTION, .in_3d = &advection_3d};

/* (f ± |f'| u) / 2 doubles the speeds of a flux that is not linear. */
static const char *const none[] = {NULL};
#define BURGERS .name = "burgers", .law = AF_BURGERS, .keys = none, .doubles_speeds = true
static const af_equation burgers_3d = {IN_3D, BURGERS};
const af_equation af_burgers = {IN_2D, BURGERS, .in_3d = &burgers_3d};

static const char *const fluxes[] = {"problem.flux_x", "problem.flux_y", "problem.flux_z", NULL};
#define TABULATED                                                                \
  .name = "scalar", .law = AF_TABULATED, .keys = fluxes, .doubles_speeds = true, \
  .table_bytes = AF_AXES * sizeof(af_flux_table), .tabulate = tabulate, .top_speed = top_speed
static const af_equation scalar_3d = {IN_3D, TABULATED};
const af_equation af_scalar = {IN_2D, TABULATED, .in_3d = &scalar_3d};
