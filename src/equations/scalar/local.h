/* The local limiter for scalar laws. */
#ifndef AF_SCALAR_LOCAL_H
#define AF_SCALAR_LOCAL_H

#include "method/local_bounds.h"

#define STILL_JUMP 0.04 /* of the fastest wave; a jump twice as fast does not count as still */

INLINE range global_range(const af_physics *physics) {
  return (range){splat(physics->bounds[0]), splat(physics->bounds[1])};
}

/* Moves a point value towards its range, but not out of the global one: unlimited averages can
 * lie outside that. */
INLINE limited bound_point(surroundings at, state u, real roughness) {
  const real wanted = u.of[0];
  const range r = point_range(at, 0, POINT_TOLERANCE);
  const range global = including(global_range(&at.s->scheme.physics), wanted);
  const real target = clamp(clamp(wanted, r.lowest, r.highest), global.lowest, global.highest);
  const mask stray = below(splat(0), roughness) & others(within(r, wanted));
  const real granted = wanted + firmly(roughness, splat(1)) * (target - wanted);
  const real middle = 0.5 * (r.lowest + r.highest);
  return (limited){{{choose(stray, granted, wanted)}},
                   choose(stray, (granted - middle) / (wanted - middle), splat(1))};
}

INLINE real normal_flux(const af_physics *physics, real u, bearing n) {
  if (!CURVED) return flux_of(physics, u, n.d).value;
  real parts[DIMENSIONS];
  EACH_AXIS(e) parts[e] = flux_of(physics, u, e).value;
  return part_along(n, parts);
}

/* The states at which that flux may have an extremum. A table knows them only along the axes, so on
 * a curved grid a range is sampled evenly. */
enum { SAMPLED_TURNS = 15 };

INLINE int turn_count(const af_physics *physics, bearing n) {
  if (physics->law != AF_TABULATED) return physics->law == AF_BURGERS;
  return CURVED ? SAMPLED_TURNS : table_of(physics, n.d)->turn_count;
}

INLINE real turn_within(const af_physics *physics, bearing n, int m, range states) {
  if (CURVED && physics->law == AF_TABULATED)
    return states.lowest + ((m + 1.0) / (SAMPLED_TURNS + 1)) * (states.highest - states.lowest);
  const double turn = physics->law == AF_TABULATED ? table_of(physics, n.d)->turns[m][0] : 0;
  return clamp(splat(turn), states.lowest, states.highest);
}

INLINE real inflections_in(const af_flux_table *table, range states) {
  real count = splat(0);
  for (int n = 0; n < table->inflection_count; n++) {
    const double *ends = table->inflections[n];
    const mask met = below(states.lowest, splat(ends[1])) & below(splat(ends[0]), states.highest);
    count += choose(met, splat(1), splat(0));
  }
  return count;
}

/* Oleinik's condition on the jump between the far states, tested at a near one: the part of the
 * jump on its left must catch up with the part on its right. */
INLINE mask closes_at(transect u, transect f, int n) {
  const real left = u.near[n] - u.far[0];
  const real right = u.far[1] - u.near[n];
  return below(splat(0), left * right) &
         below((f.far[1] - f.near[n]) * left, (f.near[n] - f.far[0]) * right);
}

/* The antidiffusion that gives Godunov's flux: the least f between two rising states, or the
 * largest between two falling ones. */
INLINE real godunov_change(const af_flux_table *table, const real u[2], const real flux[2],
                           real alpha) {
  if (table->turn_count > AF_MAX_PEAKS) return splat(0);
  const range states = spanning(u);
  range fluxes = spanning(flux);
  for (int n = 0; n < table->turn_count; n++) {
    const mask passed = within(states, splat(table->turns[n][0]));
    fluxes = including(fluxes, choose(passed, splat(table->turns[n][1]), flux[0]));
  }
  const real godunov = choose(below(u[0], u[1]), fluxes.lowest, fluxes.highest);
  return 6 * godunov - 3 * ((flux[0] + flux[1]) - alpha * (u[1] - u[0]));
}

