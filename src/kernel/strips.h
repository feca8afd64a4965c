/* The way of a sweep up one strip of the block, and the rolling rows that it takes along. */
#ifndef AF_KERNEL_STRIPS_H
#define AF_KERNEL_STRIPS_H

#include <string.h>

#include "kernel/passes.h"
#include "method/weights.h"

INLINE void enter_row(sweep *s) {
  rotate(s->lattice, LATTICE_ROWS);
  rotate(s->lattice, LATTICE_ROWS);
  rotate(s->averages, AVERAGE_ROWS);
  rotate(s->roughness, ROUGHNESS_ROWS);
  rotate(s->calm, ROUGHNESS_ROWS);
  rotate(s->falling, ROUGHNESS_ROWS);
  UNROLLED for (int n = 1; n < ROUGHNESS_ROWS; n++) s->verdicts[n - 1] = s->verdicts[n];
  rotate(s->sensors, 2);
  rotate(s->flux_y, 2);
  UNROLLED for (af_kind kind = 0; kind < AF_KINDS; kind++) {
    if (s->j + lead_of(kind) < -AF_GHOSTS) continue;
    s->incoming[kind] = s->stage.input + index_of(s, kind, 0, lead_of(kind));
    const int rows = kind == AF_KIND_FACE_Y ? 2 : 1; /* the roughness has read the next one */
    s->ahead[kind][0] = s->incoming[kind] + s->block.layout.row_stride * rows;
    if (s->j < 0) continue;
    s->output[kind] = s->stage.output + index_of(s, kind, 0, 0);
    s->ahead[kind][1] = s->other ? s->other + index_of(s, kind, 0, 1) : NULL;
    if (s->stage.base) s->base[kind] = s->stage.base + index_of(s, kind, 0, 0);
  }
  if (s->scheme.axisymmetric && s->j >= -1) s->ring = ring_of_row(s);
  if (ORDER == 4 && s->scheme.stretched[AF_Y] && s->j >= 0) keep_row_weights(s);
  RUN_TERMS(s, enter_row, s);
}

INLINE void sweep_strip(sweep *s) {
  memset(s->uniform, 0, sizeof s->uniform);
  for (ptrdiff_t i = -LANES; i <= s->cells; i += LANES)
    s->beside_strip[vector_of(i)] = (uint8_t)lane_bits(beside_strip(s, i));
  if (ORDER == 4 && s->scheme.stretched[AF_X]) keep_strip_weights(s);
  RUN_TERMS(s, enter_strip, s);
  /* Averages come in two rows ahead, so the lowest ghosts do in row -4. */
  for (s->j = -AF_GHOSTS - 2; s->j < s->block.points[AF_Y]; s->j++) {
    enter_row(s);
    sweep_row(s);
    if (s->stage.surveyed && s->j % 16 == 0) collect_totals(s);
  }
}

INLINE void divide_workspace(sweep *s, allotment *room) {
  (void)take_doubles(room, (size_t)2 * AF_MAX_LANES); /* rows are read from before their start */
  for (int n = 0; n < LATTICE_ROWS; n++)
    s->lattice[n] = take_rows(room, 2 * LATTICE_SLOTS);
  for (int n = 0; n < AVERAGE_ROWS; n++)
    s->averages[n] = take_rows(room, SLOTS);
  for (int n = 0; n < 2; n++)
    s->sensors[n] = take_rows(room, SENSOR_SLOTS);
  for (int n = 0; n < 2; n++)
    s->flux_y[n] = take_rows(room, FLUXES);
  for (int n = 0; n < ROUGHNESS_ROWS; n++) {
    s->roughness[n] = take_rows(room, 1);
    s->calm[n] = take_rows(room, 1);
    s->falling[n] = take_rows(room, 1);
  }
  for (int n = 0; n < 2; n++)
    s->weights_x[n] = take_rows(room, WEIGHTS);
  s->flux_x = take_rows(room, FLUXES);
  s->images = take_rows(room, POINT_SLOTS);
  (void)take_rows(room, 1); /* so that no row is read across the start of what follows */
  if (!s->stage.measures_drift) AF_AT_THIS_WIDTH(AF_TERMS).choose(s, room);
  (void)take_rows(room, 1);
}

INLINE int widest_strip(const af_block *block) {
  return block->strip < STRIP ? block->strip : STRIP;
}

#endif
