#include "step/driving.h"

#include <stdlib.h>

#include "base/elementary.h"
#include "base/error.h"
#include "base/hash.h"
#include "grid/mesh.h"

enum {
  KNOTS = 16,          /* in a correlation time; the force is linear in time between them */
  MEMORY = 40 * KNOTS, /* a draw from longer ago has faded below round-off */
  LEAST_CELLS = 4,     /* to a wave */
  MOST_MODES = 1 << 17
};

typedef double amplitudes[AF_AXES][2];

struct af_driver {
  af_force force;
  const af_case *c;
  double time;    /* of correlation */
  double longest; /* side of the box */
  /* The process before it is projected, at a knot and at the next; and where both began. */
  amplitudes *draws[2];
  int64_t knots[2], origins[2];
};

/* The kernel's own functions give the same bits on every machine. */
static double cos_of(double angle) {
  return cosine(splat(angle))[0];
}

static double sin_of(double angle) {
  return sine(splat(angle))[0];
}

/* Other units change no digit of it. */
static double cube_root_of(double value) {
  const int thirds = (int)floor(logb(value) / 3);
  return ldexp(cube_root(splat(ldexp(value, -3 * thirds)))[0], thirds);
}

/* The waves that turn once along one period, and not along the others. */
static bool find_basis(const af_grid *grid, af_vector basis[AF_AXES], double *longest) {
  af_vector periods[AF_AXES];
  for (int d = 0; d < AF_AXES; d++) {
    periods[d] = grid->mesh && d < grid->dimensions ? af_period(grid, d) : (af_vector){{0}};
    if (!grid->mesh || d >= grid->dimensions)
      periods[d].of[d] = grid->c->upper[d] - grid->c->lower[d];
    if (d < grid->dimensions) *longest = fmax(*longest, af_length(periods[d]));
  }
  const double volume = af_dot(periods[AF_X], af_cross(periods[AF_Y], periods[AF_Z]));
  for (int d = 0; d < AF_AXES; d++)
    basis[d] = af_times(2 * M_PI / volume,
                        af_cross(periods[(d + 1) % AF_AXES], periods[(d + 2) % AF_AXES]));
  return volume != 0;
}

static double wavenumber_of(const af_driver *driver, const af_mode *mode) {
  const af_vector wave = {{mode->wave[AF_X], mode->wave[AF_Y], mode->wave[AF_Z]}};
  return af_length(wave) * driver->longest / (2 * M_PI);
}

/* Of two opposite waves only one counts. With no room it only counts them. */
static int list_modes(af_driver *driver, const af_vector basis[AF_AXES], af_box turns) {
  const double *band = driver->c->driving.wavenumbers;
  af_force *force = &driver->force;
  int count = 0;
  AF_EACH_CELL(cell, turns) {
    const int *n = cell.at;
    if ((n[AF_X] ? n[AF_X] : n[AF_Y] ? n[AF_Y] : n[AF_Z]) <= 0) continue;
    af_mode mode = {.turns = {n[AF_X], n[AF_Y], n[AF_Z]}};
    for (int e = 0; e < AF_AXES; e++)
      mode.wave[e] =
          n[AF_X] * basis[AF_X].of[e] + n[AF_Y] * basis[AF_Y].of[e] + n[AF_Z] * basis[AF_Z].of[e];
    const double size = wavenumber_of(driver, &mode);
    if (size < (1 - 1e-9) * band[0] || size > (1 + 1e-9) * band[1]) continue;
    for (int d = 0; d < AF_AXES; d++)
      force->reach[d] = abs(n[d]) > force->reach[d] ? abs(n[d]) : force->reach[d];
    if (force->modes) force->modes[count] = mode;
    count++;
  }
  return count;
}

/* For cell n, given the angle at its near border and that across half of it. */
static void keep_factors(af_force *force, int d, int turns, int n, double border, double half) {
  for (int where = 0; where < AF_FACTOR_KINDS; where++) {
    const double angle = where == AF_AT_BORDERS ? border : border + half;
    const double size = where == AF_OVER_CELLS && turns ? sin_of(half) / half : 1;
    af_factor_row(force, d, turns, where)[n] = turns ? size * cos_of(angle) : 1;
    af_factor_row(force, d, turns, where)[force->pitch[d] + n] = size * sin_of(angle);
  }
}

