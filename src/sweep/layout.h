/* Where the unknowns of one block lie in memory: for each j, one unit-stride row for each kind
 * and component. Two ghost layers surround the block. */
#ifndef AF_SWEEP_LAYOUT_H
#define AF_SWEEP_LAYOUT_H

#include <stdbool.h>
#include <stddef.h>

#include "sweep/choices.h"

enum {
  AF_GHOSTS = 2,
  AF_MAX_LANES = 8, /* doubles in the widest vector, and in a cache line */
};

typedef struct {
  int components;
  ptrdiff_t stride;     /* from one component to the next */
  ptrdiff_t row_stride; /* from j to j + 1 */
  ptrdiff_t length;     /* of a whole array */
} af_layout;

static inline bool af_on_edge(af_kind kind, int direction) {
  return ((unsigned)kind >> (unsigned)direction) & 1U;
}

/* How many ghosts of a kind the kernel reads beyond a block's own cells and their edges. */
static inline int af_ghost_depth(af_kind kind) {
  return kind == AF_KIND_AVERAGE ? AF_GHOSTS : 1;
}

static inline af_layout af_layout_of(int components, int nx, int ny) {
  /* A vector of padding on each side, and an odd number of cache lines against set conflicts. */
  const ptrdiff_t lines = ((nx + AF_GHOSTS + AF_MAX_LANES - 1) / AF_MAX_LANES + 1) | 1;
  const ptrdiff_t stride = lines * AF_MAX_LANES;
  const ptrdiff_t row_stride = stride * AF_KINDS * components;
  return (af_layout){components, stride, row_stride, row_stride * (ny + 2 * AF_GHOSTS)};
}

static inline ptrdiff_t af_index(const af_layout *layout, af_kind kind, int component, int i,
                                 int j) {
  return (j + AF_GHOSTS) * layout->row_stride +
         ((int)kind * layout->components + component) * layout->stride + AF_MAX_LANES + i;
}

#endif
