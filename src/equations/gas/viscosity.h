/* Viscosity and heat conduction, with no bulk viscosity.
 *
 * The stress is mu (grad v + grad v^T - 2/3 div v), and the heat flux -kappa grad (p / rho). */
#ifndef AF_GAS_VISCOSITY_H
#define AF_GAS_VISCOSITY_H

#include "terms/coefficients.h"

enum { TEMPERATURE = MOTIONS }; /* among what diffuses, after the velocities */

INLINE bool state_diffuses(const af_physics *physics) {
  return physics->viscosity > 0 || physics->conductivity > 0 || physics->resistivity > 0;
}

/* As largest_diffusivity has them. */
INLINE real diffusing_share(const af_physics *physics, af_coefficient n, real carrier) {
  if (n == AF_RESISTIVITY) return splat(1);
  return (n == AF_VISCOSITY ? 4.0 / 3 : physics->gamma - 1) / carrier;
}

INLINE bool is_spread(int k) {
  return k != AF_DENSITY;
}

INLINE diffused diffused_in_gas(const af_physics *physics, state u) {
  const gas g = gas_of(physics, u);
  diffused found;
  EACH_MOTION(n) found.of[n] = g.velocity[n];
  found.of[TEMPERATURE] = g.pressure * g.specific_volume;
  return found;
}

INLINE bool is_stopped(int k) {
  return k >= AF_MOMENTUM_X && k < AF_MOMENTUM_X + MOTIONS;
}

/* As if diffusion had half of the stage, and each face an equal share of that. */
INLINE real diffusive_reach(const af_physics *physics, real dt, real inverse_size) {
  (void)physics;
  return (4 * DIMENSIONS * dt) * inverse_size;
}

/* Diffusion may take half of an average's internal energy. */
INLINE real spare_internal_energy(const af_physics *physics, const double *average) {
  return (0.5 * physics->inverse_gamma_less_one) * slot_at(average, SLOT_PRESSURE);
}

/* No mass diffuses, so only the internal energy can run short. This is what an average loses of it
 * for each unit of `reach`. */
INLINE real viscous_loss(const double *average, real reach, state flux) {
  const real *stresses = &flux.of[AF_MOMENTUM_X];
  real velocity[MOTIONS];
  EACH_MOTION(n) velocity[n] = slot_at(average, SLOT_VELOCITY + n);
  const real kick = (0.5 * reach) * slot_at(average, SLOT_SPECIFIC_VOLUME);
  return (dot(stresses, velocity) - flux.of[AF_ENERGY]) + kick * dot(stresses, stresses);
}

typedef struct {
  real normal[DIMENSIONS];
  real hoop, hoop_strain; /* around a ring; the strain is v / r */
} stress;

INLINE stress stress_of(real viscosity, const real stretching[DIMENSIONS], real hoop_strain) {
  const real third = (1.0 / 3) * (sum_over_axes(stretching) + hoop_strain);
  const real twice = 2 * viscosity;
  stress tau = {.hoop = twice * (hoop_strain - third), .hoop_strain = hoop_strain};
  EACH_AXIS(d) tau.normal[d] = twice * (stretching[d] - third);
  return tau;
}

INLINE stress stress_at(real viscosity, const derivatives *at) {
  real stretching[DIMENSIONS];
  EACH_AXIS(d) stretching[d] = at->slope[d].of[d];
  return stress_of(viscosity, stretching,
                   at->where.round ? over_radius(at->where, at->value.of[AF_Y], stretching[AF_Y])
                                   : splat(-0.0));
}

/* The shear stress across d, of the velocity's component a, is the viscosity times this. */
INLINE real shearing_at(const derivatives *at, int d, int a) {
  const real slope = at->slope[d].of[a];
  if (a < DIMENSIONS) return slope + at->slope[a].of[d];
  return d == AF_Y && at->where.round ? slope - over_radius(at->where, at->value.of[a], slope)
                                      : slope;
}

