/* The way of a sweep up one tile, and the rolling layers that it takes along. */
#ifndef AF_KERNEL_MARCH_H
#define AF_KERNEL_MARCH_H

#include "kernel/held.h"
#include "kernel/passes.h"
#include "kernel/quiet.h"
#include "method/weights.h"
#include "sweep/circular.h"

INLINE void enter_layer(sweep *s) {
  turn_circle(&s->lattice, LATTICE_REACH);
  turn_circle(&s->averages, AVERAGE_REACH);
  rotate(s->roughness, ROUGHNESS_LAYERS);
  rotate(s->calm, ROUGHNESS_LAYERS);
  rotate(s->falling, ROUGHNESS_LAYERS);
  rotate(s->sensors, 2);
  RUN_TERMS(s, enter_layer, s);
}

/* The rows that the passes of this one fetch from memory: the next of the input and of the other
 * array. The first rows of a layer come in before there is anything to compute, so the last rows of
 * the layer before fetch them. */
INLINE void choose_upcoming(sweep *s, af_kind kind, ptrdiff_t here) {
  const af_layout *layout = &s->block.layout;
  const double **rows = s->upcoming[kind];
  /* In 2D the roughness has read the next bottom face. */
  rows[0] =
      s->incoming[kind] + layout->row_stride * (DIMENSIONS == 2 && kind == AF_KIND_FACE_Y ? 2 : 1);
  rows[1] = s->other ? s->other + here + layout->row_stride : NULL;
  if (DIMENSIONS == 2) return;
  const int left = s->cells_to[AF_Y] - 1 - s->j;
  const ptrdiff_t to_next_layer =
      layout->plane_stride - (s->j - s->from[AF_Y]) * layout->row_stride;
  const double *next_layer = s->incoming[kind] + to_next_layer;
  rows[DIMENSIONS - 1] =
      left == 0 || left == 1 ? next_layer - (1 + left) * layout->row_stride : NULL;
  if (left > 0) return;
  rows[0] = next_layer;
  if (s->other) rows[1] = s->other + here + to_next_layer;
}

INLINE void enter_row(sweep *s) {
  const int depth = depth_in_tile(s);
  s->row_shift = (ptrdiff_t)s->row * ROW_STEP;
  enter_circle(&s->lattice, LATTICE_REACH, s->row);
  enter_circle(&s->averages, AVERAGE_REACH, s->row);
  const ptrdiff_t first = index_of(s, AF_KIND_AVERAGE, 0, HERE);
  const ptrdiff_t kind_stride = index_of(s, AF_KIND_FACE_X, 0, HERE) - first;
  const ptrdiff_t lead = index_of(s, AF_KIND_AVERAGE, 0, ahead(1)) - first;
  UNROLLED for (af_kind kind = 0; kind <= NODE; kind++) {
    if (depth + lead_of(kind) < -AF_GHOSTS) continue;
    const ptrdiff_t here = first + kind * kind_stride;
    s->incoming[kind] = s->stage.input + here + lead_of(kind) * lead;
    if (depth < -1) continue;
    choose_upcoming(s, kind, here);
    if (depth < 0) continue;
    s->output[kind] = output_row(s, kind);
    if (s->stage.base) s->base[kind] = s->stage.base + here;
  }
  if (!CURVED && is_axisymmetric(s) && depth >= -1) s->ring = ring_of_row(s);
  EACH_ROW_AXIS(d) {
    if (ORDER == 4 && !CURVED && s->scheme.stretched[d] && depth >= 0) keep_row_weights(s, d);
  }
  RUN_TERMS(s, enter_row, s);
}

INLINE void pass_row(sweep *s, const outlook *coming, vector_set near) {
  const bool holds =
      !is_last_strip(s) && shares_columns(s) && awake_at(s, coming, HERE) & just(s->cells - 1);
  if (holds) swap_held(s, s->cells, false);
  enter_row(s);
  find_active(s, coming, near);
  sweep_row(s);
  if (holds) swap_held(s, s->cells, true);
  if (s->stage.diagnosed && (s->j + s->k) % 16 == 0) collect_totals(s);
}

/* Moves the outlook on by a layer. */
INLINE void look_ahead(sweep *s, outlook *coming, int layer) {
  memmove(coming->in[0], coming->in[1], LEAD * sizeof coming->in[0]);
  s->k = DIMENSIONS == 3 ? layer : 0;
  if (DIMENSIONS == 2) {
    s->j = layer;
    coming->in[LEAD][0] = awake_in(s, ahead(LEAD));
    return;
  }
  for (s->j = s->from[AF_Y]; s->j < s->points_to[AF_Y]; s->j++)
    coming->in[LEAD][LEAD + s->j - s->from[AF_Y]] = awake_in(s, (offset){0, 0, LEAD});
}

INLINE void sweep_layer(sweep *s, const outlook *coming) {
  const int rows = DIMENSIONS == 2 ? 1 : LEAD + s->points_to[AF_Y] - s->from[AF_Y];
  bool entered = false;
  for (s->row = 0; s->row < rows; s->row++) {
    if (DIMENSIONS == 3) s->j = s->from[AF_Y] - LEAD + s->row;
    release_columns(s);
    const vector_set near = awake_up_to(s, coming, LEAD);
    if (!near) continue;
    if (!entered) enter_layer(s);
    entered = true;
    pass_row(s, coming, near);
  }
}

/* After the last strip's layer: those of its rows that hold cells, as far as they were written. The
 * last ones of a band wait for the next. */
INLINE void hand_over_rows(const sweep *s) {
  af_box rows = s->stage.skipping == AF_SKIP_NOTHING ? af_everywhere() : s->findings.written;
  const af_box final = {{-AF_FAR, s->from[AF_Y] - (s->band > 0 ? AF_GHOSTS : 0), s->k},
                        {AF_FAR, s->cells_to[AF_Y] - (is_last_band(s) ? 0 : AF_GHOSTS), s->k + 1}};
  rows = af_box_within(rows, final);
  if (!af_box_is_empty(rows)) s->stage.on_final_rows(s->stage.context, rows);
}

INLINE void sweep_tile(sweep *s) {
  for (ptrdiff_t i = -LANES; i <= s->cells; i += LANES)
    s->beside_strip[vector_of(i)] = (uint8_t)lane_bits(beside_strip(s, i));
  shape_circle(&s->lattice, LATTICE_REACH, s->points_to[AF_Y] - s->from[AF_Y]);
  shape_circle(&s->averages, AVERAGE_REACH, s->cells_to[AF_Y] - s->from[AF_Y]);
  if (ORDER == 4 && !CURVED && s->scheme.stretched[AF_X]) keep_strip_weights(s);
  RUN_TERMS(s, enter_strip, s);
  const bool releases = DIMENSIONS == 3 && s->band > 0 && is_last_strip(s) && is_in_place(s);
  const bool hands_over = DIMENSIONS == 3 && s->stage.on_final_rows && is_last_strip(s);
  outlook coming = {0};
  for (int layer = -LEAD; layer < s->points_to[MARCH]; layer++) {
    look_ahead(s, &coming, layer);
    if (releases && layer >= 0) release_rows(s);
    sweep_layer(s, &coming);
    if (hands_over && layer >= 0 && layer < s->cells_to[MARCH]) hand_over_rows(s);
  }
}

#endif
