/* Vectors of states. */
#ifndef AF_PHYSICS_STATE_H
#define AF_PHYSICS_STATE_H

#include "physics/axes.h"
#include "physics/physics.h"

// NOLINTNEXTLINE(bugprone-macro-parentheses): k is declared here
#define EACH_COMPONENT(k) UNROLLED for (int k = 0; (k) < COMPONENTS; (k)++)

/* A constrained field's normal component counts as one more flux, number COMPONENTS. */
enum { FLUXES = COMPONENTS + AF_CONSTRAINED };

/* Beside those a face keeps the unlimited fluxes of that field along its tangents, and what
 * method/transport.h calls its work. */
enum {
  UNLIMITED = FLUXES,
  WORK = UNLIMITED + TANGENTS,
  FACE_SLOTS = AF_CONSTRAINED ? WORK + 1 : FLUXES
};

/* The slot of a flux that is not kept. flux_from gives it. */
enum { NO_SLOT = -1 };

typedef struct {
  real of[COMPONENTS];
} state;

/* A state, in the first slots, and what is worth computing from it only once. */
typedef struct {
  real slot[SLOTS];
} evaluated;

/* A state as seen along one direction: with its flux and its spectral radius. */
typedef struct {
  state u, flux;
  real speed;
} sample;

/* The waves that a part of a split flux or Jacobian carries. */
typedef enum { LEFTWARD = -1, BOTH_WAYS = 0, RIGHTWARD = 1 } heading;

INLINE real part_heading(heading way, real speed) {
  if (way == BOTH_WAYS) return speed;
  return way == RIGHTWARD ? larger(speed, splat(0)) : smaller(speed, splat(0));
}

INLINE state plus(state a, state b) {
  EACH_COMPONENT(k) a.of[k] += b.of[k];
  return a;
}

INLINE state minus(state a, state b) {
  EACH_COMPONENT(k) a.of[k] -= b.of[k];
  return a;
}

INLINE state times(real factor, state a) {
  EACH_COMPONENT(k) a.of[k] *= factor;
  return a;
}

/* a + factor * b, for a factor that add_multiple allows. */
INLINE state plus_multiple(state a, double factor, state b) {
  EACH_COMPONENT(k) a.of[k] = add_multiple(a.of[k], factor, b.of[k]);
  return a;
}

INLINE state choose_state(mask m, state yes, state no) {
  EACH_COMPONENT(k) no.of[k] = choose(m, yes.of[k], no.of[k]);
  return no;
}

INLINE sample choose_sample(mask m, sample yes, sample no) {
  return (sample){choose_state(m, yes.u, no.u), choose_state(m, yes.flux, no.flux),
                  choose(m, yes.speed, no.speed)};
}

/* The state a share `theta` of the way from `from` to `to`. */
INLINE state blend(state from, real theta, state to) {
  return plus(from, times(theta, minus(to, from)));
}

#endif
