/* A driving force, as a kick that follows the step. On a straight grid each mode is a product of
 * one factor for each axis, so a layer and then a row sum all but the turns along x. */
#ifndef AF_KERNEL_DRIVING_H
#define AF_KERNEL_DRIVING_H

#include <stdlib.h>
#include <string.h>

#include "base/elementary.h"
#include "kernel/diagnostics.h"
#include "method/isothermal.h"

INLINE int factor_kind(af_kind kind, int d) {
  return kind == AF_KIND_AVERAGE ? AF_OVER_CELLS
         : af_on_border(kind, d) ? AF_AT_BORDERS
                                 : AF_AT_CENTRES;
}

/* Adds complex amplitudes times the factor of an axis at an index. */
INLINE void add_turned(const af_force *force, int d, int turns, int where, int index,
                       const double *from, long count, double *restrict to) {
  const double *factor = af_factor_row(force, d, abs(turns), where) + index;
  const double cos_part = factor[0];
  const double sin_part = turns < 0 ? -factor[force->pitch[d]] : factor[force->pitch[d]];
  /* In one loop GCC would fuse the complex product, even where it is told to fuse nothing. */
  for (long n = 0; n < count; n += 2)
    to[n] += from[n] * cos_part - from[n + 1] * sin_part;
  for (long n = 0; n < count; n += 2)
    to[n + 1] += from[n] * sin_part + from[n + 1] * cos_part;
}

INLINE double *layer_amplitudes(const af_force *force, int where, int turns) {
  const int reach = force->reach[AF_Y];
  return force->room + af_row_amplitudes(force) * (1 + where * (2 * reach + 1) + reach + turns);
}

OUT_OF_LINE void sum_over_layer(const sweep *s, const af_force *force) {
  memset(force->room, 0, sizeof(double) * af_force_room(force));
  for (const af_mode *mode = force->modes; mode < force->modes + force->count; mode++) {
    for (int where = 0; where < AF_FACTOR_KINDS; where++)
      add_turned(force, AF_Z, mode->turns[AF_Z], where, s->k, &mode->amplitude[0][0], 2L * AF_AXES,
                 layer_amplitudes(force, where, mode->turns[AF_Y]) +
                     2L * AF_AXES * mode->turns[AF_X]);
  }
}

OUT_OF_LINE void sum_over_row(const sweep *s, const af_force *force, af_kind kind) {
  memset(force->room, 0, sizeof(double) * af_row_amplitudes(force));
  for (int turns = -force->reach[AF_Y]; turns <= force->reach[AF_Y]; turns++)
    add_turned(force, AF_Y, turns, factor_kind(kind, AF_Y), s->j,
               layer_amplitudes(force, factor_kind(kind, AF_Z), turns), af_row_amplitudes(force),
               force->room);
}

/* An average of a curved grid takes that at its centre. */
INLINE void find_force(const sweep *s, const af_force *force, af_kind kind, ptrdiff_t i,
                       real found[DIMENSIONS]) {
  EACH_AXIS(e) found[e] = splat(0);
  for (int m = 0; CURVED && m < force->count; m++) {
    const af_mode *mode = &force->modes[m];
    real angle = splat(0);
    EACH_AXIS(e) angle += mode->wave[e] * coordinate_at(s, e, i, position_of(kind));
    const real parts[2] = {cosine(angle), sine(angle)};
    EACH_AXIS(e) found[e] += mode->amplitude[e][0] * parts[0] - mode->amplitude[e][1] * parts[1];
  }
  for (int turns = 0; !CURVED && turns <= force->reach[AF_X]; turns++) {
    const double *factors =
        af_factor_row(force, AF_X, turns, factor_kind(kind, AF_X)) + s->first + i;
    const double *amplitudes = force->room + 2L * AF_AXES * turns;
    EACH_AXIS(e)
    found[e] += amplitudes[2L * e] * load(factors) -
                amplitudes[2L * e + 1] * load(factors + force->pitch[AF_X]);
  }
}

INLINE void enter_driven_row(const sweep *s, const af_force *force, af_kind kind) {
  if (CURVED) return;
  if (s->j == 0 && kind == AF_KIND_AVERAGE) sum_over_layer(s, force);
  sum_over_row(s, force, kind);
}

