/* Single variables on the lattice, in rolling rows of their own, and their differences. */
#ifndef AF_TERMS_FIELDS_H
#define AF_TERMS_FIELDS_H

#include "method/lines.h"
#include "terms/rulers.h"

/* From the bottom of the layer before the one at hand to the top of the one after it. */
enum { FIELD_LAYERS = 7 };
typedef struct {
  double *layers[FIELD_LAYERS];
} field;

/* From a variable to the next. */
enum { FIELD_STEP = FACE_CORNERS * PITCH };

/* Room for several variables, of which the field is the first. */
INLINE field take_fields(allotment *room, int count) {
  field f;
  for (int n = 0; n < FIELD_LAYERS; n++)
    f.layers[n] = take_layer(room, FACE_CORNERS * count);
  return f;
}

INLINE void advance_fields(field *f) {
  rotate(f->layers, FIELD_LAYERS);
  rotate(f->layers, FIELD_LAYERS);
}

/* Variable n of them. */
INLINE field field_number(const field *first, int n) {
  field f;
  UNROLLED for (int layer = 0; layer < FIELD_LAYERS; layer++) f.layers[layer] =
      first->layers[layer] + (ptrdiff_t)n * FIELD_STEP;
  return f;
}

INLINE double *field_place(const sweep *s, const field *f, int n, ptrdiff_t i, offset half_cells) {
  return half_layers_at(s, f->layers + 2, i, half_cells) + (ptrdiff_t)n * FIELD_STEP;
}

INLINE real field_at(const sweep *s, const field *f, int n, ptrdiff_t i, offset half_cells) {
  return load(field_place(s, f, n, i, half_cells));
}

/* In 3D the layers outgrow the cache. This fetches what the next row will be the first to touch in
 * one of them, of `count` variables. */
INLINE void prefetch_fields(const sweep *s, const field *f, int count, ptrdiff_t i, int layer) {
  if (DIMENSIONS == 2) return;
  const int first = layer < 3 ? layer + 2 : 5;
  UNROLLED for (int part = 0; part < FACE_CORNERS; part++) {
    const double *place = field_place(s, f, 0, i, (offset){part % 2, first + part / 2, layer - 2});
    UNROLLED for (int n = 0; n < count; n++)
        __builtin_prefetch(place + (ptrdiff_t)n * FIELD_STEP, 0, 2);
  }
}

/* How a variable goes on beyond a wall normal to a line. */
typedef struct {
  double parity;  /* in a mirror */
  bool sticks;    /* a noslip wall may hold it, and it then has no mirror image */
  bool leans;     /* its image is what leaning_image makes of that */
  bool is_vector; /* a component of one */
} wall_rule;

#define PLAIN_MIRROR ((wall_rule){.parity = 1})

typedef struct {
  int d;
  offset wall;   /* where the line meets it */
  real distance; /* along d, from the original to its image */
  real value;    /* in a mirror */
} reflection;

/* The equation defines this, for its variable n. */
INLINE real leaning_image(spot at, const field *values, int n, reflection image);

/* The value n half cells beyond a side, on the parabola through those on it and inside it. */
#define EXTRAPOLATED(n, on_side, first, second)    \
  ((n) == 1 ? 3 * ((on_side) - (first)) + (second) \
            : 6 * ((on_side) - (first)) + (3 * (second)-2 * (first)))

/* A variable on the line through a point. */
typedef struct {
  real at[LINE];
} trace;

INLINE mask is_held_by_wall(const sweep *s, wall_rule rule, int variable, af_kind kind, ptrdiff_t i,
                            offset cell) {
  return rule.sticks && s->scheme.held >> (unsigned)variable & 1U ? is_stuck(s, kind, i, cell)
                                                                  : first_lanes(0);
}

/* The wall lies at the point if the line runs `across` a border, and else half a cell away. */
INLINE trace within_walls(spot at, const field *f, int variable, int d, trace t, wall_rule rule,
                          bool across) {
  const trace seen = t;
  UNROLLED for (int side = 0; side < 2; side++) {
    const mask wall = wall_beside(at, d, side);
    const int inwards = side == 0 ? 1 : -1;
    const int on_wall = across ? MIDDLE : MIDDLE - inwards;
    /* A curved wall is no mirror. */
    const mask stuck = CURVED ? wall
                              : is_held_by_wall(at.s, rule, variable, at.kind | af_face_kind(d),
                                                at.i, moved(at.cell, d, across ? 0 : side));
    const real held = CURVED || at.s->scheme.walls ? seen.at[on_wall] : splat(0);
    UNROLLED for (int n = 1; n <= 1 + across; n++) {
      const real sheared =
          EXTRAPOLATED(n, held, seen.at[on_wall + inwards], seen.at[on_wall + 2 * inwards]);
      real image = rule.parity * seen.at[on_wall + n * inwards];
      if (rule.leans && any(wall)) {
        const real size = size_at(at.s, d, at.i, moved(at.cell, d, across ? -side : 0));
        image = leaning_image(at, f, variable,
                              (reflection){d, moved(place_of(at), d, on_wall - MIDDLE),
                                           (double)(-inwards * n) * size, image});
      }
      const real beyond = choose(stuck, sheared, image);
      t.at[on_wall - n * inwards] = choose(wall, beyond, t.at[on_wall - n * inwards]);
    }
  }
  return t;
}

/* Variable n on the line along d through a place, whatever walls there are. */
INLINE trace straight_trace(spot at, const field *f, int n, offset place, int d) {
  trace t;
  UNROLLED for (int step = -2; step <= 2; step++) t.at[MIDDLE + step] =
      field_at(at.s, f, n, at.i, moved(place, d, step));
  return t;
}

INLINE trace trace_of(spot at, const field *f, int n, int d, wall_rule rule) {
  const trace t = straight_trace(at, f, n, place_of(at), d);
  if (!is_walled(at) || !any(wall_on_either_side(at, d))) return t;
  return af_on_border(at.kind, d) ? within_walls(at, f, n, d, t, rule, true)
                                  : within_walls(at, f, n, d, t, rule, false);
}

/* The derivative at the point, to fourth order. */
INLINE real slope_of(trace t, ruler r) {
  const real *a = t.at;
  if (!r.stretched) return r.w.of[WEIGHT_NEAR] * add_multiple(a[0] - a[4], 8, a[3] - a[1]);
  return r.w.of[WEIGHT_NEAR] * (a[3] - a[1]) + r.w.of[WEIGHT_FAR] * (a[4] - a[0]) +
         r.w.of[WEIGHT_BEND] * add_multiple(a[3] + a[1], -2, a[MIDDLE]);
}

/* A quarter of the fall in slope from the parabola before the point to the one after it. */
INLINE real kink_of(trace t, ruler r) {
  const real own = t.at[MIDDLE];
  const real before = add_multiple(t.at[0] - own, -4, t.at[1] - own);
  const real after = add_multiple(t.at[4] - own, -4, t.at[3] - own);
  if (!r.stretched) return r.w.of[WEIGHT_BEFORE] * (before + after);
  return r.w.of[WEIGHT_BEFORE] * before + r.w.of[WEIGHT_AFTER] * after;
}

#endif
