/* The shock sensor: how much of a face's flux is of first order. The paper's is Jameson's pressure
 * sensor times a one-sided Ducros sensor. At order 4 the local limiter has four rules in its place.
 */
#ifndef AF_GAS_SENSOR_H
#define AF_GAS_SENSOR_H

#include "equations/gas/crossing.h"

/* All but the last are indexed by direction. */
enum {
  SENSOR_JAMESON,
  SENSOR_SHOCK = SENSOR_JAMESON + DIMENSIONS,
  SENSOR_STANDING = SENSOR_SHOCK + DIMENSIONS,
  SENSOR_DUCROS = SENSOR_STANDING + DIMENSIONS
};

INLINE bool uses_papers_sensor(const sweep *s) {
  return ORDER == 3 || !s->local;
}

/* On a curved grid its speeds are only that of sound, until it is seen_along a direction. */
INLINE flow flow_at(const double *average) {
  flow f = {.pressure = slot_at(average, SLOT_TOTAL_PRESSURE)};
  EACH_AXIS(d) {
    f.velocity[d] = slot_at(average, SLOT_VELOCITY + d);
    f.speed[d] = slot_at(average, CURVED ? SLOT_ISOTROPIC : SLOT_SPEED + d);
  }
  return f;
}

/* With the velocity and the speed along that direction in place of those along its axis. */
INLINE flow seen_along(flow f, bearing n) {
  if (!CURVED) return f;
  f.velocity[n.d] = part_along(n, f.velocity);
  f.speed[n.d] += magnitude(f.velocity[n.d]);
  return f;
}

/* The flow next to the cell one row ahead, or that cell's own image in a wall. */
INLINE flow neighbour_flow(const sweep *s, ptrdiff_t i, int d, int side) {
  const offset cell = ahead(1);
  flow next = flow_at(average_at(s, i, moved(cell, d, 2 * side - 1)));
  if (!s->block.has_solids || !near_wall(s, i, cell)) return next;
  flow own = flow_at(average_at(s, i, cell));
  const bearing n = normal_at(s, AF_KIND_AVERAGE, d, i, cell);
  add_along(own.velocity, n, -2 * part_along(n, own.velocity));
  const mask wall = blocked(s, i, cell, AF_KIND_AVERAGE, d, side);
  EACH_AXIS(e)
  next.velocity[e] = choose(wall, own.velocity[e], next.velocity[e]);
  next.pressure = choose(wall, own.pressure, next.pressure);
  next.speed[d] = choose(wall, own.speed[d], next.speed[d]);
  return next;
}

/* One over half the distance between the centres of that cell's two neighbours. */
INLINE real inverse_spacing(const sweep *s, ptrdiff_t i, int d) {
  const offset cell = ahead(1);
  if (CURVED) return inverse_size_at(s, AF_KIND_AVERAGE, d, i, cell);
  if (!s->stretched) return splat(s->block.inverse_sizes[d][0]);
  const real beside = size_at(s, d, i, moved(cell, d, -1)) + size_at(s, d, i, moved(cell, d, 1));
  return 4 / add_multiple(beside, 2, size_at(s, d, i, cell));
}

INLINE real jameson_sensor(real before, real here, real after) {
  return magnitude(add_multiple(before + after, -2, here)) / add_multiple(before + after, 2, here);
}

INLINE real curl_squared_of(real gradient[DIMENSIONS][DIMENSIONS]) {
  real curl[3];
  int count = 0;
  UNROLLED for (int e = DIMENSIONS - 1; e > 0; e--) {
    UNROLLED for (int d = 0; d < e; d++) curl[count++] = gradient[d][e] - gradient[e][d];
  }
  return dot_of(curl, curl, count);
}

/* Evaluates the sensors of the cell one row ahead. */
OUT_OF_LINE void sense_shocks(const sweep *restrict s, ptrdiff_t i) {
  const double *average = average_at(s, i, ahead(1));
  double *sensors = rolling_at(s, s->sensors, i, ahead(1));
  real gradient[DIMENSIONS][DIMENSIONS]; /* along the first index, of a velocity; doubled */
  real stretch[DIMENSIONS];
  real scale[DIMENSIONS];
  EACH_AXIS(d) {
    const bearing n = normal_at(s, AF_KIND_AVERAGE, d, i, ahead(1));
    const flow beside[2] = {neighbour_flow(s, i, d, 0), neighbour_flow(s, i, d, 1)};
    const flow before = seen_along(beside[0], n);
    const flow after = seen_along(beside[1], n);
    const real step = after.velocity[d] - before.velocity[d];
    scale[d] = inverse_spacing(s, i, d);
    stretch[d] = step * scale[d];
    EACH_AXIS(e) {
      const real slope = (beside[1].velocity[e] - beside[0].velocity[e]) * scale[d];
      EACH_AXIS(a) {
        if (CURVED) gradient[a][e] = d == 0 ? n.of[a] * slope : gradient[a][e] + n.of[a] * slope;
      }
      if (!CURVED) gradient[d][e] = slope;
    }
    if (uses_papers_sensor(s)) {
      set_slot(
          sensors, SENSOR_JAMESON + d,
          jameson_sensor(before.pressure, slot_at(average, SLOT_TOTAL_PRESSURE), after.pressure));
      continue;
    }
    const real slowness = 1 / seen_along(flow_at(average), n).speed[d];
    set_slot(sensors, SENSOR_SHOCK + d,
             jump_of(before.pressure, after.pressure) * compression_of(step * slowness));
    set_slot(sensors, SENSOR_STANDING + d, standing_in(before, after, d, slowness));
  }
  const flow own = flow_at(average);
  const real ducros =
      ducros_sensor(sum_over_axes(stretch), curl_squared_of(gradient),
                    largest_of(own.speed, DIMENSIONS) * (2e-8 * sum_over_axes(scale)));
  set_slot(sensors, SENSOR_DUCROS,
           s->balanced ? (1 - load(calm_place(s, i, ahead(1)))) * ducros : ducros);
}

