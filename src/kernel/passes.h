/* The order of the passes over a row of a strip. */
#ifndef AF_KERNEL_PASSES_H
#define AF_KERNEL_PASSES_H

#include "kernel/active.h"
#include "kernel/finish.h"
#include "kernel/flows.h"
#include "kernel/paces.h"
#include "method/averages.h"
#include "method/centres.h"
#include "method/imposed_fluxes.h"
#include "method/points.h"
#if AF_CURVED
#include "method/wall_points.h"
#endif

/* How far ahead of the row at hand the row of a kind lies that comes in next. */
INLINE int lead_of(af_kind kind) {
  return kind == AF_KIND_AVERAGE ? 2 : 1;
}

INLINE void load_to_lattice(const sweep *s, af_kind kind, bool extras) {
  const af_physics physics = s->scheme.physics;
  const double *from = s->incoming[kind];
  double *to = lattice_at(s, 0, in_cell(ahead(lead_of(kind)), position_of(kind)));
  EACH_VECTOR(i, s->loaded)
    keep_on_lattice(column(to, i), evaluate(&physics, read_state(s, column(from, i))), extras);
}

/* These two bring that row from the input into the rolling rows. */

OUT_OF_LINE void load_points(const sweep *restrict s, af_kind kind) {
  s->extras ? load_to_lattice(s, kind, true) : load_to_lattice(s, kind, false);
}

OUT_OF_LINE void load_averages(const sweep *restrict s) {
  const af_physics physics = s->scheme.physics;
  const double *from = s->incoming[AF_KIND_AVERAGE];
  double *to = average_at(s, 0, ahead(lead_of(AF_KIND_AVERAGE)));
  EACH_VECTOR(i, s->loaded)
    keep(column(to, i), evaluate(&physics, read_state(s, column(from, i))), SLOTS);
}

/* What the next row is judged by, of the input that has not come in by then. */
INLINE void prefetch_far_faces(const sweep *s, ptrdiff_t i) {
  const af_layout *layout = &s->block.layout;
  EACH_ROW_AXIS(d) {
    const double *faces =
        s->incoming[af_face_kind(d)] + af_step(layout, d) + layout->row_stride + i;
    UNROLLED for (int n = 0; n < JUDGED; n++)
        __builtin_prefetch(faces + watched_component(n) * layout->stride, 0, 2);
  }
}

/* The verdicts, the roughness and the sensors of the row ahead. Only rough cells need the last. */
OUT_OF_LINE void judge_cells(sweep *restrict s) {
  const vector_set asleep = s->judged & asleep_in(s, ahead(1));
  const vector_set judged = s->judged & ~asleep;
  const bool knows_walls =
      s->block.has_solids || s->has_gravity || AF_CONSTRAINED || s->scheme.walls;
  const vector_set near_walls = knows_walls ? judged & walls_of(s, ahead(1)) : 0;
  vector_set suspect = near_walls;
  marks rough = {0};
  marks fragile = {0};
  EACH_VECTOR(i, judged) {
    if (DIMENSIONS == 3) prefetch_far_faces(s, i);
    if (RARELY(bits_beside_strip(s, i, evidence_at(s, i, false, false).rough))) suspect |= just(i);
    if (ORDER == 4) {
      const mask lanes = is_fragile(&s->scheme.physics, average_at(s, i, ahead(1)));
      mark(&fragile, i, bits_beside_strip(s, i, lanes));
    }
    store(roughness_place(s, i, ahead(1)), splat(0));
  }
  EACH_VECTOR(i, asleep)
    store(roughness_place(s, i, ahead(1)), splat(0));
  EACH_VECTOR(i, suspect)
    mark(&rough, i,
         near_walls & just(i) ? keep_roughness(s, i, true) : keep_roughness(s, i, false));
  *marks_of(s, &s->rough, ahead(1)) = rough;
  *marks_of(s, &s->fragile, ahead(1)) = fragile;
  EACH_VECTOR(i, rough.any_lane)
    sense_shocks(s, i);
}

INLINE void sense_row(const sweep *s) {
  EACH_VECTOR(i, s->judged)
    sense_shocks(s, i);
}

OUT_OF_LINE void update_points(sweep *restrict s, af_kind kind) {
  vector_set doubtful = advance_points(s, kind);
  if (s->has_forces) {
    add_point_forces(s, kind);
    if (s->stage.measures_drift) return;
  }
  RUN_TERMS(s, change, s, kind);
  if (s->has_forces || s->diffusion) doubtful = screen_points(s, kind);
  if (floors_everywhere(s)) doubtful = active_in(s, kind);
  record_no_blending(s, kind, AF_BLEND_POINT, HERE, count_of(s, kind));
  limit_points(s, kind, doubtful);
#if AF_CURVED
  hold_wall_points(s, kind);
#endif
  finish_row(s, kind, doubtful);
}

INLINE void update_averages(sweep *s) {
  if (s->stage.solid_forces) add_solid_forces(s);
  if (s->counts_flows) add_side_flows(s);
  vector_set doubtful = advance_averages(s);
  if (is_isothermal(s) && !s->balanced)
    restore_temperature(s, AF_KIND_AVERAGE, s->output[AF_KIND_AVERAGE],
                        active_in(s, AF_KIND_AVERAGE));
  RUN_TERMS(s, change, s, AF_KIND_AVERAGE);
  if (s->has_forces) doubtful |= add_average_forces(s);
  if (s->stage.measures_drift) return;
  finish_row(s, AF_KIND_AVERAGE, doubtful);
#if AF_CONSTRAINED
  restore_conservation(s);
#endif
}

/* Those on the border between two layers, or the others. */
INLINE void update_kinds(sweep *s, bool between_layers) {
  UNROLLED for (af_kind kind = 1; kind <= NODE; kind++) {
    if (af_on_border(kind, MARCH) == between_layers && is_updated(s, kind)) update_points(s, kind);
  }
}

INLINE void find_fluxes(sweep *s, int d) {
  if (!has_faces(s, d)) return;
  keep_fluxes(s, d);
  impose_open_sides(s, d);
  RUN_TERMS(s, add_fluxes, s, d);
#if AF_CONSTRAINED
  if (s->stage.measures_drift) return;
  const vector_set owned = owns_faces(s, d) ? whole_row(s, af_face_kind(d)) : 0;
  note_fluxes(s, d, owned & awake_in(s, face_owner(d)));
#endif
}

/* The rows before the tile only fill the rolling layers, and its far borders have no cells. */
INLINE void sweep_row(sweep *s) {
  const int depth = depth_in_tile(s);
  const bool has_cells = is_before_end(s, AF_KIND_AVERAGE);
  if (has_cells) load_averages(s);
  if (depth < -3) return;
  for (af_kind kind = 1; depth >= -2 && kind <= NODE; kind++)
    load_points(s, kind);
  RUN_TERMS(s, load, s);
  if (depth < -2) return;
  if (has_cells && s->has_forces) prepare_forces(s);
  if (has_cells) s->local ? judge_cells(s) : sense_row(s);
  if (depth < -1) return;
  keep_centres(s);
  if (CURVED && s->block.paces) keep_steps(s);
#if AF_CONSTRAINED
  note_faces_and_edges(s);
#endif
  RUN_TERMS(s, complete, s);
  update_kinds(s, true);
  UNROLLED for (int d = MARCH; d > AF_X; d--) find_fluxes(s, d);
  update_kinds(s, false);
  find_fluxes(s, AF_X);
  if (is_updated(s, AF_KIND_AVERAGE)) update_averages(s);
}

#endif
