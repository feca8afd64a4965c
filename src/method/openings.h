/* Inflows, diodes, reservoirs and exits. The flux through each of their faces is that of the
 * Riemann problem between the state outside and the one inside, and an inflow's ghosts follow its
 * solution, so that a wave on its way out does not meet the given state.
 *
 * Here a vector holds neighbours along the side's first tangent, whichever way that runs. */
#ifndef AF_METHOD_OPENINGS_H
#define AF_METHOD_OPENINGS_H

#include <string.h>

#include "method/side_view.h"

/* Of a second difference relative to the state: the flux is of first order from twice this. */
#define SMOOTH_OPENING 0.05
/* With this, a stray middle of a face is damped as if the centre behind it followed it exactly. */
#define STRAY_GAIN 6.75
#define NEARLY_ISOTHERMAL (1 + 0x1p-12)

INLINE mask same_states(state a, state b) {
  mask same = first_lanes(LANES);
  EACH_COMPONENT(k) same &= equal(a.of[k], b.of[k]);
  return same;
}

/* What stands outside a stretch of the side. */
typedef struct {
  state given;
  mask inflow, diode, reservoir, exit;
  bearing normal;
} outside;

INLINE outside outside_of(const opening *o, stretch along) {
  const state given = listed(o->block, o->data->given[along.side_kind], along);
  const mask known = first_lanes(along.count) & equal(given.of[0], given.of[0]);
  const real kinds = kinds_along(o, along);
  return (outside){given,
                   known & equal(kinds, splat(AF_INFLOW)),
                   equal(kinds, splat(AF_DIODE)),
                   known & equal(kinds, splat(AF_RESERVOIR)),
                   known & equal(kinds, splat(AF_EXIT)),
                   side_normal(o, along)};
}

OUT_OF_LINE state solve_on_side(const opening *o, const outside *out, state inside) {
  const state beyond =
      choose_state(out->diode, moving_outwards(inside, out->normal, o->inwards), out->given);
  const mask differ = (out->inflow | out->diode) & others(same_states(beyond, inside));
  const mask plenum = out->reservoir | out->exit;
  state found = inside;
  if (any(plenum))
    found = choose_state(plenum,
                         plenum_state(&o->physics, out->normal, o->inwards, out->given, inside,
                                      plenum, out->reservoir),
                         found);
  if (!any(differ)) return found;
  const state solved =
      CURVED ? riemann_state(&o->physics, out->normal, o->inwards, beyond, inside, differ)
             : FOR_RARE_AXIS(o->d, riemann_state(&o->physics, axis_along(AXIS), o->inwards, beyond,
                                                 inside, differ));
  return choose_state(differ, solved, found);
}

/* The waves of an isothermal gas are those of one whose gamma is next to 1. */
OUT_OF_LINE state state_on_side(const opening *o, const outside *out, state inside) {
  if (IS_BOUNDED || !o->physics.isothermal) return solve_on_side(o, out, inside);
  opening near = *o;
  near.physics.gamma = NEARLY_ISOTHERMAL;
  near.physics = prepared(near.physics);
  outside given = *out;
  given.given.of[COMPONENTS - 1] *= (o->physics.gamma - 1) / (NEARLY_ISOTHERMAL - 1);
  given.given =
      choose_state(out->inflow, restated(&o->physics, &near.physics, out->given), given.given);
  const state own = restated(&o->physics, &near.physics, inside);
  const state found = solve_on_side(&near, &given, own);
  return choose_state(same_states(found, own), inside,
                      choose_state(same_states(found, given.given), out->given,
                                   restated(&near.physics, &o->physics, found)));
}

/* Keeps the fractions of ghosts whose carrier has changed by a factor. */
OUT_OF_LINE void scale_tracers(const opening *o, double *first, mask lanes, real factors) {
  for (unsigned rest = lane_bits(lanes); rest; rest &= rest - 1) {
    const int lane = __builtin_ctz(rest);
    for (int k = COMPONENTS; k < o->block->layout.components; k++)
      first[lane * step_along(o) + k * o->block->layout.stride] *= factors[lane];
  }
}

/* Six times how far the middle of each face departs from the given state, beyond its mean. */
INLINE state stray_of_middle(const opening *o, stretch along, state departure) {
  real excess[COMPONENTS][FACE_POINTS];
  for (int n = 0; n < FACE_POINTS; n++) {
    const stretch rim = around_faces(o->block, o->d, along, n);
    state found = {0};
    if (rim.side_kind) {
      const outside out = outside_of(o, rim);
      const state on_rim = listed(o->block, o->block->side_states[o->side][rim.side_kind], rim);
      found = choose_state(out.inflow, minus(departure, minus(on_rim, out.given)), found);
    }
    EACH_COMPONENT(k) excess[k][n] = found.of[k];
  }
  state stray;
  EACH_COMPONENT(k) stray.of[k] = face_sum(excess[k], false, splat(0));
  return stray;
}

