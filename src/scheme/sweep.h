/* The order of work in one stage. A file in kernels/ names an order, and an equation's physics and
 * rules, includes this, and calls AF_DEFINE_KERNEL. */
#ifndef AF_SCHEME_SWEEP_H
#define AF_SCHEME_SWEEP_H

#include <string.h>

#include "scheme/passes.h"
#include "scheme/subnormals.h"
#include "scheme/weights.h"

INLINE ring ring_of_row(const sweep *s) {
  const double *radii = s->block.radii + s->j;
  const double radius = 0.5 * (radii[0] + radii[1]);
  return (ring){.radius = radius,
                .tilt = tilt_of_row(&s->block, s->j),
                .inverse_radius = {1 / radius, 1 / radii[0]},
                .ratio = s->flux_dt / radius,
                .on_axis = radii[0] <= 0};
}

INLINE void rotate(double **rows, int count) {
  double *oldest = rows[0];
  UNROLLED for (int n = 1; n < count; n++) rows[n - 1] = rows[n];
  rows[count - 1] = oldest;
}

INLINE void enter_row(sweep *s) {
  rotate(s->lattice, LATTICE_ROWS);
  rotate(s->lattice, LATTICE_ROWS);
  rotate(s->averages, AVERAGE_ROWS);
  rotate(s->roughness, ROUGHNESS_ROWS);
  rotate(s->calm, ROUGHNESS_ROWS);
  rotate(s->falling, ROUGHNESS_ROWS);
  UNROLLED for (int n = 1; n < ROUGHNESS_ROWS; n++) s->verdicts[n - 1] = s->verdicts[n];
  rotate(s->sensors, 2);
  rotate(s->flux_y, 2);
  UNROLLED for (af_kind kind = 0; kind < AF_KINDS; kind++) {
    if (s->j + lead_of(kind) < -AF_GHOSTS) continue;
    s->incoming[kind] = s->stage.input + index_of(s, kind, 0, lead_of(kind));
    const int rows = kind == AF_KIND_FACE_Y ? 2 : 1; /* the roughness has read the next one */
    s->ahead[kind][0] = s->incoming[kind] + s->block.layout.row_stride * rows;
    if (s->j < 0) continue;
    s->output[kind] = s->stage.output + index_of(s, kind, 0, 0);
    s->ahead[kind][1] = s->other ? s->other + index_of(s, kind, 0, 1) : NULL;
    if (s->stage.base) s->base[kind] = s->stage.base + index_of(s, kind, 0, 0);
  }
  if (s->scheme.axisymmetric && s->j >= -1) s->ring = ring_of_row(s);
  if (ORDER == 4 && s->scheme.stretched[AF_Y] && s->j >= 0) keep_row_weights(s);
}

INLINE void sweep_strip(sweep *s) {
  memset(s->uniform, 0, sizeof s->uniform);
  for (ptrdiff_t i = -LANES; i <= s->cells; i += LANES)
    s->beside_strip[vector_of(i)] = (uint8_t)lane_bits(beside_strip(s, i));
  if (ORDER == 4 && s->scheme.stretched[AF_X]) keep_strip_weights(s);
  /* Averages come in two rows ahead, so the lowest ghosts do in row -4. */
  for (s->j = -AF_GHOSTS - 2; s->j < s->block.points[AF_Y]; s->j++) {
    enter_row(s);
    sweep_row(s);
    if (s->stage.surveyed && s->j % 16 == 0) collect_totals(s);
  }
}

enum {
  WORKSPACE_ROWS = 2 * LATTICE_ROWS * LATTICE_SLOTS + AVERAGE_ROWS * SLOTS + 3 * ROUGHNESS_ROWS +
                   2 * SENSOR_SLOTS + 3 * COMPONENTS + 2 * WEIGHTS + POINT_SLOTS + 1
};

INLINE double *take_rows(double **next, int slots) {
  double *taken = *next;
  *next += (ptrdiff_t)slots * PITCH;
  return taken;
}

INLINE void divide_workspace(sweep *s, double *workspace) {
  double *next = workspace + (ptrdiff_t)2 * AF_MAX_LANES;
  for (int n = 0; n < LATTICE_ROWS; n++)
    s->lattice[n] = take_rows(&next, 2 * LATTICE_SLOTS);
  for (int n = 0; n < AVERAGE_ROWS; n++)
    s->averages[n] = take_rows(&next, SLOTS);
  for (int n = 0; n < 2; n++)
    s->sensors[n] = take_rows(&next, SENSOR_SLOTS);
  for (int n = 0; n < 2; n++)
    s->flux_y[n] = take_rows(&next, COMPONENTS);
  for (int n = 0; n < ROUGHNESS_ROWS; n++) {
    s->roughness[n] = take_rows(&next, 1);
    s->calm[n] = take_rows(&next, 1);
    s->falling[n] = take_rows(&next, 1);
  }
  for (int n = 0; n < 2; n++)
    s->weights_x[n] = take_rows(&next, WEIGHTS);
  s->flux_x = take_rows(&next, COMPONENTS);
  s->images = take_rows(&next, POINT_SLOTS);
}

