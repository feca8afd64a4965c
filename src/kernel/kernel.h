/* One stage on one block. An equation's kernel file names a dimension and an order, includes
 * its traits and this, and calls AF_DEFINE_KERNEL. */
#ifndef AF_KERNEL_KERNEL_H
#define AF_KERNEL_KERNEL_H

#include "method/rules.h"

#include AF_RULES

#include "kernel/driving.h"
#include "kernel/march.h"
#include "kernel/workspace.h"
#include "method/openings.h"
#include "sweep/subnormals.h"

#if AF_CONSTRAINED
#include "kernel/constraint.h"
#endif
#if AF_CURVED
#include "method/wall_ghosts.h"
#endif

OUT_OF_LINE void choose_paths(sweep *s) {
  const af_scheme *scheme = &s->scheme;
  EACH_AXIS(d) {
    s->has_gravity |= scheme->pulls[d];
    s->stretched |= scheme->stretched[d];
  }
  s->balanced = s->block.background != NULL;
  s->flux_dt = s->balanced ? 1 : s->stage.dt;
  s->rates_only = first_lanes(s->balanced ? LANES : 0);
  s->has_forces = s->has_gravity || s->balanced || scheme->axisymmetric;
  s->extras = scheme->axisymmetric || scheme->sources;
  /* The ghost of a ring is larger than its original, so its centre is no mirror image. Nor is a
   * wall that a field passes through a mirror. */
  s->makes_images = ORDER == 3 || AF_CONSTRAINED || s->has_gravity || s->block.has_solids ||
                    scheme->has_curved_wall;
  for (af_side side = 0; side < 2 * DIMENSIONS; side++)
    s->counts_flows |= s->stage.side_flows[side] != NULL;
  s->local = scheme->point_limiter == AF_LIMITER_LOCAL;
  s->relative_floors = scheme->physics.floor_kind == AF_FLOOR_RELATIVE;
  s->low_floors = s->relative_floors && scheme->physics.floor <= 0.1;
  s->trusting = s->local && !s->stage.careful && s->low_floors;
  real inverse_sizes[DIMENSIONS];
  EACH_AXIS(d) {
    s->inverse_size[d] = s->block.inverse_sizes[d][0];
    inverse_sizes[d] = splat(s->inverse_size[d]);
    s->sixth_ratio[d] = (1.0 / 6) * (s->flux_dt * inverse_sizes[d]);
    s->quarter_ratio[d] = 0.25 * (s->flux_dt * inverse_sizes[d]);
  }
  s->uniform_overlap = overlap_of(inverse_sizes);
  cut_tiles(s);
}

/* The local limiter keeps contacts in equilibrium, and the speeds at a cell centre, which the
 * time step does not see, near those of its average. */
INLINE void choose_floors(sweep *s) {
  s->scheme.physics = prepared(s->scheme.physics);
  s->scheme.physics.whole_states = s->local;
  /* At order 3, the paper's cases keep their bits. */
  const bool guards_internal = ORDER == 4 || s->scheme.sources || s->scheme.diffusive_weight > 0;
  s->scheme.physics.frail_internal = guards_internal ? 0x1p-36 : 0;
  s->centre_physics = s->scheme.physics;
  if (!s->local) return;
  s->centre_physics.floor_kind = AF_FLOOR_RELATIVE;
  s->centre_physics.floor = CENTRE_FLOOR;
}

static size_t workspace_bytes(const af_scheme *scheme, const af_block *block) {
  sweep s = {.scheme = *scheme, .block = *block};
  cut_tiles(&s);
  return sizeof(double) * divide_workspace(&s, NULL);
}

static af_findings run_stage(const af_scheme *scheme, const af_block *block, const af_stage *stage,
                             double *workspace) {
  const float_mode callers_mode = flush_subnormals();
  sweep s = {.scheme = *scheme, .block = *block, .stage = *stage, .tally = empty_tally()};
  choose_paths(&s);
  choose_floors(&s);
  (void)divide_workspace(&s, workspace);
  for (int n = 0; CURVED && n < KINDS * PITCH; n++)
    s.steps[n - AF_MAX_LANES] = stage->dt;
  s.other = stage->weight != 1 ? stage->base : is_in_place(&s) ? NULL : stage->output;
  const bool skips = ORDER == 4 && !CURVED && stage->skipping != AF_SKIP_NOTHING;
  if (skips) plan_stage(&s);
  EACH_BAND(&s) {
    EACH_STRIP(&s) {
      sweep_tile(&s);
      if (skips && stage->diagnosed && !AF_CONSTRAINED) diagnose_sleepers(&s);
    }
  }
  restore_float_mode(callers_mode);
  return findings_of(&s);
}

#if AF_CONSTRAINED
static af_findings constrain_stage(const af_scheme *scheme, const af_block *block,
                                   const af_stage *stage, const af_findings *so_far,
                                   double *workspace) {
  const float_mode callers_mode = flush_subnormals();
  sweep s = {.scheme = *scheme,
             .block = *block,
             .stage = *stage,
             .tally = empty_tally(),
             .findings = *so_far};
  choose_paths(&s);
  choose_floors(&s);
  (void)divide_workspace(&s, workspace);
  constrain_block(&s);
  restore_float_mode(callers_mode);
  return findings_of(&s);
}
#define CONSTRAIN_STAGE constrain_stage
#else
#define CONSTRAIN_STAGE NULL
#endif