/* The ghosts keep their difference from the given state on the side, so an inflow that is itself
 * the solution costs no order.
 *
 * A ghost average follows the middle of its face, since the outer ones have no whole rim. So the
 * centre that it implies overshoots if that middle strays, in 3D by enough to feed it. The point
 * beyond the centre makes up for that in the middle's damping. */
INLINE void amend_ghosts(const opening *o, stretch along, const outside *out, state on_side) {
  const mask amended = out->inflow & others(same_states(on_side, out->given));
  for (int depth = along.side_kind ? -2 : -3; any(amended) && depth < 0; depth++) {
    const state given = state_at_depth(o, depth, along);
    candidates ghost = {plus(on_side, minus(given, out->given)), on_side};
    if (DIMENSIONS == 3 && !along.side_kind && depth == -2) {
      const state stray = stray_of_middle(o, along, minus(on_side, out->given));
      ghost.high = plus(ghost.high, times(splat(STRAY_GAIN / 6), stray));
    }
    const state value = limit_point(&o->physics, ghost).value;
    double *place = place_at_depth(o, depth, along);
    scatter(place, step_along(o), o->block->layout.stride, amended, value);
    if (o->physics.tracers > 0)
      scale_tracers(o, place, amended, value.of[CARRIER] / given.of[CARRIER]);
  }
}

/* The ghosts of a reservoir or an exit are the state on the side. Their tracers have the fractions
 * that a reservoir is given, and at an exit those on the side. */
OUT_OF_LINE void fill_plenum_ghosts(const opening *o, stretch along, const outside *out,
                                    state on_side) {
  const af_layout *layout = &o->block->layout;
  const mask lanes = out->reservoir | out->exit;
  for (int depth = along.side_kind ? -2 : -3; depth < 0; depth++) {
    double *ghosts = place_at_depth(o, depth, along);
    scatter(ghosts, step_along(o), layout->stride, lanes, on_side);
    for (unsigned rest = o->physics.tracers > 0 ? lane_bits(lanes) : 0; rest; rest &= rest - 1) {
      const int lane = __builtin_ctz(rest);
      const bool is_given = lane_bits(out->reservoir) >> (unsigned)lane & 1U;
      const double *from =
          is_given ? o->data->given[along.side_kind] + (along.place + lane) * o->block->side_stride
                   : place_at_depth(o, 0, along) + lane * step_along(o);
      const ptrdiff_t stride = is_given ? 1 : layout->stride;
      for (int k = COMPONENTS; k < layout->components; k++)
        ghosts[lane * step_along(o) + k * layout->stride] =
            on_side.of[CARRIER][lane] * (from[k * stride] / from[CARRIER * stride]);
    }
  }
}

/* Along the normal of place n of each face. Number FACE_POINTS is the face's own. */
INLINE sample sample_of(const opening *o, stretch faces, int n, state u) {
  const evaluated e = evaluate(&o->physics, u);
#if AF_CURVED
  const bearing normal = bearing_on_side(o, af_face_normal_slot(DIMENSIONS, o->d, n, 0), faces);
  const double *slots = (const double *)e.slot;
  sample a = {u, .speed = speed_through(&o->physics, &slots, LANES, 1, normal)};
  EACH_COMPONENT(k) a.flux.of[k] = flux_through(slots, LANES, normal, k);
  return a;
#else
  (void)faces, (void)n;
  return FOR_AXIS(o->d, sample_along(e, AXIS));
#endif
}

/* Six times the mean flux of the states at the places of each face. */
INLINE state high_order_flux(const opening *o, stretch along, const state on_side[FACE_POINTS]) {
  real fluxes[COMPONENTS][FACE_POINTS];
  for (int n = 0; n < FACE_POINTS; n++) {
    const state flux = sample_of(o, along, n, on_side[n]).flux;
    EACH_COMPONENT(k) fluxes[k][n] = flux.of[k];
  }
  const bool tilted = !CURVED && o->axisymmetric && o->d == AF_X;
  double tilts[LANES] = {0};
  for (int lane = 0; tilted && lane < along.count; lane++)
    tilts[lane] = tilt_of_row(o->block, along.first.at[AF_Y] + lane);
  state sum;
  EACH_COMPONENT(k) sum.of[k] = face_sum(fluxes[k], tilted, load(tilts));
  return sum;
}

INLINE real bend_of(const opening *o, state first, state middle, state last) {
  const real bend =
      relative_size(&o->physics, plus_multiple(plus(first, last), -2, middle), middle);
#if AF_CONSTRAINED
  /* Round a null, a field at rest bends by more than its own size, and a first-order flux would set
   * it moving. */
  return bend * stirring_about(first, middle, last);
#else
  return bend;
#endif
}

/* How much of the way from Godunov's flux to the high-order one keeps the bar state of the cell
 * above its floors. */