/* 1 if the jump between the far states all but stands still, beside the fastest wave among them. */
INLINE real stillness(surroundings at, int d, transect u, transect f) {
  const double *const ends[2] = {average_at(at.s, at.i, moved(at.cell, d, -2)),
                                 average_at(at.s, at.i, moved(at.cell, d, 1))};
  const real swept = speed_across(at.s, normal_of(at, d), ends, 2) * magnitude(u.far[1] - u.far[0]);
  return larger(smaller(2 - magnitude(f.far[1] - f.far[0]) / (STILL_JUMP * swept), splat(1)),
                splat(0));
}

/* Across an inflection of the flux, bounds let a jump stand that should open into a fan. It does
 * open if its face is at least as diffusive as in Godunov's scheme. A jump that hardly moves stays
 * on one face, so at order 4 that goes for the faces beside it too. */
INLINE real entropy_change(surroundings at, int d, face f, real change, real roughness) {
  const af_flux_table *table = table_of(&at.s->scheme.physics, d);
  const transect states = transect_at(at, at.cell, d, 0, 1);
  const real inflections = inflections_in(table, spanning(states.near));
  const real nearby = ORDER == 4 ? inflections_in(table, transect_range(states)) : inflections;
  const mask bent = below(splat(0), nearby * roughness);
  if (!any(bent)) return change;
  const transect fluxes = transect_at(at, at.cell, d, flux_slot(d, 0), 1);
  if (ORDER == 4)
    roughness *= choose(below(splat(0), inflections), splat(1), stillness(at, d, states, fluxes));
  const mask shock =
      below(inflections, splat(2)) & closes_at(states, fluxes, 0) & closes_at(states, fluxes, 1);
  const real most = godunov_change(table, states.near, fluxes.near, f.alpha);
  const real allowed =
      choose(below(states.near[0], states.near[1]), smaller(change, larger(most, splat(0))),
             larger(change, smaller(most, splat(0))));
  return choose(bent & others(shock), change + roughness * (allowed - change), change);
}

/* The same on a curved grid, where no table has the inflections along a face's normal. The slopes
 * of the flux between samples show them. */
INLINE real curved_entropy_change(surroundings at, int d, face f, real change, real roughness) {
  const af_physics *physics = &at.s->scheme.physics;
  const bearing n = normal_of(at, d);
  const transect states = transect_at(at, at.cell, d, 0, 1);
  const transect fluxes = normal_transect(at, d, SLOT_FLUX, 1);
  const range wide = transect_range(states);
  range passed = spanning(fluxes.near);
  real last[2] = {splat(0), normal_flux(physics, wide.lowest, n)};
  range bends = {splat(0), splat(0)};
  for (int m = 0; m <= SAMPLED_TURNS; m++) {
    const real flux = normal_flux(physics, turn_within(physics, n, m, wide), n);
    if (m > 0) bends = including(bends, add_multiple(last[0] + flux, -2, last[1]));
    last[0] = last[1];
    last[1] = flux;
    passed = including(passed,
                       normal_flux(physics, turn_within(physics, n, m, spanning(states.near)), n));
  }
  const real noise = 1e-9 * f.alpha * (wide.highest - wide.lowest);
  const mask bent = below(noise, smaller(bends.highest, -bends.lowest));
  const mask rises = below(states.near[0], states.near[1]);
  const real most =
      6 * choose(rises, passed.lowest, passed.highest) -
      3 * ((fluxes.near[0] + fluxes.near[1]) - f.alpha * (states.near[1] - states.near[0]));
  const real allowed = choose(rises, smaller(change, larger(most, splat(0))),
                              larger(change, smaller(most, splat(0))));
  return choose(bent, change + roughness * (allowed - change), change);
}

/* The part of the antidiffusion `change` that keeps both limited bar states in range. */
INLINE real bound_change(surroundings at, int d, face f, real change) {
  const sweep *s = at.s;
  const real roughness = firmly(roughness_at(s, at.kind, at.i, at.cell), splat(1));
  if (!any(below(splat(0), roughness))) return change;
  if (s->scheme.physics.law == AF_TABULATED)
    change = CURVED ? curved_entropy_change(at, d, f, change, roughness)
                    : entropy_change(at, d, f, change, roughness);
  const range r = face_range(&s->scheme.physics, transect_at(at, at.cell, d, 0, 1));
  const real unit = 6 * f.alpha;
  return clipped_change(3 * f.bar.of[0], change, (range){unit * r.lowest, unit * r.highest},
                        roughness);
}

#endif