INLINE state viscous_flux(const derivatives *at, int d) {
  const real normal = stress_at(at->by.of[AF_VISCOSITY], at).normal[d];
  state flux;
  real traction[MOTIONS];
  EACH_MOTION(a) {
    traction[a] = a == d ? normal : at->by.of[AF_VISCOSITY] * shearing_at(at, d, a);
    flux.of[AF_MOMENTUM_X + a] = -traction[a];
  }
  flux.of[AF_DENSITY] = splat(-0.0); /* adding it changes no bit */
  flux.of[AF_ENERGY] =
      -(dot(at->value.of, traction) + at->by.of[AF_CONDUCTIVITY] * at->slope[d].of[TEMPERATURE]);
  return flux;
}

/* What a ring adds to the Laplacian of variable n. One that `turns` with the ring is a radial or an
 * azimuthal component. */
INLINE real ring_bend(const derivatives *at, int n, bool turns) {
  const real slope = at->slope[AF_Y].of[n];
  if (!turns) return over_radius(at->where, slope, at->bend[AF_Y][AF_Y].of[n]);
  return over_radius(at->where, slope - over_radius(at->where, at->value.of[n], slope), splat(0));
}

INLINE real laplacian_at(const derivatives *at, int n, bool turns) {
  real parts[DIMENSIONS];
  EACH_AXIS(d) parts[d] = at->bend[d][d].of[n];
  return at->where.round ? sum_over_axes(parts) + ring_bend(at, n, turns) : sum_over_axes(parts);
}

/* The slope of the divergence along a. */
INLINE real swelling_at(const derivatives *at, int a) {
  real parts[DIMENSIONS];
  EACH_AXIS(d) parts[d] = at->bend[a][d].of[d];
  if (!at->where.round) return sum_over_axes(parts);
  return sum_over_axes(parts) + (a == AF_Y ? ring_bend(at, AF_Y, true)
                                           : over_radius(at->where, at->slope[AF_X].of[AF_Y],
                                                         at->bend[AF_X][AF_Y].of[AF_Y]));
}

INLINE real dissipation_at(const derivatives *at) {
  const stress tau = stress_at(at->by.of[AF_VISCOSITY], at);
  real parts[DIMENSIONS];
  EACH_AXIS(d) parts[d] = at->slope[d].of[d];
  real sheared = splat(-0.0);
  EACH_AXIS(a) EACH_AXIS(b) {
    if (a < b) sheared += (at->by.of[AF_VISCOSITY] * shearing_at(at, a, b)) * shearing_at(at, a, b);
  }
  real found = dot_of(tau.normal, parts, DIMENSIONS) + sheared;
  if (+MOTIONS > DIMENSIONS) {
    EACH_AXIS(d) parts[d] = shearing_at(at, d, MOTIONS - 1);
    found += at->by.of[AF_VISCOSITY] * dot_of(parts, parts, DIMENSIONS);
  }
  return at->where.round ? found + tau.hoop * tau.hoop_strain : found;
}

/* The force along a that comes from the slope of the viscosity. */
INLINE real force_by_slopes(const derivatives *at, int a) {
  real strains[DIMENSIONS];
  EACH_AXIS(d) strains[d] = a == d ? stress_at(splat(1), at).normal[d] : shearing_at(at, d, a);
  return dot_of(at->by.slope[AF_VISCOSITY], strains, DIMENSIONS);
}

/* The energy gains the work of the force, the dissipation, and the heat that is conducted. */
INLINE state viscous_rate(const derivatives *at) {
  state rate;
  rate.of[AF_DENSITY] = splat(-0.0);
  EACH_MOTION(a) {
    const real laplacian = laplacian_at(at, a, a > AF_X);
    rate.of[AF_MOMENTUM_X + a] =
        at->by.of[AF_VISCOSITY] *
        (a < DIMENSIONS ? laplacian + (1.0 / 3) * swelling_at(at, a) : laplacian);
    if (at->by.vary) rate.of[AF_MOMENTUM_X + a] += force_by_slopes(at, a);
  }
  rate.of[AF_ENERGY] =
      dot(&rate.of[AF_MOMENTUM_X], at->value.of) +
      (dissipation_at(at) + at->by.of[AF_CONDUCTIVITY] * laplacian_at(at, TEMPERATURE, false));
  if (!at->by.vary) return rate;
  real slopes[DIMENSIONS];
  EACH_AXIS(d) slopes[d] = at->slope[d].of[TEMPERATURE];
  rate.of[AF_ENERGY] += dot_of(at->by.slope[AF_CONDUCTIVITY], slopes, DIMENSIONS);
  return rate;
}

