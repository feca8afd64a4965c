/* The end of a row's update: solids, terms, the Runge-Kutta combination, and the
 * checks. */
#ifndef AF_KERNEL_FINISH_H
#define AF_KERNEL_FINISH_H

#include "kernel/diagnostics.h"
#include "method/isothermal.h"
#include "method/rules.h"
#include "sweep/term.h"

/* Gives their old values to the unknowns of the row at hand that are frozen. */
OUT_OF_LINE void keep_old_values(const sweep *restrict s, af_kind kind) {
  const double *old =
      kind == AF_KIND_AVERAGE ? average_at(s, 0, HERE) : lattice_at(s, 0, position_of(kind));
  EACH_VECTOR(i, written_in(s, kind) & ~s->active)
    set_result(s, kind, i, state_at(old + i));
  EACH_VECTOR(i, active_in(s, kind) & s->walls)
    set_result(s, kind, i,
               choose_state(live(s, kind, i, HERE), result_at(s, kind, i), state_at(old + i)));
}

OUT_OF_LINE void mix_with_base(const sweep *restrict s, af_kind kind, vector_set vectors) {
  const real weight = splat(s->stage.weight);
  EACH_VECTOR(i, vectors) {
    const state base = read_state(s, column(s->base[kind], i));
    set_result(s, kind, i, blend(base, weight, result_at(s, kind, i)));
  }
}

OUT_OF_LINE void check_row(sweep *restrict s, af_kind kind, vector_set doubtful) {
  const double *row = s->output[kind];
  EACH_VECTOR(i, doubtful) {
    const mask is_admissible = acceptable(s, kind, read_state(s, column(row, i)));
    if (RARELY(!all(is_admissible))) record_fault(s, kind, i, row + i, is_admissible);
  }
}

/* A constrained field must first be final. */
INLINE void diagnose_result(sweep *s, af_kind kind) {
  diagnose_row(s, kind, s->output[kind], written_in(s, kind));
  if (kind == AF_KIND_AVERAGE) measure_residual(s);
}

/* Completes a row of forward Euler updates. All but the doubtful ones are known to be admissible.
 */
INLINE void finish_row(sweep *s, af_kind kind, vector_set doubtful) {
  if (s->block.has_solids) keep_old_values(s, kind);
  RUN_TERMS(s, follow, s, kind);
  const vector_set fallen = s->has_gravity ? mix_under_forces(s, kind) : 0;
  if (s->stage.weight != 1) mix_with_base(s, kind, written_in(s, kind) & ~fallen);
  settle_row(s, kind);
  if (doubtful && is_isothermal(s)) restore_temperature(s, kind, s->output[kind], doubtful);
  if (doubtful) check_row(s, kind, doubtful);
  RUN_TERMS(s, finish, s, kind);
  if (AF_CONSTRAINED) return;
  if (is_isothermal(s)) restore_temperature(s, kind, s->output[kind], written_in(s, kind));
  if (s->stage.diagnosed) diagnose_result(s, kind);
}

#endif
