/* What the terms need to know of an inflow.
 *
 * It holds what diffuses at its given value, whichever way the waves go. Ghosts on the parabola
 * through that value give the flux, and draw the point on the side towards it. */
#ifndef AF_TERMS_INFLOWS_H
#define AF_TERMS_INFLOWS_H

#include "method/imposed_fluxes.h"
#include "method/stretches.h"
#include "terms/rules.h"

/* Fills the block's side_values from the given states. A reservoir gives only the fractions of what
 * enters. */
OUT_OF_LINE void keep_side_values(const af_physics *physics, const af_block *block, af_side side,
                                  const af_open_side *data) {
  for (int side_kind = 0; side_kind < FACE_CORNERS; side_kind++) {
    EACH_STRETCH(along, block, (int)side / 2, side_kind) {
      const diffused values = diffused_of(physics, listed(block, data->given[side_kind], along));
      for (int lane = 0; lane < along.count; lane++) {
        const ptrdiff_t place = (along.place + lane) * block->side_stride;
        const double *given = data->given[side_kind] + place;
        double *kept = block->side_values[side][side_kind] + place;
        const signed char kind = data->kinds[side_kind][along.place + lane];
        for (int n = 0; n < DIFFUSED; n++)
          kept[n] = kind == AF_INFLOW ? values.of[n][lane] : NAN;
        for (int n = 0; n < physics->tracers; n++)
          kept[DIFFUSED + n] = kind == AF_EXIT ? NAN : given[COMPONENTS + n] / given[CARRIER];
      }
    }
  }
}

/* Whether the faces that face_owner names reach a side that may have inflows. */
INLINE bool reaches_open_side(const sweep *s, af_side side) {
  return s->block.side_values[side][0] && reaches_side(s, side);
}

/* The vectors of those faces that lie on such a side. */
INLINE vector_set vectors_at_open_sides(const sweep *s, int d) {
  const bool near = reaches_open_side(s, 2 * d);
  const bool far = reaches_open_side(s, 2 * d + 1);
  if (d != AF_X) return near || far ? ~(vector_set)0 : 0;
  return (near ? just(0) : 0) | (far ? just(s->cells) : 0);
}

/* Whether the one in column i does, of a side that they reach. */
INLINE bool is_on_side(const sweep *s, af_side side, ptrdiff_t i) {
  return side / 2 != AF_X ? i < s->cells : i == (side == AF_LEFT ? 0 : s->cells);
}

/* The block's side_values across from a place of the lattice. */
INLINE const double *given_at(const sweep *s, af_side side, ptrdiff_t i, offset place) {
  const int d = (int)side / 2;
  return s->block.side_values[side][af_side_kind(kind_at(place), d)] +
         side_place_of(s, d, i, owner_of(place)) * s->block.side_stride;
}

/* Those of a box of places that lie on a side which the row reaches. */
INLINE af_box on_side(const sweep *s, af_box places, af_side side) {
  const int d = (int)side / 2;
  places.from[d] = d != AF_X ? 2 : side == AF_LEFT ? 0 : 2 * s->cells;
  places.to[d] = places.from[d] + 1;
  return places;
}

INLINE offset as_place(af_cell cell) {
  return (offset){cell.at[AF_X], cell.at[AF_Y], DIMENSIONS == 3 ? cell.at[AF_Z] : 0};
}

INLINE offset outside_of_side(offset place, af_side side, int steps) {
  return moved(place, (int)side / 2, side % 2 == 0 ? -steps : steps);
}

OUT_OF_LINE void hold_at_side(const sweep *s, const field *values, int count, af_side side,
                              af_box places) {
  places = on_side(s, places, side);
  AF_EACH_CELL(cell, places) {
    const offset place = as_place(cell);
    const double *given = given_at(s, side, 0, place);
    if (isnan(given[0])) continue;
    double *normal[LINE];
    UNROLLED for (int step = -2; step <= 2; step++) normal[MIDDLE + step] =
        field_place(s, values, 0, 0, outside_of_side(place, side, step));
    for (ptrdiff_t n = 0, at = 0; n < count; n++, at += FIELD_STEP) {
      const double first = normal[MIDDLE - 1][at];
      const double second = normal[MIDDLE - 2][at];
      UNROLLED for (int depth = 1; depth <= 2; depth++) normal[MIDDLE + depth][at] =
          EXTRAPOLATED(depth, given[n], first, second);
    }
  }
}

/* Between two inflows the ghost has no data. A plane through the nearest three stands in. */
OUT_OF_LINE void hold_between_sides(const sweep *s, const field *values, int count, af_side one,
                                    af_side other, af_box places) {
  places = on_side(s, on_side(s, places, one), other);
  AF_EACH_CELL(cell, places) {
    const offset place = as_place(cell);
    if (isnan(*given_at(s, one, 0, place)) || isnan(*given_at(s, other, 0, place))) continue;
    const offset beyond[2] = {outside_of_side(place, one, 1), outside_of_side(place, other, 1)};
    for (int n = 0; n < count; n++) {
      *field_place(s, values, n, 0, outside_of_side(beyond[0], other, 1)) =
          (*field_place(s, values, n, 0, beyond[0]) + *field_place(s, values, n, 0, beyond[1])) -
          *field_place(s, values, n, 0, place);
    }
  }
}

/* Amends the ghosts of `count` variables, once the middle and the far borders of the cells one row
 * ahead have come in. The axes take their turns in one order at all ends of the block. */
INLINE void hold_at_inflows(const sweep *s, const field *values, int count) {
  af_box fresh = {{-1, 0, 0}, {2 * s->cells + 2, 1, 1}};
  EACH_ROW_AXIS(d) {
    fresh.from[d] = index_along(s, d, ahead(1)) < s->from[d] - 1 ? 4 : 3;
    fresh.to[d] = 5;
  }
  af_box amended = fresh;
  UNROLLED for (af_side side = 0; side < 2 * DIMENSIONS; side++) {
    if (!RARELY(reaches_open_side(s, side))) continue;
    hold_at_side(s, values, count, side, amended);
    if (side == AF_BOTTOM) amended.from[AF_Y] = 1; /* its ghosts came in before this row */
    for (af_side earlier = 0; earlier / 2 < side / 2; earlier++) {
      if (reaches_open_side(s, earlier)) hold_between_sides(s, values, count, earlier, side, fresh);
    }
  }
}

#endif