/* The share of a kick in radial momentum that leaves an average half of its internal energy. */
INLINE real bearable_kick(const af_physics *physics, const double *average, real kick) {
  const real room = spare_internal_energy(physics, average);
  const real demand = larger(kick * slot_at(average, SLOT_VELOCITY + AF_Y), splat(0)) +
                      (0.5 * kick) * (kick * slot_at(average, SLOT_SPECIFIC_VOLUME));
  return choose(below(room, demand), room / demand, splat(1));
}

/* Of the cell in column i, by the flow through its curved faces. */
INLINE real mean_divergence(const sweep *s, const field *values, ptrdiff_t i) {
  real flows[DIMENSIONS][2];
  EACH_AXIS(d) {
    UNROLLED for (int side = 0; side < 2; side++) {
      const offset owner = moved(HERE, d, side);
      real f[FACE_POINTS];
      UNROLLED for (int n = 0; n < FACE_POINTS; n++) {
        real velocity[DIMENSIONS];
        EACH_AXIS(e)
        velocity[e] = field_at(s, values, e, i,
                               face_point(in_cell(owner, position_of(af_face_kind(d))), d, n));
        f[n] = part_along(normal_on_face(s, d, n, i, owner), velocity);
      }
      flows[d][side] = openness(s, d, side, i, HERE) * face_sum(f, false, splat(0));
    }
  }
  return (1.0 / 6) * ((flows[AF_X][1] - flows[AF_X][0]) + (flows[AF_Y][1] - flows[AF_Y][0]));
}

/* The integral of v / r over that cell's area, over its volume. The axis takes the centre's. */
INLINE real hoop_strain_over_radius(const sweep *s, const field *values, ptrdiff_t i) {
  const offset centre = position_of(AF_KIND_AVERAGE);
  const real central = field_at(s, values, AF_Y, i, centre) / coordinate_at(s, AF_Y, i, centre);
  real f[CELL_POINTS];
  UNROLLED for (int n = 0; n < CELL_POINTS; n++) {
    const real radius = coordinate_at(s, AF_Y, i, cell_point(n));
    f[n] = metric_at(s, af_section_slot(n), i, HERE) *
           choose(below(splat(0), radius), field_at(s, values, AF_Y, i, cell_point(n)) / radius,
                  central);
  }
  return (1.0 / CELL_WEIGHT) *
         add_multiple(rim_sum(f, false, 0), CENTRE_WEIGHT, f[CELL_POINTS / 2]);
}

INLINE real central_viscosity(const sweep *s, ptrdiff_t i) {
  return coefficients_at((spot){s, i, AF_KIND_AVERAGE, HERE, true}).of[AF_VISCOSITY];
}

INLINE void add_curved_hoop_stress(const sweep *s, const field *values) {
  const af_physics *physics = &s->scheme.physics;
  EACH_VECTOR(i, active_in(s, AF_KIND_AVERAGE)) {
    const real inverse_radius = metric_at(s, af_inverse_radius_slot(AF_KIND_AVERAGE), i, HERE);
    const real drag = (2 * central_viscosity(s, i)) *
                      (hoop_strain_over_radius(s, values, i) -
                       (1.0 / 3) * (inverse_radius * mean_divergence(s, values, i)));
    const real step = step_at(s, AF_KIND_AVERAGE, i);
    state u = result_at(s, AF_KIND_AVERAGE, i);
    u.of[AF_MOMENTUM_Y] -=
        step * drag *
        bearable_kick(physics, average_at(s, i, HERE), -diffusive_reach(physics, step, drag));
    set_result(s, AF_KIND_AVERAGE, i, u);
  }
}

