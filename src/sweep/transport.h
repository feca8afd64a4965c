/* What a stage leaves for the constrained transport of a field: a few slots for each cell, on its
 * near faces and edges. In 2D the node is the only edge. */
#ifndef AF_SWEEP_TRANSPORT_H
#define AF_SWEEP_TRANSPORT_H

#include "sweep/layout.h"

static inline int af_edge_count(int dimensions) {
  return dimensions * (dimensions - 1) / 2;
}

/* The mean normal field of a face, before the edges have changed it. */
static inline int af_mean_slot(int d) {
  return d;
}

/* On the edge between the faces normal to a and b, with a < b: the mean of the unlimited flux along
 * a of the component along b. That is the electric field along the edge, or its opposite. */
static inline int af_edge_slot(int dimensions, int a, int b) {
  return dimensions + a + b - 1;
}

/* Six times what the limiters and the sides have added to the flux through a face, of the field
 * along its tangent n. */
static inline int af_correction_slot(int dimensions, int d, int n) {
  return dimensions + af_edge_count(dimensions) + d * (dimensions - 1) + n;
}

/* The mean of that component over the two cells of the face. */
static inline int af_tangent_slot(int dimensions, int d, int n) {
  return af_correction_slot(dimensions, dimensions + d, n);
}

static inline int af_transport_slots(int dimensions) {
  return af_tangent_slot(dimensions, dimensions, 0);
}

static inline af_layout af_transport_layout(int dimensions, const int cells[AF_AXES]) {
  return af_layout_of_kinds(dimensions, 1, af_transport_slots(dimensions), cells);
}

#endif