INLINE int widest_strip(const af_block *block) {
  return block->strip < STRIP ? block->strip : STRIP;
}

INLINE void choose_paths(sweep *s) {
  const af_scheme *scheme = &s->scheme;
  s->has_gravity = scheme->gravity[AF_X] != 0 || scheme->gravity[AF_Y] != 0;
  s->balanced = s->block.background != NULL;
  s->flux_dt = s->balanced ? 1 : s->stage.dt;
  s->rates_only = first_lanes(s->balanced ? LANES : 0);
  s->has_sources = s->has_gravity || s->balanced || scheme->axisymmetric;
  s->stretched = scheme->stretched[AF_X] || scheme->stretched[AF_Y];
  s->makes_images = ORDER == 3 || s->has_gravity || s->block.has_solids;
  s->local = scheme->point_limiter == AF_LIMITER_LOCAL;
  s->relative_floors = scheme->physics.floor_kind == AF_FLOOR_RELATIVE;
  s->low_floors = s->relative_floors && scheme->physics.floor <= 0.1;
  s->trusting = s->local && !s->stage.careful && s->low_floors;
  real inverse_sizes[2];
  for (int d = 0; d < 2; d++) {
    inverse_sizes[d] = splat(s->block.inverse_sizes[d][0]);
    s->sixth_ratio[d] = (1.0 / 6) * (s->flux_dt * inverse_sizes[d]);
    s->quarter_ratio[d] = 0.25 * (s->flux_dt * inverse_sizes[d]);
  }
  s->uniform_overlap = overlap_of(inverse_sizes);
}

/* The local limiter keeps contacts in equilibrium, and the speeds at a cell centre, which the
 * time step does not see, near those of its average. */
INLINE void choose_floors(sweep *s) {
  s->scheme.physics = af_prepared(s->scheme.physics);
  s->scheme.physics.whole_states = s->local;
  s->centre_physics = s->scheme.physics;
  if (!s->local) return;
  s->centre_physics.floor_kind = AF_FLOOR_RELATIVE;
  s->centre_physics.floor = 0.5;
}

static af_findings run_stage(const af_scheme *scheme, const af_block *block, const af_stage *stage,
                             double *workspace) {
  const float_mode callers_mode = flush_subnormals();
  sweep s = {.scheme = *scheme, .block = *block, .stage = *stage, .tally = empty_tally()};
  choose_paths(&s);
  choose_floors(&s);
  divide_workspace(&s, workspace);
  const bool in_place = stage->output + AF_MAX_LANES == stage->input;
  s.other = stage->weight != 1 ? stage->base : in_place ? NULL : stage->output;
  const int cells = block->cells[AF_X];
  const int widest = widest_strip(block);
  const int strips = (cells + widest - 1) / widest;
  const int width = ((cells - 1) / (strips * AF_MAX_LANES) + 1) * AF_MAX_LANES;
  for (s.first = 0; s.first < cells; s.first += width) {
    const bool last = s.first + width >= cells;
    s.cells = last ? cells - s.first : width;
    s.points = last ? block->points[AF_X] - s.first : width;
    sweep_strip(&s);
  }
  restore_float_mode(callers_mode);
  return findings_of(&s);
}

static af_findings survey_state(const af_scheme *scheme, const af_block *block,
                                const double *surveyed) {
  const float_mode callers_mode = flush_subnormals();
  sweep s = {.scheme = *scheme, .block = *block, .tally = empty_tally()};
  choose_paths(&s);
  choose_floors(&s);
  s.walls[0] = ~(vector_set)0;
  s.cells = block->cells[AF_X];
  s.points = block->points[AF_X];
  for (af_kind kind = 0; kind < AF_KINDS; kind++) {
    const int rows = af_on_edge(kind, AF_Y) ? block->points[AF_Y] : block->cells[AF_Y];
    for (s.j = 0; s.j < rows; s.j++) {
      if (scheme->axisymmetric) s.ring = ring_of_row(&s);
      const double *row = surveyed + index_of(&s, kind, 0, 0);
      for (ptrdiff_t i = 0; i < count_of(&s, kind); i += LANES)
        record_fault(&s, kind, i, row + i, admissible(read_state(&s, row + i)));
      survey_row(&s, kind, row);
      collect_totals(&s);
    }
  }
  restore_float_mode(callers_mode);
  return findings_of(&s);
}

#ifndef AF_WIDTH
#define AF_WIDTH generic
#endif
#define AF_KERNEL_NAME_(equation, width) af_##equation##_##width
#define AF_KERNEL_NAME(equation, width) AF_KERNEL_NAME_(equation, width)
#define AF_DEFINE_KERNEL(equation)                                                          \
  const af_kernel AF_KERNEL_NAME(equation, AF_WIDTH) = {run_stage, survey_state, open_side, \
                                                        sizeof(double) * WORKSPACE_ROWS * PITCH}

#endif
