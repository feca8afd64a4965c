/* How the method addresses the rolling layers, and how they share the workspace. */
#ifndef AF_SWEEP_ROWS_H
#define AF_SWEEP_ROWS_H

#include "sweep/tiles.h"

/* row + i, hidden from the optimiser. It then reaches every slot at a fixed distance from one
 * register, where it would otherwise keep a pointer for each and run out of them. */
INLINE double *column(const double *row, ptrdiff_t i) {
  double *place = (double *)row + i;
  __asm__("" : "+r"(place));
  return place;
}

/* Of a nearby cell in one rolling layer. The step along the march is the caller's to take. */
INLINE double *in_layer(const sweep *s, const double *layer, ptrdiff_t i, offset cell) {
  return column(DIMENSIONS == 2 ? layer : layer + s->row_shift, i) + (ptrdiff_t)cell.y * ROW_STEP +
         cell.x;
}

/* The same among several. `layers` points at the one at hand. */
INLINE double *rolling_at(const sweep *s, double *const *layers, ptrdiff_t i, offset cell) {
  return in_layer(s, layers[part_of(cell, MARCH)], i, cell);
}

/* The same for layers that are half a cell apart. Each has FACE_CORNERS slots, one for each kind of
 * place in it. */
INLINE double *half_layers_at(const sweep *s, double *const *layers, ptrdiff_t i, offset place) {
  const int part = (place.x % 2 != 0) + (DIMENSIONS == 3 && place.y % 2 != 0 ? 2 : 0);
  return in_layer(s, layers[part_of(place, MARCH)], i, owner_of(place)) + (ptrdiff_t)part * PITCH;
}

INLINE double *circular_at(const circular_rows *c, int reach, ptrdiff_t i, offset cell) {
  return column(c->rows[reach + part_of(cell, MARCH)][DIMENSIONS == 2 ? 0 : reach + cell.y], i) +
         cell.x;
}

INLINE double *lattice_at(const sweep *s, ptrdiff_t i, offset half_cells) {
  return circular_at(&s->lattice, LATTICE_REACH, i, owner_of(half_cells)) +
         (ptrdiff_t)kind_at(half_cells) * LATTICE_SLOTS * PITCH;
}

INLINE double *average_at(const sweep *s, ptrdiff_t i, offset cells) {
  return circular_at(&s->averages, AVERAGE_REACH, i, cells);
}

/* At the near (side 0) or the far face of the cell at hand, normal to d. Only those along the
 * march are kept for a whole layer. */
INLINE double *face_at(const sweep *s, const face_layers *faces, ptrdiff_t i, int d, int side) {
  if (d == AF_X) return column(faces->of[d][0], i) + side;
  const unsigned parity = (unsigned)index_along(s, d, moved(HERE, d, side)) % 2;
  return DIMENSIONS == 3 && d == AF_Y ? column(faces->of[AF_Y][parity], i)
                                      : in_layer(s, faces->of[MARCH][parity], i, HERE);
}

/* The marks of a row within one of that at hand. They need no rolling. */
INLINE marks *marks_of(const sweep *s, const tile_marks *all, offset cell) {
  const unsigned layer = (unsigned)index_along(s, MARCH, cell) % MARKED_LAYERS;
  return (marks *)&all->of[layer][DIMENSIONS == 2 ? 0 : s->row + cell.y];
}

/* The vectors of such a row that are near a wall. */
INLINE vector_set walls_of(const sweep *s, offset cell) {
  return marks_of(s, &s->walled, cell)->any_lane;
}

INLINE real slot_at(const double *place, int slot) {
  return load(place + (ptrdiff_t)slot * PITCH);
}

INLINE void set_slot(double *place, int slot, real value) {
  store(place + (ptrdiff_t)slot * PITCH, value);
}

INLINE state state_at(const double *place) {
  state u;
  EACH_COMPONENT(k) u.of[k] = slot_at(place, k);
  return u;
}

INLINE real flux_at(const double *place, int d, int k) {
  return flux_slot(d, k) == NO_SLOT ? flux_from(place, PITCH, d, k)
                                    : slot_at(place, flux_slot(d, k));
}