/* 1 - e^-z for z >= 0. Away from shocks z is so small that three terms of the series are exact. */
INLINE real saturation(real z) {
  const real series = z * (1 - z * (0.5 - z * (1.0 / 6)));
  const mask large = below(splat(0x1p-12), z);
  return RARELY(any(large)) ? choose(large, 1 - exponential(-z), series) : series;
}

/* With the local limiter the sensor is left only what is clearly a shock. It is not evaluated in
 * smooth cells, where `value` may be anything. */
INLINE real tempered(real value, bool is_jameson, real roughness) {
  return choose(below(splat(0), roughness),
                is_jameson ? larger(value - JAMESON_DEAD_ZONE, splat(0)) : value * roughness,
                splat(0));
}

/* The larger reading of one sensor in the two fluid cells beside a face normal to d. */
INLINE real sensed_beside(surroundings at, int d, int sensor) {
  const sweep *s = at.s;
  real values[2];
  UNROLLED for (int side = 0; side < 2; side++) {
    values[side] = slot_at(rolling_at(s, s->sensors, at.i, moved(at.cell, d, side - 1)), sensor);
    if (s->local) {
      const real roughness = cell_roughness(s, at.i, moved(at.cell, d, side - 1));
      values[side] = tempered(values[side], sensor < SENSOR_SHOCK, roughness);
    }
    if (at.walls)
      values[side] = choose(blocked(s, at.i, at.cell, at.kind, d, side), splat(0), values[side]);
  }
  return larger(values[0], values[1]);
}

/* Towards a vacuum a fast fan thins out sooner than the grid can follow. The high-order flux would
 * then sort its fastest gas to the front, and the first-order one does so far less. The fan round
 * the corner of a solid is slower, and there the added entropy would make the flow separate. */
INLINE real fan_strength(surroundings at, int d) {
  const transect v = normal_transect(at, d, SLOT_VELOCITY, -1);
  const transect speeds = speeds_across(at, d, v);
  const real speed = larger(speeds.near[0], speeds.near[1]);
  const real carried = larger(magnitude(v.near[0]), magnitude(v.near[1]));
  const real opening = steps_of(v).lowest;
  const mask fan = below(splat(0), opening) & below(FAST_FLOW * speed, carried);
  if (!any(fan)) return splat(0);
  const range r = transect_range(transect_at(at, at.cell, d, AF_DENSITY, 1));
  const real slowness = 1 / speed;
  const real steep =
      roughness_at(at.s, at.kind, at.i, at.cell) * (1 - weakness(r.lowest, r.highest));
  return zero_where(others(fan), (FAN_GAIN * opening * slowness) * steep *
                                     ramp(carried * slowness, FAST_FLOW, FASTER_FLOW));
}

/* In a fast flow each step of a staircase would hold a shock one cell wide, which never settles. In
 * a slow one the damping would only make the body thicker. */
INLINE real stair_strength(surroundings at, int d) {
  real found = splat(0);
  if (!at.walls || CURVED) return found;
  UNROLLED for (int side = 0; side < 2; side++) {
    const offset cell = moved(at.cell, d, side - 1);
    found = larger(found, choose(has_flag(at.s, at.i, cell, af_stair_flag()),
                                 cell_roughness(at.s, at.i, cell), splat(0)));
  }
  if (!any(below(splat(0), found))) return found;
  real fast = splat(0);
  EACH_AXIS(e) {
    const range v = transect_range(transect_at(at, at.cell, d, SLOT_VELOCITY + e, 1));
    const range speeds = transect_range(transect_at(at, at.cell, d, SLOT_SPEED + e, 1));
    fast = larger(fast, larger(v.highest, -v.lowest) / speeds.highest);
  }
  return STAIR_DAMPING * firmly(found, splat(1)) * ramp(fast, STAIR_FLOW, STAIR_FULL_FLOW);
}

/* A strong shock that lies along the grid lets neighbouring rows of cells drift apart, into a
 * carbuncle, unless the faces between them are damped. Those see the shock in another direction.
 * The faces along a shock are damped only if it stands, and would ring. */
INLINE real shock_strength(surroundings at, int d, double onset) {
  const real across = sensed_beside(at, d, SENSOR_SHOCK + d);
  real sideways[TANGENTS];
  EACH_TANGENT(n) sideways[n] = sensed_beside(at, d, SENSOR_SHOCK + af_tangent(d, n));
  const real along = largest_of(sideways, TANGENTS);
  const real drifting = (CROSSING_GAIN * along) * larger((along - across) - onset, splat(0));
  const real standing = STANDING_DAMPING * across * sensed_beside(at, d, SENSOR_STANDING + d);
  return (drifting + standing) * sensed_beside(at, d, SENSOR_DUCROS);
}

/* The share of the antidiffusion that the sensor takes from a face. */
INLINE real gas_damping(surroundings at, int d, double onset) {
  const sweep *s = at.s;
  const real kappa = s->block.kappa[d] ? load(s->block.kappa[d] + cell_index(s, at.i, at.cell))
                                       : splat(s->scheme.kappa);
  if (uses_papers_sensor(s)) {
    return saturation(kappa * sensed_beside(at, d, SENSOR_JAMESON + d) *
                      sensed_beside(at, d, SENSOR_DUCROS));
  }
  return saturation(kappa *
                    (shock_strength(at, d, onset) + fan_strength(at, d) + stair_strength(at, d)));
}

#endif
