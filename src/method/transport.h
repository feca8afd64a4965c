/* Constrained transport, first half: what a sweep notes for kernel/constraint.h.
 *
 * The mean normal field of a face is no unknown of its own. Simpson's rule gives it from the
 * points, and the value at the face's middle is later chosen so that it comes out right. */
#ifndef AF_METHOD_TRANSPORT_H
#define AF_METHOD_TRANSPORT_H

#include "method/faces.h"
#include "sweep/transport.h"

// NOLINTNEXTLINE(bugprone-macro-parentheses): the axes are declared here
#define EACH_EDGE(a, b) EACH_AXIS(b) UNROLLED for (int a = 0; (a) < (b); (a)++)

INLINE af_kind edge_between(int a, int b) {
  return af_face_kind(a) | af_face_kind(b);
}

INLINE double *transport_at(const sweep *s, int slot, ptrdiff_t i, offset cell) {
  return s->block.transport +
         af_index(&s->block.transport_layout, AF_KIND_AVERAGE, slot, cell_of(s, i, cell));
}

/* From the values at the places of the near face normal to d. A uniform field comes out exactly. */
INLINE real face_mean(const sweep *s, int d, real f[FACE_POINTS]) {
  const real middle = f[FACE_POINTS / 2];
  UNROLLED for (int n = 0; n < FACE_POINTS; n++) f[n] -= middle;
  return middle + (1.0 / 6) * face_sum(f, d == AF_X && is_axisymmetric(s), splat(s->ring.tilt));
}

/* Place n of that face. */
INLINE offset near_face_point(int d, int n) {
  return face_point(position_of(af_face_kind(d)), d, n);
}

/* In a state array, of the cell whose average is at `average`. */
INLINE real mean_in_array(const sweep *s, const double *average, int d) {
  real f[FACE_POINTS];
  UNROLLED for (int n = 0; n < FACE_POINTS; n++) f[n] =
      in_array(&s->block.layout, average, FIELD + d, near_face_point(d, n));
  return face_mean(s, d, f);
}

/* The mean of an expression in PLACE, along the edge whose middle is given. */
#if AF_DIMENSIONS == 2
#define EDGE_MEAN(middle, a, b, expression) WITH_PLACE(middle, expression)
#else
#define EDGE_MEAN(middle, a, b, expression)                                 \
  line_mean(WITH_PLACE(moved(middle, AF_AXES - (a) - (b), -1), expression), \
            WITH_PLACE(middle, expression),                                 \
            WITH_PLACE(moved(middle, AF_AXES - (a) - (b), 1), expression))
#endif
#define WITH_PLACE(place, expression) \
  ({                                  \
    const offset PLACE = (place);     \
    expression;                       \
  })

INLINE real line_mean(real first, real middle, real last) {
  return middle + (1.0 / 6) * ((first - middle) + (last - middle));
}

/* They are combined with the base as the unknowns are. */
INLINE void note_means(const sweep *s, int d) {
  double *means = transport_at(s, af_mean_slot(d), 0, HERE);
  EACH_VECTOR(i, written_in(s, af_face_kind(d))) {
    real f[FACE_POINTS];
    UNROLLED for (int n = 0; n < FACE_POINTS; n++) f[n] =
        slot_at(lattice_at(s, i, near_face_point(d, n)), FIELD + d);
    store(means + i, face_mean(s, d, f));
  }
  EACH_VECTOR(i, s->stage.weight != 1 ? written_in(s, af_face_kind(d)) : 0) {
    const real base = mean_in_array(s, s->base[AF_KIND_AVERAGE] + i, d);
    store(means + i, base + s->stage.weight * (load(means + i) - base));
  }
}

INLINE void note_edges(const sweep *s, int a, int b) {
  double *edges = transport_at(s, af_edge_slot(DIMENSIONS, a, b), 0, HERE);
  const offset middle = position_of(edge_between(a, b));
  EACH_VECTOR(i, written_in(s, edge_between(a, b)))
    store(edges + i, EDGE_MEAN(middle, a, b, flux_at(lattice_at(s, i, PLACE), a, FIELD + b)));
}

/* Of the row at hand, from the stage's input. */
OUT_OF_LINE void note_faces_and_edges(const sweep *restrict s) {
  EACH_AXIS(d) {
    if (is_updated(s, af_face_kind(d))) note_means(s, d);
  }
  EACH_EDGE(a, b) {
    if (is_updated(s, edge_between(a, b))) note_edges(s, a, b);
  }
}

/* From the values at its two edges across e: by how much something rises along a face. Its mean
 * there is half of the `sum`. In a ring both count the radius. */
INLINE real rise_between(const sweep *s, int e, real near, real far) {
  return e == AF_Y && is_axisymmetric(s) ? (far - near) + s->ring.tilt * (far + near) : far - near;
}

INLINE real sum_between(const sweep *s, int e, real near, real far) {
  return e == AF_Y && is_axisymmetric(s) ? (far + near) + s->ring.tilt * (far - near) : far + near;
}

/* Of a slot of the faces, over the cell at hand. */
INLINE real rise_across(const sweep *s, ptrdiff_t i, int d, int slot) {
  return rise_between(s, d, slot_at(face_at(s, &s->fluxes, i, d, 0), slot),
                      slot_at(face_at(s, &s->fluxes, i, d, 1), slot));
}

/* From the place of the lattice before this one along d to that after it. */
INLINE real span_about(const sweep *s, ptrdiff_t i, offset place, int d) {
  return 0.5 *
         (size_at(s, d, i, owner_of(moved(place, d, -1))) + size_at(s, d, i, owner_of(place)));
}

