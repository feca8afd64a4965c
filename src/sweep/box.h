/* A box of a block's cells, by local indices. It may reach into the ghosts and beyond. */
#ifndef AF_SWEEP_BOX_H
#define AF_SWEEP_BOX_H

#include <stdbool.h>

typedef struct {
  int from[2], to[2];
} af_box;

enum { AF_FAR = 1 << 30 }; /* beyond any block */

static inline af_box af_everywhere(void) {
  return (af_box){{-AF_FAR, -AF_FAR}, {AF_FAR, AF_FAR}};
}

static inline bool af_box_is_empty(af_box box) {
  return box.from[0] >= box.to[0] || box.from[1] >= box.to[1];
}

static inline bool af_box_is_everywhere(af_box box) {
  return box.from[0] == -AF_FAR && box.from[1] == -AF_FAR;
}

/* The least one that holds both. */
static inline af_box af_box_around(af_box one, af_box other) {
  if (af_box_is_empty(one)) return other;
  for (int d = 0; d < 2; d++) {
    if (other.from[d] < one.from[d]) one.from[d] = other.from[d];
    if (other.to[d] > one.to[d]) one.to[d] = other.to[d];
  }
  return one;
}

#endif
