/* Which vectors of a row need no work: those deep in a solid, and those in uniform flow.
 *
 * Where the whole stencil is uniform the update changes no bit. Once that has held for a few rows,
 * the rolling rows hold what would be written to them too, so every pass can leave the vector out.
 */
#ifndef AF_KERNEL_ACTIVE_H
#define AF_KERNEL_ACTIVE_H

#include "kernel/finish.h"

/* The vectors of a row that have a flag, or with `buried` those deep in a solid. */
INLINE vector_set flagged_vectors(const sweep *s, int row, bool buried) {
  vector_set found = 0;
  for (ptrdiff_t i = buried ? 0 : -AF_MAX_LANES; i < s->cells + !buried; i += AF_MAX_LANES) {
    const uint8_t flagged = s->block.flagged[cell_index(s, i, row) >> 3];
    const ptrdiff_t last = i + AF_MAX_LANES <= s->cells ? i + AF_MAX_LANES - 1 : s->cells;
    if (RARELY(buried ? flagged == AF_BURIED : flagged)) found |= columns(i < 0 ? -1 : i, last);
  }
  return found;
}

/* The bits in which one component differs from `value`, in an incoming average and around it. */
INLINE integer unevenness(const sweep *s, ptrdiff_t i, int k, real value) {
  const af_layout *layout = &s->block.layout;
  const ptrdiff_t at = i + k * layout->stride;
  const double *average = s->incoming[AF_KIND_AVERAGE] + at;
  const double *face_x = s->incoming[AF_KIND_FACE_X] + at;
  const double *node = s->incoming[AF_KIND_NODE] + at;
  const double *const around[] = {average,
                                  average - 1,
                                  average + 1,
                                  average - layout->row_stride,
                                  face_x,
                                  face_x + 1,
                                  node,
                                  node + 1,
                                  s->incoming[AF_KIND_FACE_Y] + layout->row_stride + at};
  integer differences = {0};
  UNROLLED for (size_t n = 0; n < sizeof around / sizeof *around; n++) differences |=
      (integer)load(around[n]) ^ (integer)value;
  return differences;
}

/* The vectors of the incoming rows that hold one state throughout. */
INLINE vector_set uniform_vectors(const sweep *s) {
  const ptrdiff_t last = (COMPONENTS - 1) * s->block.layout.stride;
  const double *average = s->incoming[AF_KIND_AVERAGE] + last;
  const double *node = s->incoming[AF_KIND_NODE] + last;
  vector_set uniform = 0;
  EACH_VECTOR(i, columns(-1, s->cells) & ~(s->walls[0] | s->walls[1])) {
    /* One number rules most vectors out. */
    const ptrdiff_t lane = i < 0 ? -1 : i;
    if (average[lane] != node[lane]) continue;
    UNROLLED for (af_kind kind = 0; kind < AF_KINDS; kind++) prefetch_ahead(s, kind, i);
    integer differences = {0};
    const state kept = without_faint_motion(read_state(s, s->incoming[AF_KIND_AVERAGE] + i));
    EACH_COMPONENT(k) differences |= unevenness(s, i, k, kept.of[k]);
    if (!bits_beside_strip(s, i, nonzero(differences))) uniform |= just(i);
  }
  return uniform;
}

/* The vectors that, with both of their neighbours, have been uniform for long enough. */
INLINE vector_set settled_vectors(sweep *s) {
  if (ORDER == 3 || s->has_forces || s->diffusion || s->source || s->j < -2 ||
      s->j == s->block.cells[AF_Y])
    return 0;
  s->uniform[(s->j + 2) % SETTLING_ROWS] = uniform_vectors(s);
  vector_set unsettled = 0;
  for (int n = 0; n < SETTLING_ROWS; n++)
    unsettled |= ~s->uniform[n] & columns(-1, s->cells);
  return ~(unsettled | unsettled << 1U | unsettled >> 1U) & columns(-1, s->cells);
}

/* Buried vectors are still admitted, since their old values come from the rolling rows. */
OUT_OF_LINE void find_active(sweep *restrict s) {
  s->walls[0] = s->walls[1];
  s->walls[1] = s->j >= -2 && s->j < s->block.cells[AF_Y] ? flagged_vectors(s, 1, false) : 0;
  s->admitted = columns(-1, s->cells + 1) & ~settled_vectors(s);
  s->active = s->admitted;
  if (s->block.has_solids && s->walls[0]) s->active &= ~flagged_vectors(s, 0, true);
}

#endif