static bool tabulate_factors(const af_grid *grid, int d, af_force *force) {
  const af_axis *axis = &grid->axis[d];
  force->pitch[d] = axis->count + AF_MAX_LANES;
  force->factors[d] =
      calloc(2L * AF_FACTOR_KINDS * (force->reach[d] + 1) * force->pitch[d], sizeof(double));
  if (!force->factors[d]) return false;
  const double unit = 2 * M_PI / (grid->c->upper[d] - grid->c->lower[d]);
  for (int turns = 0; turns <= force->reach[d]; turns++) {
    for (int n = 0; n < axis->count; n++) {
      const double border =
          turns ? turns * unit * (axis->edges[axis->first + n] - grid->c->lower[d]) : 0;
      const double half = turns ? 0.5 * turns * unit * axis->sizes[axis->first + n] : 0;
      keep_factors(force, d, turns, n, border, half);
    }
  }
  return true;
}

static af_status choose_modes(const af_grid *grid, af_driver *driver, af_error *error) {
  const af_case *c = grid->c;
  const double *band = c->driving.wavenumbers;
  af_vector basis[AF_AXES];
  if (!find_basis(grid, basis, &driver->longest))
    return af_fail(error, AF_BAD_INPUT,
                   "%s: driving.power needs a periodic box, but this grid closes on itself",
                   c->source);
  af_box turns = {.to = {1, 1, 1}};
  for (int d = 0; d < grid->dimensions; d++) {
    const int most = (int)fmin(band[1] + 1e-6, c->cells[d]);
    turns.from[d] = d == AF_X ? 0 : -most;
    turns.to[d] = most + 1;
  }
  af_force *force = &driver->force;
  force->count =
      af_box_size(turns) > 8L * MOST_MODES ? MOST_MODES : list_modes(driver, basis, turns);
  if (force->count == 0 || force->count >= MOST_MODES) {
    return af_fail(error, AF_BAD_INPUT, "%s: driving.wavenumbers: from %g to %g the box has %s",
                   c->source, band[0], band[1],
                   force->count ? "too many waves to drive" : "no wave");
  }
  for (int d = 0; d < grid->dimensions; d++) {
    if (LEAST_CELLS * force->reach[d] <= c->cells[d]) continue;
    return af_fail(error, AF_BAD_INPUT,
                   "%s: driving.wavenumbers: %d waves along %c need %d cells, but grid.n%c is %d",
                   c->source, force->reach[d], 'x' + d, LEAST_CELLS * force->reach[d], 'x' + d,
                   c->cells[d]);
  }
  force->modes = calloc(force->count, sizeof *force->modes);
  if (!force->modes) return af_fail(error, AF_FAILED, "out of memory");
  (void)list_modes(driver, basis, turns);
  return AF_OK;
}

af_status af_driver_create(const af_grid *grid, af_driver **created, af_error *error) {
  af_driver *driver = *created = calloc(1, sizeof *driver);
  if (!driver) return af_fail(error, AF_FAILED, "out of memory");
  const af_driving *asked = &grid->c->driving;
  driver->c = grid->c;
  AF_TRY(choose_modes(grid, driver, error));
  const double eddy =
      2 * driver->longest / (fmax(asked->wavenumbers[0], 1) + asked->wavenumbers[1]);
  driver->time = asked->time > 0 ? asked->time : cube_root_of(eddy * eddy / asked->power);
  af_force *force = &driver->force;
  force->room = calloc(af_force_room(force), sizeof(double));
  bool complete = force->room != NULL;
  for (int n = 0; n < 2; n++) {
    driver->draws[n] = calloc(force->count, sizeof(amplitudes));
    driver->origins[n] = INT64_MIN;
    complete = complete && driver->draws[n];
  }
  for (int d = 0; d < AF_AXES; d++)
    complete = complete && tabulate_factors(grid, d, force);
  return complete ? AF_OK : af_fail(error, AF_FAILED, "out of memory");
}