/* The flux along a vector, which on a curved grid need not be a unit one. */
INLINE real flux_along(const double *place, bearing n, int k) {
#if AF_CURVED
  return flux_through(place, PITCH, n, k);
#else
  return flux_at(place, n.d, k);
#endif
}

INLINE sample sample_along(evaluated e, int d) {
  sample a = {.speed = e.slot[SLOT_SPEED + d]};
  EACH_COMPONENT(k) {
    a.u.of[k] = e.slot[k];
    a.flux.of[k] = flux_slot(d, k) == NO_SLOT ? flux_from((const double *)e.slot, LANES, d, k)
                                              : e.slot[flux_slot(d, k)];
  }
  return a;
}

INLINE sample sample_at(const double *place, int d) {
  sample a = {.u = state_at(place), .speed = slot_at(place, SLOT_SPEED + d)};
  EACH_COMPONENT(k) a.flux.of[k] = flux_at(place, d, k);
  return a;
}

INLINE void keep(double *place, evaluated e, int slots) {
  UNROLLED for (int slot = 0; slot < slots; slot++) set_slot(place, slot, e.slot[slot]);
}

/* A point or a cell centre. Only order 3 reads their speeds. */
INLINE void keep_on_lattice(double *place, evaluated e, bool extras) {
  keep(place, e, ORDER == 3 || !KEEPS_FLUXES ? POINT_SLOTS : SLOT_SPEED);
  UNROLLED for (int slot = POINT_SLOTS; (extras || !KEEPS_FLUXES) && slot < LATTICE_SLOTS; slot++)
      set_slot(place, slot, e.slot[slot]);
}

/* A place that holds the sample at `place`, but `image` in the lanes at a wall. Stand-ins that are
 * in use at the same time need different numbers. */
INLINE const double *with_image(const sweep *s, int number, const double *place, int d, mask wall,
                                sample image) {
  double *stand_in = s->images + (ptrdiff_t)number * LANES;
  const sample a = choose_sample(wall, image, sample_at(place, d));
  EACH_COMPONENT(k) set_slot(stand_in, k, a.u.of[k]);
  EACH_COMPONENT(k) {
    if (flux_slot(d, k) != NO_SLOT) set_slot(stand_in, flux_slot(d, k), a.flux.of[k]);
  }
  if (!KEEPS_FLUXES) keep(stand_in, evaluate(&s->scheme.physics, a.u), LATTICE_SLOTS);
  set_slot(stand_in, SLOT_SPEED + d, a.speed);
  return stand_in;
}

INLINE void rotate(double **rows, int count) {
  double *oldest = rows[0];
  UNROLLED for (int n = 1; n < count; n++) rows[n - 1] = rows[n];
  rows[count - 1] = oldest;
}

/* Hands out the workspace, or with no memory only measures it. */
typedef struct {
  double *memory;
  size_t used;
  /* In 3D: the rows of a layer, and the free slots that lie between those of the last layers. */
  int rows, free_slots;
  size_t first_free;
} allotment;

INLINE double *take_doubles(allotment *room, size_t count) {
  room->used += count;
  return room->memory ? room->memory + (room->used - count) : NULL;
}

/* One row, for what is not kept for each row of a layer. */
INLINE double *take_rows(allotment *room, int slots) {
  return take_doubles(room, (size_t)slots * PITCH);
}

/* A rolling layer of at most ROW_SLOTS. */
OUT_OF_LINE double *take_layer(allotment *room, int slots) {
  if (DIMENSIONS == 2) return take_rows(room, slots);
  if (slots > room->free_slots) {
    room->first_free = room->used + PITCH; /* rows are read from before their start */
    room->free_slots = ROW_SLOTS;
    room->used += (size_t)room->rows * ROW_STEP + PITCH;
  }
  double *layer = room->memory ? room->memory + room->first_free : NULL;
  room->first_free += (size_t)slots * PITCH;
  room->free_slots -= slots;
  return layer;
}

INLINE face_layers take_faces(allotment *room, int slots) {
  face_layers faces = {.of[AF_X][0] = take_rows(room, slots)};
  EACH_ROW_AXIS(d) {
    for (int n = 0; n < 2; n++)
      faces.of[d][n] = d == MARCH ? take_layer(room, slots) : take_rows(room, slots);
  }
  return faces;
}

#endif
