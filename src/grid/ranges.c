#include "grid/ranges.h"

#include <math.h>

#include "grid/block.h"

af_ranges af_empty_ranges(void) {
  af_ranges ranges = {0};
  for (int n = 0; n < AF_MAX_TRACERS; n++) {
    ranges.of[n][0] = INFINITY;
    ranges.of[n][1] = -INFINITY;
  }
  return ranges;
}

void af_include(const af_physics *physics, const double *primitive, af_ranges *ranges) {
  for (int n = 0; n < af_range_count(physics); n++) {
    double value = primitive[af_first_ranged(physics->equation) + n];
    if (physics->tracers > 0) value = fmax(0, fmin(1, value));
    if (value < ranges->of[n][0]) ranges->of[n][0] = value;
    if (value > ranges->of[n][1]) ranges->of[n][1] = value;
  }
}

void af_join(const af_physics *physics, const af_ranges *other, af_ranges *ranges) {
  for (int n = 0; n < af_range_count(physics); n++) {
    ranges->of[n][0] = fmin(ranges->of[n][0], other->of[n][0]);
    ranges->of[n][1] = fmax(ranges->of[n][1], other->of[n][1]);
  }
}

void af_include_block(const af_grid *grid, const af_block *block, const af_physics *physics,
                      const double *state, af_kind last, af_ranges *ranges) {
  for (af_kind kind = 0; af_range_count(physics) > 0 && kind <= last; kind++) {
    const af_box owned = af_owned_box(grid, kind);
    AF_EACH_CELL(cell, owned) {
      if (af_is_frozen(block, kind, cell)) continue;
      double conserved[AF_MAX_COMPONENTS];
      double primitive[AF_MAX_COMPONENTS];
      af_get(&grid->layout, state, kind, cell, conserved);
      af_to_primitive(physics, conserved, primitive);
      af_include(physics, primitive, ranges);
    }
  }
}

void af_share_ranges(MPI_Comm comm, const af_physics *physics, af_ranges *ranges) {
  const int count = af_range_count(physics);
  if (count == 0) return;
  for (int n = 0; n < count; n++)
    ranges->of[n][0] *= -1;
  MPI_Allreduce(MPI_IN_PLACE, &ranges->of[0][0], 2 * count, MPI_DOUBLE, MPI_MAX, comm);
  for (int n = 0; n < count; n++)
    ranges->of[n][0] = 0.0 - ranges->of[n][0];
}

void af_confine(const af_physics *physics, const af_ranges *ranges, double *conserved) {
  const double scale = physics->tracers > 0 ? conserved[physics->equation->carrier] : 1;
  double *ranged = conserved + af_first_ranged(physics->equation);
  for (int n = 0; n < af_range_count(physics); n++)
    ranged[n] = fmax(scale * ranges->of[n][0], fmin(scale * ranges->of[n][1], ranged[n]));
}
