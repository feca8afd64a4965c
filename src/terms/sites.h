/* Where a formula is evaluated, and what it sees there. */
#ifndef AF_TERMS_SITES_H
#define AF_TERMS_SITES_H

#include "terms/rules.h"

/* The rows are read from the column at hand. */
typedef struct {
  af_kind kind;
  offset cell;
  double shift[DIMENSIONS]; /* from the unknown, in cells */
  const double *state;      /* laid out as the lattice is */
  const double *fractions;  /* of the first tracer */
  ptrdiff_t next_fraction;
  bool wraps;      /* the far border of a periodic axis lies at the near one */
  double *memos;   /* NULL, or the first */
  double *results; /* NULL, or the field's row that is to get the first result */
} site;

/* `number` counts the places of a cell as af_block says. */
INLINE site with_memos(const sweep *s, site at, int number) {
  if (s->block.memos)
    at.memos = s->block.memos +
               af_index(&s->block.memo_layout, (af_kind)number, 0, cell_of(s, 0, at.cell));
  return at;
}

/* Formulas read no fluxes and no speeds. */
INLINE void keep_formula_slots(double *place, evaluated e) {
  keep(place, e, COMPONENTS);
  UNROLLED for (int slot = POINT_SLOTS; slot < LATTICE_SLOTS; slot++)
      set_slot(place, slot, e.slot[slot]);
}

INLINE int places_for(const site *at, int d) {
  return af_on_border(at->kind, d) ? 1 + at->wraps : 0;
}

/* The size and the position along an axis of the block. On a curved grid those are logical. */
INLINE real span_seen(const sweep *s, const site *at, int d, ptrdiff_t i) {
  const double *spans = s->block.spans[d][places_for(at, d)];
  return d == AF_X ? load(spans + s->first + i) : splat(spans[index_along(s, d, at->cell)]);
}

INLINE real place_seen(const sweep *s, const site *at, int d, ptrdiff_t i) {
  const double *places = s->block.places[d][places_for(at, d)];
  const real place =
      d == AF_X ? load(places + s->first + i) : splat(places[index_along(s, d, at->cell)]);
  return place + at->shift[d] * span_seen(s, at, d, i);
}

/* On the parabolas through the places of a cell, so far from its centre. It overwrites `f`. */
INLINE real within_cell(real f[CELL_POINTS], const double shift[DIMENSIONS]) {
  int count = CELL_POINTS;
  EACH_AXIS(d) {
    count /= 3;
    UNROLLED for (ptrdiff_t n = 0; n < count; n++) {
      const real *three = f + 3 * n;
      f[n] =
          three[1] + shift[d] * ((three[2] - three[0]) +
                                 (2 * shift[d]) * add_multiple(three[0] + three[2], -2, three[1]));
    }
  }
  return f[0];
}

OUT_OF_LINE real curved_position(const sweep *s, const site *at, int e, ptrdiff_t i) {
  if (at->shift[AF_X] == 0) return coordinate_at(s, e, i, in_cell(at->cell, position_of(at->kind)));
  real f[CELL_POINTS];
  UNROLLED for (int n = 0; n < CELL_POINTS; n++) f[n] =
      coordinate_at(s, e, i, in_cell(at->cell, cell_point(n)));
  return within_cell(f, at->shift);
}

INLINE real position_seen(const sweep *s, const site *at, int e, ptrdiff_t i) {
  return CURVED ? curved_position(s, at, e, i) : place_seen(s, at, e, i);
}

/* On a curved grid: how far one goes along an axis to cross one cell's border in all. */
INLINE real size_seen(const sweep *s, const site *at, int e, ptrdiff_t i) {
  if (!CURVED) return span_seen(s, at, e, i);
  real parts[DIMENSIONS];
  EACH_AXIS(d)
  parts[d] = magnitude(normal_at(s, at->kind, d, i, at->cell).of[e]) *
             inverse_size_at(s, at->kind, d, i, at->cell);
  return 1 / sum_over_axes(parts);
}

INLINE real fraction_seen(const sweep *s, const site *at, int n, ptrdiff_t i) {
  const double *limits = s->scheme.fractions[n];
  return clamp(load(at->fractions + n * at->next_fraction + i), splat(limits[0]), splat(limits[1]));
}

#endif
