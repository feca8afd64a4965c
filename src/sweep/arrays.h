/* How a sweep reads and writes the block's own arrays: states, flags and blends. */
#ifndef AF_SWEEP_ARRAYS_H
#define AF_SWEEP_ARRAYS_H

#include "sweep/geometry.h"

INLINE ptrdiff_t index_of(const sweep *s, af_kind kind, ptrdiff_t i, offset cell) {
  return af_index(&s->block.layout, kind, 0, cell_of(s, i, cell));
}

INLINE state read_state(const sweep *s, const double *from) {
  state u;
  EACH_COMPONENT(k) u.of[k] = load(from + k * s->block.layout.stride);
  return u;
}

/* In a state array, from a cell's average to a place of that cell. */
INLINE ptrdiff_t shift_to(const af_layout *layout, offset place) {
  const offset cell = owner_of(place);
  return (ptrdiff_t)kind_at(place) * layout->components * layout->stride +
         cell.z * layout->plane_stride + cell.y * layout->row_stride + cell.x;
}

/* Component k there, for the cell whose average is at `average`. */
INLINE real in_array(const af_layout *layout, const double *average, int k, offset place) {
  return load(average + shift_to(layout, place) + k * layout->stride);
}

/* What the stage has made of an unknown of the row at hand so far. */
INLINE state result_at(const sweep *s, af_kind kind, ptrdiff_t i) {
  return read_state(s, column(s->output[kind], i));
}

INLINE void set_result(const sweep *s, af_kind kind, ptrdiff_t i, state u) {
  double *place = column(s->output[kind], i);
  EACH_COMPONENT(k) store(place + k * s->block.layout.stride, u.of[k]);
}

/* The passes that only copy or compare would wait for memory, so those that compute fetch the next
 * row for them. */
INLINE void prefetch_ahead(const sweep *s, af_kind kind, ptrdiff_t i) {
  UNROLLED for (int n = 0; n < DIMENSIONS; n++) {
    if (n > 0 && !s->upcoming[kind][n]) continue;
    const double *place = column(s->upcoming[kind][n], i);
    EACH_COMPONENT(k) __builtin_prefetch(place + k * s->block.layout.stride, 0, 2);
  }
}

INLINE ptrdiff_t cell_index(const sweep *s, ptrdiff_t i, offset cell) {
  return af_index(&s->block.cell_layout, AF_KIND_AVERAGE, 0, cell_of(s, i, cell));
}

/* Component k at a place of the cell one row ahead. Its far faces have yet to enter the rolling
 * rows, and come from the input. */
INLINE real point_ahead(const sweep *s, ptrdiff_t i, offset place, int k) {
  const offset next = owner_of(place);
  if (!next.y && !next.z) return slot_at(lattice_at(s, i, in_cell(ahead(1), place)), k);
  const af_layout *layout = &s->block.layout;
  return load(s->incoming[kind_at(place)] + next.z * layout->plane_stride +
              next.y * layout->row_stride + k * layout->stride + next.x + i);
}

/* At an unknown of a cell near the one at hand. */
INLINE real gravity_at(const sweep *s, int d, af_kind kind, ptrdiff_t i, offset cell) {
  if (!s->block.gravity) return splat(s->scheme.gravity[d]);
  return load(s->block.gravity + af_index(&s->block.gravity_layout, kind, d, cell_of(s, i, cell)));
}

/* Its part across the borders along d, and whether it may have one. */
INLINE real gravity_across(const sweep *s, int d, af_kind kind, ptrdiff_t i, offset cell) {
  if (!CURVED) return gravity_at(s, d, kind, i, cell);
  real parts[DIMENSIONS];
  EACH_AXIS(e) parts[e] = gravity_at(s, e, kind, i, cell);
  return part_along(normal_at(s, kind, d, i, cell), parts);
}

INLINE bool pulls_across(const sweep *s, int d) {
  return CURVED ? s->has_gravity : s->scheme.pulls[d];
}

/* What the change by the fluxes is taken from. */
INLINE state starting_from(const sweep *s, const double *place) {
  state u = state_at(place);
  EACH_COMPONENT(k) u.of[k] = zero_where(s->rates_only, u.of[k]);
  return u;
}