void af_driver_destroy(af_driver *driver) {
  if (!driver) return;
  for (int d = 0; d < AF_AXES; d++)
    free(driver->force.factors[d]);
  free(driver->force.modes);
  free(driver->force.room);
  free(driver->draws[0]);
  free(driver->draws[1]);
  free(driver);
}

static double uniform_of(uint64_t word) {
  return ((double)(word >> 12U) + 0.5) * 0x1p-52;
}

/* From one knot to the next, with normal numbers by the method of Box and Muller. */
static void advance(const af_driver *driver, int64_t knot, amplitudes *draws) {
  const double kept = exponential(splat(-1.0 / KNOTS))[0];
  const uint64_t of_knot =
      af_checksum_term(knot, af_checksum_term(0, af_bits(driver->c->driving.seed + 0.0)));
  for (int m = 0; m < driver->force.count; m++) {
    uint64_t word = of_knot;
    for (int d = 0; d < AF_AXES; d++)
      word = af_checksum_term(driver->force.modes[m].turns[d], word);
    for (int e = 0; e < driver->c->dimensions; e++) {
      const double size = sqrt(-2 * (1 - kept * kept) *
                               logarithm(splat(uniform_of(af_checksum_term(2L * e, word))))[0]);
      const double angle = 2 * M_PI * uniform_of(af_checksum_term(2L * e + 1, word));
      draws[m][e][0] = kept * draws[m][e][0] + size * cos_of(angle);
      draws[m][e][1] = kept * draws[m][e][1] + size * sin_of(angle);
    }
  }
}

/* A knot's values come from a start that depends on the knot alone, so a resumed run finds the same
 * bits as one that has come all the way. */
static void move_to(af_driver *driver, int n, int64_t knot) {
  const int64_t origin = (knot / MEMORY - 1) * MEMORY;
  if (origin != driver->origins[n] || knot < driver->knots[n]) {
    memset(driver->draws[n], 0, driver->force.count * sizeof(amplitudes));
    driver->knots[n] = driver->origins[n] = origin;
  }
  while (driver->knots[n] < knot)
    advance(driver, ++driver->knots[n], driver->draws[n]);
}

/* Each shell of wavenumbers gets about the same square of the force. */
static void project(const af_driver *driver, af_mode *mode) {
  const int dimensions = driver->c->dimensions;
  const double solenoidal = driver->c->driving.solenoidal;
  const double size = wavenumber_of(driver, mode);
  const double weight = dimensions == 3 ? 1 / size : 1 / sqrt(size);
  const double across = weight * sqrt(solenoidal / (dimensions - 1));
  const double along = weight * sqrt(1 - solenoidal);
  for (int part = 0; part < 2; part++) {
    double product = 0;
    double square = 0;
    for (int e = 0; e < dimensions; e++) {
      product += mode->wave[e] * mode->amplitude[e][part];
      square += mode->wave[e] * mode->wave[e];
    }
    for (int e = 0; e < dimensions; e++)
      mode->amplitude[e][part] =
          across * mode->amplitude[e][part] + (along - across) * (mode->wave[e] * product / square);
  }
}

af_force *af_force_at(af_driver *driver, double time) {
  const double place = fmin(KNOTS * (time / driver->time), 0x1p52);
  const double share = place - floor(place);
  for (int n = 0; n < 2; n++)
    move_to(driver, n, (int64_t)place + n);
  for (int m = 0; m < driver->force.count; m++) {
    af_mode *mode = &driver->force.modes[m];
    for (int n = 0; n < 2 * AF_AXES; n++)
      mode->amplitude[n / 2][n % 2] = (1 - share) * driver->draws[0][m][n / 2][n % 2] +
                                      share * driver->draws[1][m][n / 2][n % 2];
    project(driver, mode);
  }
  return &driver->force;
}
