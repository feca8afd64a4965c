/* Constrained transport, second half: it follows each stage, once the blocks have shared what
 * method/transport.h has noted and their new edges.
 *
 * A face's mean normal field changes by the circulation round its edges, so the sum over a cell's
 * faces never does. The middles of the faces and the averages then follow from those means. */
#ifndef AF_KERNEL_CONSTRAINT_H
#define AF_KERNEL_CONSTRAINT_H

#include "kernel/diagnostics.h"
#include "kernel/finish.h"
#include "kernel/quiet.h"
#include "method/transport.h"

/* Of the corrections of an edge's four faces. With a half, a wave along the grid gets just the
 * limited flux. */
#define CORRECTION_SHARE 0.5

/* Simpson's weight of the middle of a face. */
#define MIDDLE_WEIGHT (DIMENSIONS == 2 ? 4.0 / 6 : 16.0 / 36)

/* The row at hand in the transport array, and in the stage's output. */
typedef struct {
  const sweep *s;
  const double *notes, *average;
  bool walls; /* false promises that no edge lies on one */
  bool is_fitting;
} lattice_row;

INLINE real noted(lattice_row r, ptrdiff_t i, int slot, offset cell) {
  const af_layout *layout = &r.s->block.transport_layout;
  return load(r.notes + cell.z * layout->plane_stride + cell.y * layout->row_stride +
              slot * layout->stride + cell.x + i);
}

/* Of the two faces normal to d that meet in an edge, for the field along e. */
INLINE real corrections_beside(lattice_row r, ptrdiff_t i, offset cell, int d, int e) {
  const int slot = af_correction_slot(DIMENSIONS, d, e - (e > d));
  return noted(r, i, slot, cell) + noted(r, i, slot, moved(cell, e, -1));
}

/* The flux along `way` of the field along d, on the near edge between those. A wall conducts. */
INLINE real edge_flux(lattice_row r, ptrdiff_t i, offset cell, int way, int d) {
  const real high =
      noted(r, i, af_edge_slot(DIMENSIONS, way < d ? way : d, way < d ? d : way), cell);
  const real flux =
      (way < d ? high : -high) + (CORRECTION_SHARE / 6) * (corrections_beside(r, i, cell, way, d) -
                                                           corrections_beside(r, i, cell, d, way));
  if (!r.walls) return flux;
  const surroundings at = {r.s, i, cell, edge_between(way, d), true};
  return zero_where(on_wall(at, way) | on_wall(at, d), flux);
}

/* The near face normal to d, of the cell at hand or of the next along d. */
typedef struct {
  real mean;
  real fluxes[TANGENTS]; /* through it, of the field along each tangent, over the whole stage */
} circuit;

INLINE circuit circuit_of(lattice_row r, ptrdiff_t i, offset cell, int d) {
  const sweep *s = r.s;
  circuit c = {.mean = noted(r, i, af_mean_slot(d), cell)};
  if (r.is_fitting) return c;
  const double time = s->stage.weight * s->stage.dt;
  real parts[TANGENTS];
  EACH_TANGENT(n) {
    const int way = af_tangent(d, n);
    const real near = edge_flux(r, i, cell, way, d);
    const real far = edge_flux(r, i, moved(cell, way, 1), way, d);
    parts[n] = along(s, s->block.inverse_sizes, way, i, HERE) * rise_between(s, way, near, far);
    c.fluxes[n] = (-0.5 * time) * sum_between(s, way, near, far);
  }
  c.mean -= time * sum_of(parts, TANGENTS);
  return c;
}

/* Their pressure stays, since points hold nothing that must be conserved. */
INLINE void constrain_faces(lattice_row r, int d, vector_set vectors) {
  const sweep *s = r.s;
  const ptrdiff_t stride = s->block.layout.stride;
  double *faces = s->output[af_face_kind(d)];
  EACH_VECTOR(i, vectors) {
    const real missing = circuit_of(r, i, HERE, d).mean - mean_in_array(s, r.average + i, d);
    const state old = read_state(s, faces + i);
    const state u = with_field(old, d, old.of[FIELD + d] + (1 / MIDDLE_WEIGHT) * missing);
    store(faces + i + (FIELD + d) * stride, u.of[FIELD + d]);
    store(faces + i + FIELD_PARTNER * stride, u.of[FIELD_PARTNER]);
  }
}

typedef struct {
  real field[DIMENSIONS];
  real work; /* what the partner loses by the fluxes that lead to that field */
} derived;

/* With no divergence, the integral of B_d over a cell is that of x_d B . n over its faces. An
 * average of its own would drift from them, and grow. */
INLINE derived derived_at(lattice_row r, ptrdiff_t i) {
  const sweep *s = r.s;
  real parts[DIMENSIONS][DIMENSIONS]; /* of each component, from the faces along each axis */
  real work[DIMENSIONS];
  EACH_AXIS(d) {
    const real inverse = along(s, s->block.inverse_sizes, d, i, HERE);
    real means[2];
    real moments[TANGENTS][2];
    real worked[2];
    UNROLLED for (int side = 0; side < 2; side++) {
      const offset cell = moved(HERE, d, side);
      const offset middle = in_cell(cell, position_of(af_face_kind(d)));
      circuit c = circuit_of(r, i, cell, d);
      real beside[TANGENTS];
      EACH_TANGENT(n) {
        moments[n][side] = moment_in_array(s, i, r.average + i, middle, d, af_tangent(d, n));
        c.fluxes[n] -= moments[n][side];
        beside[n] = noted(r, i, af_tangent_slot(DIMENSIONS, d, n), cell);
      }
      means[side] = c.mean;
      worked[side] = dot_of(beside, c.fluxes, TANGENTS);
    }
    parts[d][d] = 0.5 * sum_between(s, d, means[0], means[1]);
    EACH_TANGENT(n)
    parts[af_tangent(d, n)][d] = inverse * rise_between(s, d, moments[n][0], moments[n][1]);
    work[d] = inverse * rise_between(s, d, worked[0], worked[1]);
  }
  derived found = {.work = sum_over_axes(work)};
  EACH_AXIS(d) found.field[d] = sum_over_axes(parts[d]);
  return found;
}