INLINE real safe_share(const opening *o, const sample sides[2], state antidiffusion) {
  const real speeds[2] = {sides[0].speed, sides[1].speed};
  const real speed =
      speed_among(&o->physics, o->d, speeds, (real[]){sides[0].u.of[0], sides[1].u.of[0]}, 2);
  const real reach = o->inwards / speed;
  const state bar = plus(sides[1].u, times(reach, minus(sides[0].flux, sides[1].flux)));
  const candidates moved = {plus(bar, times((1.0 / 6) * reach, antidiffusion)), bar};
  return choose(admissible(bar), clamp(limit_point(&o->physics, moved).theta, splat(0), splat(1)),
                splat(0));
}

#if AF_CONSTRAINED
/* The normal field that goes with a flux: a share `theta` of the way from that of the state `low`
 * to Simpson's rule. */
INLINE void keep_side_field(const opening *o, stretch along, const state on_side[FACE_POINTS],
                            state low, real theta) {
  const int k = flux_slot(o->d, COMPONENTS);
  real values[FACE_POINTS];
  UNROLLED for (int n = 0; n < FACE_POINTS; n++) values[n] = on_side[n].of[k];
  const real high = face_sum(values, false, splat(0));
  const real normal = high + (1 - theta) * (6 * low.of[k] - high);
  double *list = o->block->side_fluxes[o->side] + COMPONENTS;
  for (int lane = 0; lane < along.count; lane++)
    list[(along.place + lane) * o->block->side_stride] = normal[lane];
}
#endif

/* The states on the faces' rims are known. Next to another kind of side the flux is of first order.
 */
INLINE void keep_side_fluxes(const opening *o, stretch along, const outside *out, state middle) {
  const real kinds = kinds_along(o, along);
  mask smooth = first_lanes(LANES);
  state on_side[FACE_POINTS];
  for (int n = 0; n < FACE_POINTS; n++) {
    const stretch rim = around_faces(o->block, o->d, along, n);
    on_side[n] = rim.side_kind
                     ? listed(o->block, o->block->side_states[o->side][rim.side_kind], rim)
                     : middle;
    smooth &= equal(kinds, kinds_along(o, rim));
  }
  const state average = state_at_depth(o, 1, along);
  const sample sides[2] = {sample_of(o, along, FACE_POINTS, state_on_side(o, out, average)),
                           sample_of(o, along, FACE_POINTS, average)};
  const state high = high_order_flux(o, along, on_side);
  const state low = times(splat(6), sides[0].flux);

  real bend = bend_of(o, state_at_depth(o, 0, along), average, state_at_depth(o, 2, along));
  for (int n = 0; n < FACE_POINTS / 2; n++)
    bend = larger(bend_of(o, on_side[n], middle, on_side[FACE_POINTS - 1 - n]), bend);
  smooth &= below(bend, splat(2 * SMOOTH_OPENING));
  /* With a field the plain bar state says nothing, and limit_open_face takes its place. */
  const real theta = smaller(2 - bend * (1 / SMOOTH_OPENING),
                             AF_CONSTRAINED ? splat(1) : safe_share(o, sides, minus(high, low)));
  state flux = choose_state(below(theta, splat(1)), blend(low, theta, high), high);
  flux = choose_state(smooth, flux, low);
  flux.of[0] =
      choose(out->inflow | out->diode | out->reservoir | out->exit, flux.of[0], splat(NAN));
  list_states(o->block, o->block->side_fluxes[o->side], along, flux);
#if AF_CONSTRAINED
  keep_side_field(o, along, on_side, sides[0].u,
                  choose(smooth, smaller(theta, splat(1)), splat(0)));
#endif
}

/* The last border along a tangent gets the states of the first. */
INLINE void wrap_states(const opening *o, int side_kind, int n) {
  const int e = af_tangent(o->d, n);
  double *states = o->block->side_states[o->side][side_kind];
  af_box first = places_of(o->block, o->d, side_kind);
  first.from[e] = 0;
  first.to[e] = 1;
  AF_EACH_CELL(cell, first) {
    const af_cell last = af_moved(cell, e, o->block->cells[e]);
    memcpy(states + af_side_place(o->block->cells, o->d, last) * o->block->side_stride,
           states + af_side_place(o->block->cells, o->d, cell) * o->block->side_stride,
           COMPONENTS * sizeof *states);
  }
}

/* The faces, which are side kind 0, come last, since their fluxes need the states of the others.
 * Nothing reads the fluxes of the ghosts. */
OUT_OF_LINE void open_places(const opening *o, int side_kind) {
  double *states = o->block->side_states[o->side][side_kind];
  EACH_STRETCH(along, o->block, o->d, side_kind) {
    const outside out = outside_of(o, along);
    const state on_side = state_on_side(o, &out, state_at_depth(o, 0, along));
    amend_ghosts(o, along, &out, on_side);
    if (any(out.reservoir | out.exit)) fill_plenum_ghosts(o, along, &out, on_side);
    side_kind ? list_states(o->block, states, along, on_side)
              : keep_side_fluxes(o, along, &out, on_side);
  }
  EACH_TANGENT(n) {
    if (o->data->wraps[n] && af_on_border((af_kind)side_kind, n)) wrap_states(o, side_kind, n);
  }
}

#endif