/* Whether any cell in the vector that holds a nearby one has a flag. */
INLINE bool near_wall(const sweep *s, ptrdiff_t i, offset cell) {
  return s->block.flagged[cell_index(s, i, cell) >> 3];
}

INLINE mask has_flag(const sweep *s, ptrdiff_t i, offset cell, af_flag flag) {
  const ptrdiff_t index =
      af_index(&s->block.flag_layout, af_flag_kind(flag), 0, cell_of(s, i, cell));
  return nonzero(widened_words(s->block.flags + index) & (uint16_t)flag);
}

INLINE mask blocked(const sweep *s, ptrdiff_t i, offset cell, af_kind kind, int d, int side) {
  return has_flag(s, i, cell, af_blocked_flag(kind, d, side));
}

INLINE mask is_solid(const sweep *s, ptrdiff_t i, offset cell) {
  return has_flag(s, i, cell, af_frozen_flag(AF_KIND_AVERAGE));
}

/* The lanes that hold an unknown of this strip which is not frozen. The others compute on
 * whatever is there, and nothing reads their results. */
INLINE mask live(const sweep *s, af_kind kind, ptrdiff_t i, offset cell) {
  const mask inside = first_lanes(count_of(s, kind) - (int)i);
  return s->block.has_solids ? inside & others(has_flag(s, i, cell, af_frozen_flag(kind))) : inside;
}

/* The lanes from the column before the strip to the one after it. */
INLINE mask beside_strip(const sweep *s, ptrdiff_t i) {
  return first_lanes(s->cells + 1 - (int)i) & others(first_lanes(-1 - (int)i));
}

/* The lane_bits of those of them that are in `m`. */
INLINE unsigned bits_beside_strip(const sweep *s, ptrdiff_t i, mask m) {
  return lane_bits(m) & s->beside_strip[vector_of(i)];
}

INLINE void record_blend(const sweep *s, af_kind kind, af_blend blend, ptrdiff_t i, offset cell,
                         real theta) {
  if (!s->stage.blends) return;
  store(s->stage.blends + af_index(&s->stage.blend_layout, kind, blend, cell_of(s, i, cell)),
        theta);
}

INLINE void record_no_blending(const sweep *s, af_kind kind, af_blend blend, offset cell,
                               int count) {
  for (ptrdiff_t i = 0; s->stage.blends && i < count; i += LANES)
    record_blend(s, kind, blend, i, cell, splat(1));
}

INLINE void count_limited(sweep *s, af_kind kind, ptrdiff_t i, offset cell, real theta) {
  if (!s->stage.diagnosed) return;
  const mask counted = live(s, kind, i, cell);
  s->findings.limited += __builtin_popcount(lane_bits(below(theta, splat(1)) & counted));
}

/* Records the first live lane that is not admissible, of the state at `written`. */
OUT_OF_LINE void record_fault(sweep *s, af_kind kind, ptrdiff_t i, const double *written,
                              mask is_admissible) {
  af_findings *found = &s->findings;
  const mask faulty = others(is_admissible) & live(s, kind, i, HERE);
  if (found->faulty || !any(faulty)) return;
  const int lane = __builtin_ctz(lane_bits(faulty));
  found->faulty = true;
  found->fault_kind = kind;
  found->fault_cell = cell_of(s, i + lane, HERE);
  EACH_COMPONENT(k) found->fault_state[k] = written[k * s->block.layout.stride + lane];
}

/* The same for a fault of a term. */
INLINE void blame_state(sweep *s, af_fault fault, int component, af_kind kind, ptrdiff_t i,
                        const double *written, mask is_admissible) {
  if (s->findings.faulty) return;
  record_fault(s, kind, i, written, is_admissible);
  if (!s->findings.faulty) return;
  s->findings.fault = fault;
  s->findings.fault_component = component;
}

/* In the result so far. */
INLINE void blame(sweep *s, af_fault fault, int component, af_kind kind, ptrdiff_t i,
                  mask is_admissible) {
  blame_state(s, fault, component, kind, i, s->output[kind] + i, is_admissible);
}

#endif