static af_findings diagnose_state(const af_scheme *scheme, const af_block *block,
                                  const double *diagnosed, double *workspace) {
  const float_mode callers_mode = flush_subnormals();
  sweep s = {.scheme = *scheme, .block = *block, .tally = empty_tally()};
  choose_paths(&s);
  choose_floors(&s);
  (void)divide_workspace(&s, workspace);
  s.walls = ~(vector_set)0;
  for (af_kind kind = 0; kind <= NODE; kind++) {
    const af_box rows = rows_with(&s, kind);
    EACH_ROW(&s, rows) {
      if (is_axisymmetric(&s)) s.ring = ring_of_row(&s);
      EACH_STRIP(&s) {
        const double *row = diagnosed + index_of(&s, kind, 0, HERE);
        EACH_VECTOR(i, whole_row(&s, kind))
          record_fault(&s, kind, i, row + i, admissible(read_state(&s, row + i)));
        diagnose_row(&s, kind, row, whole_row(&s, kind));
      }
      collect_totals(&s);
    }
  }
  restore_float_mode(callers_mode);
  return findings_of(&s);
}

static void settle_state(const af_scheme *scheme, const af_block *block, double *values) {
  const float_mode callers_mode = flush_subnormals();
  sweep s = {.scheme = *scheme, .block = *block};
  choose_paths(&s);
  choose_floors(&s);
  for (af_kind kind = 0; kind <= NODE; kind++) {
    const af_box rows = rows_with(&s, kind);
    EACH_ROW(&s, rows) {
      EACH_STRIP(&s)
      restore_temperature(&s, kind, values + index_of(&s, kind, 0, HERE), whole_row(&s, kind));
    }
  }
  restore_float_mode(callers_mode);
}

static void weigh_state(const af_scheme *scheme, const af_block *block, const af_force *force,
                        const double *values, af_exact_sum *sums) {
  const float_mode callers_mode = flush_subnormals();
  sweep s = {.scheme = *scheme, .block = *block};
  choose_paths(&s);
  if (!IS_BOUNDED) weigh_block(&s, force, values, sums);
  restore_float_mode(callers_mode);
}

static af_findings kick_state(const af_scheme *scheme, const af_block *block, const af_force *force,
                              double *values, double *workspace) {
  const float_mode callers_mode = flush_subnormals();
  sweep s = {.scheme = *scheme, .block = *block, .tally = empty_tally(), .walls = ~(vector_set)0};
  choose_paths(&s);
  choose_floors(&s);
  (void)divide_workspace(&s, workspace);
  if (!IS_BOUNDED) kick_block(&s, force, values);
  restore_float_mode(callers_mode);
  return findings_of(&s);
}

static void open_side(const af_scheme *scheme, const af_block *block, af_side side,
                      const af_open_side *data, double *array) {
  const float_mode callers_mode = flush_subnormals();
  const opening o = opening_of(scheme, block, side, data, array);
  for (int side_kind = FACE_CORNERS - 1; side_kind >= 0; side_kind--)
    open_places(&o, side_kind);
  if (o.physics.tracers > 0 || scheme->diffusive_weight > 0)
    AF_AT_THIS_WIDTH(AF_TERMS).keep_side_values(&o.physics, block, side, data);
  restore_float_mode(callers_mode);
}

#if AF_CURVED
static void continue_side(const af_scheme *scheme, const af_block *block, af_side side,
                          const af_open_side *data, double *array) {
  const float_mode callers_mode = flush_subnormals();
  opening o = opening_of(scheme, block, side, data, array);
  o.physics.floor = CENTRE_FLOOR;
  continue_walls(&o);
  restore_float_mode(callers_mode);
}

static void pace_state(const af_scheme *scheme, const af_block *block, const double *values,
                       double rate, double *room, double *paces, double *workspace) {
  const float_mode callers_mode = flush_subnormals();
  sweep s = {.scheme = *scheme, .block = *block};
  choose_floors(&s);
  cut_tiles(&s);
  (void)divide_workspace(&s, workspace);
  find_paces(&s, values, rate, room, paces);
  restore_float_mode(callers_mode);
}
#define CURVED_PASSES continue_side, pace_state
#else
#define CURVED_PASSES NULL, NULL
#endif

static void integrate_state(const af_scheme *scheme, const af_block *block, const double *values,
                            double time, af_exact_sum *sums, double *workspace) {
  const float_mode callers_mode = flush_subnormals();
  sweep s = {.scheme = *scheme, .block = *block, .stage = {.input = values, .base_time = time}};
  choose_paths(&s);
  choose_floors(&s);
  (void)divide_workspace(&s, workspace);
  AF_AT_THIS_WIDTH(AF_TERMS).integrate(&s, sums);
  restore_float_mode(callers_mode);
}

#define AF_DEFINE_KERNEL(name)                                                   \
  const af_kernel AF_AT_THIS_WIDTH(name) = {                                     \
      run_stage,  CONSTRAIN_STAGE, diagnose_state, settle_state,    weigh_state, \
      kick_state, open_side,       CURVED_PASSES,  integrate_state, workspace_bytes}

#endif