/* A point on a noslip wall that holds some variables at these values. It keeps its pressure, which
 * has no slope there, but for the heat of being stopped. */
INLINE state held_state(spot at, state u, diffused given) {
  const af_physics *physics = &at.s->scheme.physics;
  const unsigned held = at.s->scheme.held;
  const gas g = gas_of(physics, u);
  EACH_AXIS(d) {
    const bearing n = normal_of_spot(at, d);
    if (af_on_border(at.kind, d))
      add_along(given.of, n,
                zero_where(others(wall_on_either_side(at, d)), -part_along(n, given.of)));
  }
  real slip[MOTIONS];
  EACH_MOTION(n) {
    if (!(held >> (unsigned)n & 1U)) given.of[n] = g.velocity[n];
    slip[n] = g.velocity[n] - given.of[n];
  }
  const real internal =
      g.pressure * physics->inverse_gamma_less_one + 0.5 * g.density * dot(slip, slip);
  const real density = held >> (unsigned)TEMPERATURE & 1U
                           ? (physics->gamma - 1) * internal / given.of[TEMPERATURE]
                           : g.density;
  u.of[AF_DENSITY] = density;
  EACH_MOTION(n) u.of[AF_MOMENTUM_X + n] = density * given.of[n] + 0.0;
  u.of[AF_ENERGY] = internal + (0.5 * density * dot(given.of, given.of) + field_energy_of(u));
  return u;
}

/* The hoop stress pulls a ring inwards. Its mean over the cell is by Simpson's rule. */
OUT_OF_LINE void add_hoop_stress(const sweep *restrict s, const field *values) {
  if (s->scheme.physics.viscosity == 0) return;
  if (CURVED) {
    add_curved_hoop_stress(s, values);
    return;
  }
  const double *radii = s->block.radii + s->j;
  const double inverse_radii[3] = {1 / radii[0], 1 / s->ring.radius, 1 / radii[1]};
  EACH_VECTOR(i, active_in(s, AF_KIND_AVERAGE)) {
    real rises[3];
    real rows[3];
    UNROLLED for (int n = 0; n < 3; n++) {
      real radial[3];
      UNROLLED for (int x = 0; x < 3; x++) radial[x] =
          field_at(s, values, AF_Y, i, (offset){x, n, 0});
      rows[n] = simpson_sum(radial[0], radial[1], radial[2]);
      rises[n] = field_at(s, values, AF_X, i, (offset){2, n, 0}) -
                 field_at(s, values, AF_X, i, (offset){0, n, 0});
    }
    const double inverse_height = s->block.inverse_sizes[AF_Y][s->j];
    const real innermost = s->ring.on_axis ? (8 * rows[1] - rows[2]) * (inverse_height / 3)
                                           : rows[0] * inverse_radii[0];
    const real strain =
        (1.0 / 36) * simpson_sum(innermost, rows[1] * inverse_radii[1], rows[2] * inverse_radii[2]);
    const real stretching[DIMENSIONS] = {(1.0 / 6) *
                                             along(s, s->block.inverse_sizes, AF_X, i, HERE) *
                                             simpson_sum(rises[0], rises[1], rises[2]),
                                         (1.0 / 6) * inverse_height * (rows[2] - rows[0])};
    state u = result_at(s, AF_KIND_AVERAGE, i);
    const af_physics *physics = &s->scheme.physics;
    const real hoop = stress_of(central_viscosity(s, i), stretching, strain).hoop;
    const real kick = -hoop * diffusive_reach(physics, splat(s->stage.dt), splat(inverse_radii[1]));
    u.of[AF_MOMENTUM_Y] -=
        s->ring.ratio * hoop * bearable_kick(physics, average_at(s, i, HERE), kick);
    set_result(s, AF_KIND_AVERAGE, i, u);
  }
}

#endif
