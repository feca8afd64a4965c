/* What a sweep keeps in its workspace. */
#ifndef AF_KERNEL_WORKSPACE_H
#define AF_KERNEL_WORKSPACE_H

#include "kernel/held.h"
#include "sweep/circular.h"
#include "sweep/term.h"

INLINE void *take_bytes(allotment *room, size_t bytes) {
  return take_doubles(room, (bytes / (AF_MAX_LANES * sizeof(double)) + 1) * AF_MAX_LANES);
}

INLINE void take_layers(allotment *room, double **layers, int count, int slots) {
  for (int n = 0; n < count; n++)
    layers[n] = take_layer(room, slots);
}

/* With no memory it only measures. Returns the number of doubles. */
OUT_OF_LINE size_t divide_workspace(sweep *s, double *memory) {
  allotment *room = &(allotment){.rows = s->band_height + 2 * LEAD};
  room->memory = memory;
  s->notes = take_bytes(room, af_box_size(noted_rows(s)) * s->strips * sizeof *s->notes);
  s->held_columns = take_bytes(room, held_columns_length(s) * sizeof(double));
  for (int n = 0; n < 2; n++)
    s->held_rows[n] = take_doubles(room, held_rows_length(s));
  (void)take_doubles(room, (size_t)2 * AF_MAX_LANES); /* rows are read from before their start */
  s->lattice = take_circle(room, LATTICE_REACH, s->band_height + 1, KINDS * LATTICE_SLOTS);
  s->averages = take_circle(room, AVERAGE_REACH, s->band_height, SLOTS);
  take_layers(room, s->sensors, 2, SENSOR_SLOTS);
  s->fluxes = take_faces(room, FACE_SLOTS);
  take_layers(room, s->roughness, ROUGHNESS_LAYERS, 1);
  take_layers(room, s->calm, ROUGHNESS_LAYERS, 1);
  take_layers(room, s->falling, ROUGHNESS_LAYERS, 1);
  for (int n = 0; n < 2; n++)
    s->strip_weights[n] = take_rows(room, WEIGHTS);
  s->images = take_rows(room, SLOTS);
  if (CURVED) s->steps = take_rows(room, KINDS + 1) + (memory ? PITCH : 0);
  (void)take_rows(room, 1); /* so that no row is read across the start of what follows */
  if (!s->stage.measures_drift) AF_AT_THIS_WIDTH(AF_TERMS).choose(s, room);
  (void)take_rows(room, 1);
  return room->used;
}

#endif