OUT_OF_LINE void count_added(const sweep *restrict s, ptrdiff_t i, mask lanes, real added) {
  const double radius = is_axisymmetric(s) ? s->ring.radius : 1;
  const real amounts = (s->stage.later_weight * radius) * (extent_at(s, i) * added);
  for (unsigned bits = lane_bits(lanes); bits; bits &= bits - 1)
    af_sum_add(s->stage.added, amounts[__builtin_ctz(bits)]);
}

/* Returns the vectors that may be inadmissible. */
INLINE vector_set constrain_averages(lattice_row r, vector_set vectors) {
  const sweep *s = r.s;
  const ptrdiff_t stride = s->block.layout.stride;
  double *averages = s->output[AF_KIND_AVERAGE];
  vector_set doubtful = 0;
  EACH_VECTOR(i, vectors) {
    const state old = read_state(s, averages + i);
    state u = old;
    const derived found = derived_at(r, i);
    EACH_AXIS(d) u.of[FIELD + d] = found.field[d];
    if (!r.is_fitting) u.of[FIELD_PARTNER] -= found.work;
    if (!r.is_fitting && is_axisymmetric(s)) {
      u = without_moments(s, r.average + i, u);
      set_result(s, AF_KIND_AVERAGE, i, u);
    }
    EACH_AXIS(d) store(averages + i + (FIELD + d) * stride, u.of[FIELD + d]);
    store(averages + i + FIELD_PARTNER * stride, u.of[FIELD_PARTNER]);
    const real added = r.is_fitting ? cost_of_field(old, u) : shortfall(u, old.of[FIELD]);
    const mask lanes = others(equal(added, splat(0))) & live(s, AF_KIND_AVERAGE, i, HERE);
    if (!RARELY(any(lanes))) continue;
    store(averages + i + FIELD_PARTNER * stride,
          choose(lanes, u.of[FIELD_PARTNER] + added, u.of[FIELD_PARTNER]));
    if (!is_isothermal(s)) count_added(s, i, lanes, added);
    doubtful |= just(i);
  }
  return doubtful;
}

INLINE vector_set constrain_vectors(const sweep *s, vector_set vectors, bool walls) {
  const lattice_row r = {s, transport_at(s, 0, 0, HERE), s->output[AF_KIND_AVERAGE], walls,
                         walls && s->stage.is_fitting};
  EACH_AXIS(d) {
    const af_kind kind = af_face_kind(d);
    if (is_before_end(s, kind)) constrain_faces(r, d, vectors & whole_row(s, kind));
  }
  const bool has_cells = is_before_end(s, AF_KIND_AVERAGE);
  return constrain_averages(r, has_cells ? vectors & whole_row(s, AF_KIND_AVERAGE) : 0);
}

/* The vectors that have an edge on a wall, if any. */
INLINE vector_set vectors_by_walls(const sweep *s) {
  vector_set found = 0;
  for (unsigned n = 0; s->scheme.has_walls && n < KINDS; n += 2)
    found |= flagged_vectors(s, stepped_back(ahead(1), n), false);
  return found | found >> 1U;
}

OUT_OF_LINE void constrain_row(sweep *restrict s) {
  s->awake = awake_in(s, HERE);
  if (!s->awake) return;
  if (is_axisymmetric(s)) s->ring = ring_of_row(s);
  UNROLLED for (af_kind kind = 0; kind <= NODE; kind++) s->output[kind] =
      s->stage.output + index_of(s, kind, 0, HERE);
  const vector_set walls = s->stage.is_fitting ? s->awake : s->awake & vectors_by_walls(s);
  const vector_set doubtful = constrain_vectors(s, s->awake & ~walls, false) |
                              (walls ? constrain_vectors(s, walls, true) : 0);
  if (doubtful && !s->stage.is_fitting) check_row(s, AF_KIND_AVERAGE, doubtful);
  for (af_kind kind = 0; is_isothermal(s) && kind <= NODE; kind++) {
    if (is_before_end(s, kind)) restore_temperature(s, kind, s->output[kind], written_in(s, kind));
  }
  if (!s->stage.diagnosed) return;
  s->base[AF_KIND_AVERAGE] = s->stage.base + index_of(s, AF_KIND_AVERAGE, 0, HERE);
  for (af_kind kind = 0; kind <= NODE; kind++) {
    if (is_before_end(s, kind)) diagnose_result(s, kind);
  }
  if ((s->j + s->k) % 16 == 0) collect_totals(s);
}

OUT_OF_LINE void constrain_block(sweep *restrict s) {
  const af_box rows = rows_with(s, NODE);
  EACH_ROW(s, rows) {
    EACH_STRIP(s)
    constrain_row(s);
  }
  if (s->stage.skipping == AF_SKIP_NOTHING || !s->stage.diagnosed) return;
  EACH_STRIP(s)
  diagnose_sleepers(s);
}

#endif
