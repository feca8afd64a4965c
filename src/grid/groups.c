#include "grid/groups.h"

#include <math.h>
#include <stdlib.h>

#include "base/error.h"
#include "grid/sides.h"

#define TOLERANCE 1e-6 /* a file may hold its fractions in single precision */

enum { SETS = 1 << AF_MAX_TRACERS, SOURCE_SAMPLES = 24 /* along an axis */ };

/* The sets that have had the right sum so far. A tracer that has only been 0 is in none yet. */
typedef struct {
  int tracers, count;
  unsigned seen;
  uint16_t sets[SETS];
  unsigned char holds[SETS];
} candidates;

static void sift(candidates *left, const double *values, double wanted) {
  double size = fabs(wanted);
  for (int n = 0; n < left->tracers; n++)
    size = isfinite(values[n]) ? fmax(size, fabs(values[n])) : NAN;
  if (!(size > 0)) return;
  for (unsigned n = 0; n < (unsigned)left->tracers; n++) {
    if (values[n] == 0 || left->seen >> n & 1U) continue;
    left->seen |= 1U << n;
    for (int m = 0; m < left->count; m++)
      left->sets[left->count + m] = (uint16_t)(left->sets[m] | 1U << n);
    left->count *= 2;
  }
  int kept = 0;
  for (int m = 0; m < left->count; m++) {
    double sum = 0;
    for (unsigned rest = left->sets[m]; rest; rest &= rest - 1)
      sum += values[__builtin_ctz(rest)];
    if (fabs(sum - wanted) <= TOLERANCE * size) left->sets[kept++] = left->sets[m];
  }
  left->count = kept;
}

/* A reaction may need far more heat than there is, or far less. */
static void sift_by_source(candidates *left, const af_case *c, const af_place *place,
                           double *primitive) {
  const af_equation *equation = c->equation;
  const double support = primitive[equation->support];
  for (int power = -4; power <= 4; power++) {
    primitive[equation->support] = ldexp(support, 4 * power);
    const double added = af_case_source(c, equation->carrier, place, primitive);
    double rates[AF_MAX_TRACERS] = {0};
    for (int n = 0, k = equation->components; k < c->components; n++, k++)
      rates[n] =
          af_gives(&c->sources, k) ? af_case_source(c, k, place, primitive) : added * primitive[k];
    sift(left, rates, added);
  }
}

static bool is_sampled(const af_grid *grid, af_cell cell) {
  bool sampled = true;
  for (int d = 0; d < grid->dimensions; d++)
    sampled &= (grid->axis[d].first + cell.at[d]) % (grid->axis[d].cells / SOURCE_SAMPLES + 1) == 0;
  return sampled;
}

static void sift_by_inflow(candidates *left, const af_grid *grid, af_side side, double time) {
  const af_case *c = grid->c;
  if (!af_grid_touches(grid, side) ||
      !(af_case_side_may_be(c, side, AF_INFLOW) || af_case_side_may_be(c, side, AF_RESERVOIR)))
    return;
  const af_kind kind = af_face_kind((int)side / 2);
  const af_box faces = af_layer_of(grid, side, kind, 0, af_owned_box(grid, kind));
  AF_EACH_CELL(face, faces) {
    const af_place place = af_grid_place(grid, kind, face, time);
    double primitive[AF_MAX_COMPONENTS];
    af_case_state(c, AF_STATE_INFLOW, &place, primitive);
    sift(left, primitive + c->equation->components, 1);
  }
}

static void sift_by_block(candidates *left, const af_grid *grid, const af_block *block,
                          const double *state, double time) {
  const af_case *c = grid->c;
  const af_physics physics = af_case_physics(c);
  const af_box cells = af_cell_box(grid, 0);
  AF_EACH_CELL(cell, cells) {
    if (left->count == 0) return;
    if (af_is_frozen(block, AF_KIND_AVERAGE, cell)) continue;
    double conserved[AF_MAX_COMPONENTS];
    double primitive[AF_MAX_COMPONENTS];
    af_get(&grid->layout, state, AF_KIND_AVERAGE, cell, conserved);
    af_to_primitive(&physics, conserved, primitive);
    sift(left, primitive + c->equation->components, 1);
    if (!c->has_source || !is_sampled(grid, cell)) continue;
    const af_place centre = af_grid_place(grid, AF_KIND_AVERAGE, cell, time);
    sift_by_source(left, c, &centre, primitive);
  }
  for (af_side side = 0; side < af_side_count(c); side++)
    sift_by_inflow(left, grid, side, time);
}

static void choose_groups(const candidates *left, af_groups *groups) {
  unsigned taken = 0;
  int count = 0;
  for (int size = left->tracers; size >= 2; size--) {
    for (unsigned set = 0; set < 1U << (unsigned)left->tracers; set++) {
      if (!left->holds[set] || set & taken || __builtin_popcount(set) != size) continue;
      groups->of[count++] = set;
      taken |= set;
    }
  }
}

af_status af_find_groups(const af_grid *grid, const af_block *block, const double *state,
                         double time, af_groups *groups, af_error *error) {
  *groups = (af_groups){.are_known = true};
  if (grid->c->tracers < 2) return AF_OK;
  candidates *left = calloc(1, sizeof *left);
  const af_status status =
      af_agree(grid->comm, left ? AF_OK : af_fail(error, AF_FAILED, "out of memory"), error);
  if (left && status == AF_OK) {
    left->tracers = grid->c->tracers;
    left->count = 1;
    sift_by_block(left, grid, block, state, time);
    const unsigned sets = 1U << (unsigned)left->tracers;
    for (int m = 0; m < left->count; m++)
      left->holds[left->sets[m]] = 1;
    for (unsigned set = 0; set < sets; set++)
      left->holds[set] = left->holds[set & left->seen];
    MPI_Allreduce(MPI_IN_PLACE, left->holds, (int)sets, MPI_UNSIGNED_CHAR, MPI_MIN, grid->comm);
    choose_groups(left, groups);
  }
  free(left);
  return status;
}
