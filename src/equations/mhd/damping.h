/* Two more places where the local limiter gives a face some of the first-order flux. Each rule
 * returns the share of its antidiffusion that the face gives up. */
#ifndef AF_MHD_DAMPING_H
#define AF_MHD_DAMPING_H

#include "equations/gas/sensor.h"
#include "equations/mhd/constants.h"

/* Where the transverse field reverses while a normal field passes through, the flux is not convex.
 * With no diffusion, Brio and Wu's tube would converge to a solution without its compound wave.
 * The jump in the field is itself transverse, so this does not depend on how it lies on the grid.
 */
INLINE real reversal_damping(surroundings at, int d) {
  const double *sides[2] = {average_at(at.s, at.i, moved(at.cell, d, -1)),
                            average_at(at.s, at.i, at.cell)};
  real b[2][3];
  real jump[3];
  EACH_MOTION(n) {
    UNROLLED for (int side = 0; side < 2; side++) b[side][n] =
        slot_at(sides[side], AF_MAGNETIC_X + n);
    jump[n] = b[1][n] - b[0][n];
  }
  const real along[2] = {dot(b[0], jump), dot(b[1], jump)};
  const real roughness = roughness_at(at.s, at.kind, at.i, at.cell);
  const mask reversed = below(along[0], splat(0)) & below(splat(0), smaller(along[1], roughness));
  if (!any(reversed)) return splat(0);

  const real shares[2] = {along[0] / dot(jump, jump), along[1] / dot(jump, jump)};
  real kept[3]; /* the part of the field that does not jump */
  EACH_MOTION(n) kept[n] = 0.5 * ((b[0][n] + b[1][n]) - (shares[0] + shares[1]) * jump[n]);
  /* A field that stands out of the plane of the jump and the face's normal can turn instead. */
  const real guide = kept[af_tangent(d, 1)] * jump[af_tangent(d, 0)] -
                     kept[af_tangent(d, 0)] * jump[af_tangent(d, 1)];
  const real normal =
      dot(kept, kept) - (1 + GUIDE_FIELD_WEIGHT) * (guide * guide) / dot(jump, jump);
  const real pressure =
      0.5 * (slot_at(sides[0], SLOT_TOTAL_PRESSURE) + slot_at(sides[1], SLOT_TOTAL_PRESSURE));
  const real strength =
      -(shares[0] * shares[1]) * (dot(jump, jump) / pressure) * (normal / pressure);
  return zero_where(others(reversed),
                    roughness * smaller(larger(REVERSAL_GAIN * strength, splat(0)), splat(1)));
}

/* A slow shock that creeps over the grid sheds a ripple for each cell that it crosses. It shows in
 * the gas's pressure more than in the total one, and it moves far slower than the gas through it.
 */
INLINE real creeping_damping(surroundings at, int d) {
  const range own = transect_range(transect_at(at, at.cell, d, SLOT_PRESSURE, 1));
  const range total = transect_range(transect_at(at, at.cell, d, SLOT_TOTAL_PRESSURE, 1));
  const real slow = sensed_beside(at, d, SENSOR_DUCROS) *
                    (jump_of(own.lowest, own.highest) - jump_of(total.lowest, total.highest));
  if (!any(below(splat(0), slow))) return splat(0);
  const transect r = transect_at(at, at.cell, d, AF_DENSITY, 1);
  const transect m = transect_at(at, at.cell, d, AF_MOMENTUM_X + d, -1);
  const transect v = transect_at(at, at.cell, d, SLOT_VELOCITY + d, -1);
  const real speed = magnitude(m.far[1] - m.far[0]) /
                     (magnitude(r.far[1] - r.far[0]) + FAINT_JUMP * (r.far[1] + r.far[0]));
  const real through = 0.5 * magnitude(v.far[0] + v.far[1]) - CREEPING_RATIO * speed;
  const real fast = middle_of(transect_at(at, at.cell, d, SLOT_FAST, 1));
  return smaller(CREEPING_GAIN * larger(slow, splat(0)) * larger(through / fast, splat(0)),
                 splat(1));
}

#endif