/* The mean normal field on the near or the far edge across e, of the face normal to d with this
 * middle: on the lattice, or in a state array. */
INLINE real edge_field(const sweep *s, ptrdiff_t i, offset middle, int d, int e, int side) {
  return EDGE_MEAN(moved(middle, e, 2 * side - 1), d, e,
                   slot_at(lattice_at(s, i, PLACE), FIELD + d));
}

INLINE real edge_in_array(const sweep *s, const double *average, offset middle, int d, int e,
                          int side) {
  return EDGE_MEAN(moved(middle, e, 2 * side - 1), d, e,
                   in_array(&s->block.layout, average, FIELD + d, PLACE));
}

/* The first moment of that field along e, over the face's area. It is a part of the averages of the
 * component along e, which it moves from one of the face's cells to the other. */
INLINE real moment_of(const sweep *s, ptrdiff_t i, int e, real near, real far) {
  return ((1.0 / 12) * size_at(s, e, i, HERE)) * rise_between(s, e, near, far);
}

INLINE real moment_in_array(const sweep *s, ptrdiff_t i, const double *average, offset middle,
                            int d, int e) {
  return moment_of(s, i, e, edge_in_array(s, average, middle, d, e, 0),
                   edge_in_array(s, average, middle, d, e, 1));
}

/* Of the two cells of the face that face_owner names. A source is no flux, so with one there is no
 * telling what the faces have moved, and their work is left alone. */
INLINE real field_beside(const sweep *s, ptrdiff_t i, int d, int e) {
  const face_sides sides = sides_of(s, i, d, false);
  return (s->scheme.has_field_source ? 0 : 0.5) *
         (slot_at(sides.at[0], FIELD + e) + slot_at(sides.at[1], FIELD + e));
}

/* The flux of the field carries energy: their product. The constraint will move the field by other
 * fluxes than the faces have, and if the energy did not follow, the difference would come out of
 * the pressure. This is the work that is taken back, over the whole stage, for that of the others.
 */
INLINE real work_of(const sweep *s, ptrdiff_t i, int d, bool mixes, const double *base) {
  real moved_field[DIMENSIONS];
  real beside[DIMENSIONS];
  EACH_AXIS(e) {
    beside[e] = field_beside(s, i, d, e);
    moved_field[e] =
        ((1.0 / 6) * s->stage.weight * s->stage.dt) * slot_at(flux_place(s, i, d), FIELD + e);
    if (e == d) continue;
    real moment = moment_of(s, i, e, edge_field(s, i, face_middle(d), d, e, 0),
                            edge_field(s, i, face_middle(d), d, e, 1));
    if (mixes) {
      const real old = moment_in_array(s, i, base + i, face_middle(d), d, e);
      moment = old + s->stage.weight * (moment - old);
    }
    moved_field[e] -= moment;
  }
  return dot_of(beside, moved_field, DIMENSIONS);
}

INLINE void note_fluxes_along(const sweep *s, int d, vector_set owned) {
  const double *base = s->stage.base + index_of(s, AF_KIND_AVERAGE, 0, HERE);
  const vector_set faces = s->faces[d];
  EACH_VECTOR(i, s->stage.weight == 1 ? faces : 0)
    set_slot(flux_place(s, i, d), WORK, work_of(s, i, d, false, base));
  EACH_VECTOR(i, s->stage.weight == 1 ? 0 : faces)
    set_slot(flux_place(s, i, d), WORK, work_of(s, i, d, true, base));
  double *notes = transport_at(s, 0, 0, face_owner(d));
  const ptrdiff_t stride = s->block.transport_layout.stride;
  EACH_VECTOR(i, owned) {
    const double *kept = flux_place(s, i, d);
    EACH_TANGENT(n) {
      store(notes + af_correction_slot(DIMENSIONS, d, n) * stride + i,
            slot_at(kept, FIELD + af_tangent(d, n)) - slot_at(kept, UNLIMITED + n));
      store(notes + af_tangent_slot(DIMENSIONS, d, n) * stride + i,
            field_beside(s, i, d, af_tangent(d, n)));
    }
  }
}

/* For the faces that face_owner names, once their fluxes are final. The tile writes those that are
 * `owned`. */
OUT_OF_LINE void note_fluxes(const sweep *restrict s, int d, vector_set owned) {
  FOR_AXIS(d, note_fluxes_along(s, AXIS, owned));
}

/* What an average of the row at hand gets back of that work. */
INLINE real work_taken_back(const sweep *s, ptrdiff_t i) {
  real parts[DIMENSIONS];
  EACH_AXIS(d)
  parts[d] = along(s, s->block.inverse_sizes, d, i, HERE) * rise_across(s, i, d, WORK);
  return sum_over_axes(parts);
}

/* A sleeping vector notes nothing, so it does this once for the sake of its neighbours. */
INLINE void note_uniform(const sweep *s, ptrdiff_t i, state u) {
  const evaluated e = evaluate(&s->scheme.physics, u);
  EACH_AXIS(d) {
    store(transport_at(s, af_mean_slot(d), i, HERE), u.of[FIELD + d]);
    EACH_TANGENT(n) {
      store(transport_at(s, af_correction_slot(DIMENSIONS, d, n), i, HERE), splat(0));
      store(transport_at(s, af_tangent_slot(DIMENSIONS, d, n), i, HERE),
            u.of[FIELD + af_tangent(d, n)]);
    }
  }
  EACH_EDGE(a, b)
  store(transport_at(s, af_edge_slot(DIMENSIONS, a, b), i, HERE),
        sample_along(e, a).flux.of[FIELD + b]);
}

#endif