OUT_OF_LINE void weigh_row_of_force(const sweep *restrict s, const af_force *force,
                                    const double *row, af_exact_sum *sums) {
  EACH_VECTOR(i, whole_row(s, AF_KIND_AVERAGE)) {
    const state u = read_state(s, row + i);
    real pushes[DIMENSIONS];
    real flows[DIMENSIONS];
    find_force(s, force, AF_KIND_AVERAGE, i, pushes);
    real terms[AF_FORCE_SUMS] = {[AF_SUM_OF_CARRIER] = u.of[CARRIER]};
    EACH_AXIS(e) {
      terms[AF_SUM_OF_FLUX + e] = flows[e] = u.of[flux_slot(e, CARRIER)];
      terms[AF_SUM_OF_FORCE + e] = u.of[CARRIER] * pushes[e];
    }
    terms[AF_SUM_OF_POWER] = dot_of(flows, pushes, DIMENSIONS);
    terms[AF_SUM_OF_SQUARE] = u.of[CARRIER] * dot_of(pushes, pushes, DIMENSIONS);
    const mask counted = live(s, AF_KIND_AVERAGE, i, HERE);
    UNROLLED for (int n = 0; n < AF_FORCE_SUMS; n++) terms[n] =
        zero_where(others(counted), extent_at(s, i) * terms[n]);
    for (int lane = 0; lane < LANES; lane++) {
      UNROLLED for (int n = 0; n < AF_FORCE_SUMS; n++) af_sum_add(&sums[n], terms[n][lane]);
    }
  }
}

/* A solid's wall takes up what would cross it. */
OUT_OF_LINE void kick_row(sweep *restrict s, const af_force *force, af_kind kind) {
  real work = splat(0);
  EACH_VECTOR(i, whole_row(s, kind)) {
    real gains[DIMENSIONS];
    find_force(s, force, kind, i, gains);
    EACH_AXIS(e) {
      gains[e] = force->gain * (gains[e] - force->mean[e]);
      if (CURVED || !s->block.has_solids) continue;
      mask held = has_flag(s, i, HERE, af_frozen_flag(kind));
      if (kind != AF_KIND_AVERAGE) held |= has_flag(s, i, HERE, af_stuck_flag(kind, AF_SOLID));
      if (af_on_border(kind, e)) held |= on_wall((surroundings){s, i, HERE, kind, true}, e);
      gains[e] = zero_where(held, gains[e]);
    }
    const state u = result_at(s, kind, i);
    const state after = kicked(u, gains);
    set_result(s, kind, i, after);
    if (kind == AF_KIND_AVERAGE)
      work += zero_where(others(live(s, kind, i, HERE)),
                         extent_at(s, i) * (after.of[COMPONENTS - 1] - u.of[COMPONENTS - 1]));
  }
  s->findings.work += sum_of_lanes(work);
  if (is_isothermal(s)) restore_temperature(s, kind, s->output[kind], whole_row(s, kind));
}

INLINE void weigh_block(sweep *s, const af_force *force, const double *values, af_exact_sum *sums) {
  const af_box rows = rows_with(s, AF_KIND_AVERAGE);
  EACH_ROW(s, rows) {
    enter_driven_row(s, force, AF_KIND_AVERAGE);
    EACH_STRIP(s)
    weigh_row_of_force(s, force, values + index_of(s, AF_KIND_AVERAGE, 0, HERE), sums);
  }
}

/* Every axis is periodic, so all kinds have the same rows. */
INLINE void kick_block(sweep *s, const af_force *force, double *values) {
  const af_box rows = rows_with(s, AF_KIND_AVERAGE);
  EACH_ROW(s, rows) {
    for (af_kind kind = 0; kind <= NODE; kind++) {
      enter_driven_row(s, force, kind);
      EACH_STRIP(s) {
        s->output[kind] = values + index_of(s, kind, 0, HERE);
        kick_row(s, force, kind);
        diagnose_row(s, kind, s->output[kind], whole_row(s, kind));
      }
    }
    collect_totals(s);
  }
}

#endif
