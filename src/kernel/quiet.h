/* Gas where nothing happens. Where the whole stencil is uniform the update changes no bit, so such
 * a vector sleeps: no pass reads or writes it until something comes near.
 *
 * A sleeping vector is the same in both arrays of a step. So vectors fall asleep only in the first
 * stage, which copies them across once, and they wake in any stage. */
#ifndef AF_KERNEL_QUIET_H
#define AF_KERNEL_QUIET_H

#include "kernel/diagnostics.h"
#include "kernel/held.h"
#if AF_CONSTRAINED
#include "method/transport.h"
#endif

/* Whether the kernel reads any unknown of a kind in the row at hand, which may be one of ghosts. */
INLINE bool has_kind(const sweep *s, af_kind kind) {
  const int depth = af_ghost_depth(kind);
  af_box rows = {0};
  EACH_ROW_AXIS(d) {
    rows.from[d] = -depth;
    rows.to[d] = s->block.cells[d] + af_on_border(kind, d) + depth;
  }
  return holds_row(s, rows, HERE);
}

/* The same for the lanes from column i on. */
INLINE mask is_read(const sweep *s, af_kind kind, ptrdiff_t i) {
  const int depth = af_ghost_depth(kind);
  const int column = s->first + (int)i;
  return first_lanes(s->block.cells[AF_X] + af_on_border(kind, AF_X) + depth - column) &
         others(first_lanes(-depth - column));
}

/* The lanes in which a kind differs from the state at `own`, within two columns of vector i. A
 * wall's ghosts may hold -0, but the vector itself may not: an update would make that 0. */
INLINE mask differences(const sweep *s, af_kind kind, ptrdiff_t i, const double *own) {
  const af_layout *layout = &s->block.layout;
  const double *row = s->stage.input + index_of(s, kind, i, HERE);
  integer found[3] = {0};
  for (ptrdiff_t k = 0; k < layout->components * layout->stride; k += layout->stride) {
    const integer value = (integer)(splat(own[k]) + 0.0);
    found[0] |= (integer)(load(row + k - AF_GHOSTS) + 0.0) ^ value;
    found[1] |= (integer)load(row + k) ^ value;
    found[2] |= (integer)(load(row + k + AF_GHOSTS) + 0.0) ^ value;
  }
  const bool is_owned = holds_row(s, rows_with(s, kind), HERE);
  return (nonzero(found[0]) & is_read(s, kind, i - AF_GHOSTS)) |
         (nonzero(found[2]) & is_read(s, kind, i + AF_GHOSTS)) |
         (nonzero(found[1]) & first_lanes(is_owned ? count_of(s, kind) - (int)i : 0));
}

/* Whether the tracers' amounts come back from their fractions, and those are in range. */
INLINE bool keeps_tracers(const sweep *s, const double *own) {
  const ptrdiff_t stride = s->block.layout.stride;
  bool kept = true;
  for (int n = 0; n < s->scheme.physics.tracers; n++) {
    const double amount = own[(COMPONENTS + n) * stride];
    const double fraction = amount / own[CARRIER * stride];
    kept &= own[CARRIER * stride] * fraction == amount && fraction >= s->scheme.fractions[n][0] &&
            fraction <= s->scheme.fractions[n][1];
  }
  return kept;
}

INLINE state spread(const sweep *s, const double *place) {
  state u;
  EACH_COMPONENT(k) u.of[k] = splat(place[k * s->block.layout.stride]);
  return u;
}

INLINE bool is_like_rows_before(const sweep *s, ptrdiff_t i) {
  const af_layout *layout = &s->block.layout;
  const double *own = s->stage.input + index_of(s, AF_KIND_AVERAGE, i, HERE);
  bool alike = true;
  EACH_ROW_AXIS(d) {
    for (int k = 0; index_along(s, d, HERE) > -AF_GHOSTS && k < layout->components; k++)
      alike &= own[k * layout->stride] == own[k * layout->stride - af_step(layout, d)];
  }
  return alike;
}

OUT_OF_LINE bool is_even(const sweep *restrict s, ptrdiff_t i) {
  const double *own = s->stage.input + index_of(s, AF_KIND_AVERAGE, i, HERE);
  bool even = is_like_rows_before(s, i);
  UNROLLED for (af_kind kind = 0; kind <= NODE; kind++) even =
      even && !(has_kind(s, kind) && any(differences(s, kind, i, own)));
  return even && all(stays_uniform(s, spread(s, own))) && keeps_tracers(s, own);
}

/* Those of the strip's own vectors that hold a column of the box. */
INLINE vector_set columns_in(const sweep *s, af_box box) {
  const int from = box.from[AF_X] - s->first;
  const int to = box.to[AF_X] - s->first;
  if (from >= s->points || to <= 0) return 0;
  return columns(from < 0 ? 0 : from, (to < s->points ? to : s->points) - 1);
}

/* Where the last stage, or the ghosts after it, may have changed one of the block's own rows in the
 * strip, or the columns beside it. */
INLINE vector_set stirred(const sweep *s, offset cell) {
  const af_box box = s->stage.changed;
  const bool *echoes = s->block.echoes;
  const row_notes *notes = notes_of(s, cell);
  const bool before = s->first == 0 ? box.from[AF_X] < 0 && !echoes[AF_LEFT]
                                    : !(notes[-1].asleep & just(s->strip_width - 1));
  const bool after = is_last_strip(s) ? box.to[AF_X] > s->block.cells[AF_X] && !echoes[AF_RIGHT]
                                      : !(notes[1].asleep & just(0));
  return with_neighbours(awake_in(s, cell) | (before ? just(-1) : 0) |
                         (after ? just(s->cells) : 0));
}

/* The same for any row. One beyond a side that echoes changes only with the rows before that. */
OUT_OF_LINE vector_set disturbed(const sweep *restrict s, offset cell) {
  const af_box box = s->stage.changed;
  if (!holds_row(s, box, cell)) return 0;
  if (s->stage.skipping == AF_SKIP_AFRESH) return columns_in(s, box);
  if (holds_row(s, rows_with(s, AF_KIND_AVERAGE), cell)) return stirred(s, cell);
  af_box sources = {.to = {1, 1, 1}};
  EACH_ROW_AXIS(d) {
    const int index = index_along(s, d, cell);
    const bool is_beyond = index < 0 || index >= s->block.cells[d];
    if (is_beyond && !s->block.echoes[2 * d + (index >= 0)]) return columns_in(s, box);
    sources.from[d] = !is_beyond ? index : index < 0 ? 0 : s->block.cells[d] - AF_GHOSTS;
    sources.to[d] = sources.from[d] + (is_beyond ? AF_GHOSTS + 1 : 1);
  }
  vector_set found = 0;
  AF_EACH_CELL(row, sources)
  found |= stirred(s, (offset){0, row.at[AF_Y] - s->j, row.at[AF_Z] - s->k});
  return found;
}

INLINE bool is_first_stage(const sweep *s) {
  return s->stage.input == s->stage.base;
}

/* Row n of those that lie within two of the one at hand. */
enum { NEARBY = 2 * AF_GHOSTS + 1, NEARBY_ROWS = DIMENSIONS == 2 ? NEARBY : NEARBY * NEARBY };
INLINE offset nearby_row(int n) {
  return (offset){0, n % NEARBY - AF_GHOSTS, DIMENSIONS == 3 ? n / NEARBY - AF_GHOSTS : 0};
}

/* Later stages only ask what must wake. The rest is awake, and so disturbed again in the next step.
 */
INLINE vector_set worth_asking(const sweep *s) {
  if (is_first_stage(s)) return whole_row(s, NODE);
  vector_set near = 0;
  UNROLLED for (int n = 0; n < NEARBY_ROWS; n++) near |= asleep_in(s, nearby_row(n));
  return near;
}

INLINE void find_even(sweep *s, af_box rows) {
  const ptrdiff_t last = (COMPONENTS - 1) * s->block.layout.stride;
  EACH_ROW(s, rows) {
    const vector_set changed = disturbed(s, HERE);
    vector_set unknown = changed;
    EACH_ROW_AXIS(d) unknown |= disturbed(s, moved(HERE, d, -1));
    if (!unknown) continue;
    unknown &= worth_asking(s);
    const double *average = s->stage.input + index_of(s, AF_KIND_AVERAGE, 0, HERE) + last;
    const vector_set still_uniform = notes_of(s, HERE)->even & ~changed;
    vector_set even = notes_of(s, HERE)->even & ~unknown;
    EACH_VECTOR(i, unknown & still_uniform) {
      if (is_like_rows_before(s, i)) even |= just(i);
    }
    EACH_VECTOR(i, unknown & ~still_uniform) {
      /* One component rules most vectors out. */
      const mask same = equal(load(average + i - AF_GHOSTS), load(average + i + AF_GHOSTS));
      if (RARELY(!any(others(same) & first_lanes(s->cells - (int)i))) && is_even(s, i))
        even |= just(i);
    }
    notes_of(s, HERE)->even = even;
  }
}

INLINE void note_written(sweep *s, vector_set vectors) {
  if (!vectors) return;
  const int from = s->first + (int)first_column(vectors);
  const int to = s->first + (int)last_column(vectors) + LANES;
  s->findings.written =
      af_box_around(s->findings.written, (af_box){{from, s->j, s->k}, {to, s->j + 1, s->k + 1}});
}

/* A solid takes its force from every face, and a field's wall is no mirror. */
INLINE void find_asleep(sweep *s, af_box rows) {
  const bool heeds_walls = s->block.has_solids || AF_CONSTRAINED;
  EACH_ROW(s, rows) {
    row_notes *notes = notes_of(s, HERE);
    const vector_set before = s->stage.skipping == AF_SKIP_AFRESH ? 0 : notes->asleep;
    vector_set quiet = is_first_stage(s) ? whole_row(s, NODE) : before;
    for (int n = 0; quiet && n < NEARBY_ROWS; n++) {
      if (holds_row(s, noted_rows(s), nearby_row(n))) quiet &= notes_of(s, nearby_row(n))->even;
    }
    if (heeds_walls && quiet) quiet &= ~with_neighbours(flagged_vectors(s, HERE, false));
    notes->asleep = quiet;
    const ptrdiff_t row = index_of(s, AF_KIND_AVERAGE, 0, HERE);
    copy_vectors(s, s->stage.input + row, s->stage.output + row, KINDS, quiet & ~before);
#if AF_CONSTRAINED
    EACH_VECTOR(i, quiet & ~before)
      note_uniform(s, i, spread(s, s->stage.input + row + i));
#endif
    note_written(s, whole_row(s, NODE) & ~(quiet & before));
  }
}

/* Those of some rows that lie in the changed box, or so many before or after it. */
INLINE af_box near_changes(const sweep *s, af_box rows, int before, int after) {
  af_box near = af_everywhere();
  EACH_ROW_AXIS(d) {
    near.from[d] = s->stage.changed.from[d] - before;
    near.to[d] = s->stage.changed.to[d] + after;
  }
  return af_box_within(rows, near);
}

/* Outside the changed box all is as the last stage left it. */
OUT_OF_LINE void plan_stage(sweep *restrict s) {
  EACH_STRIP(s)
  find_even(s, near_changes(s, noted_rows(s), 0, 1));
  EACH_STRIP(s)
  find_asleep(s, near_changes(s, rows_with(s, NODE), AF_GHOSTS, 1 + AF_GHOSTS));
}

/* Sleeping neighbours hold one state, so on a uniform grid one look at each run of them will do. */
INLINE void diagnose_runs(sweep *s, vector_set asleep) {
  tally *t = &s->tally;
  for (vector_set rest = asleep; rest;) {
    const ptrdiff_t from = first_column(rest);
    const ptrdiff_t to = take_run(&rest);
    const state u = spread(s, s->stage.output + index_of(s, AF_KIND_AVERAGE, from, HERE));
    const evaluated e = evaluate(&s->scheme.physics, u);
    t->rate = larger(t->rate, rate_of(s, AF_KIND_AVERAGE, from, e, false, false, splat(0)));
    UNROLLED for (int n = 0; n < WATCHED; n++) {
      t->minimum[n] = smaller(t->minimum[n], e.slot[watched_slot(n)]);
      t->maximum[n] = larger(t->maximum[n], e.slot[watched_slot(n)]);
    }
    if (!is_before_end(s, AF_KIND_AVERAGE)) continue;
    const double cells = (double)((to < s->cells ? to : s->cells) - from);
    const double weight = is_axisymmetric(s) ? cells * s->ring.radius : cells;
    t->totals = plus(t->totals, times(zero_where(others(first_lanes(1)), splat(weight)), u));
    const double *own = s->stage.output + index_of(s, AF_KIND_AVERAGE, from, HERE);
    for (int k = COMPONENTS; k < s->block.layout.components; k++)
      s->findings.totals[k] += (weight * uniform_extent(s)) * own[k * s->block.layout.stride];
  }
}

OUT_OF_LINE void diagnose_sleepers(sweep *restrict s) {
  s->walls = 0;
  af_box rows = rows_with(s, NODE);
  rows.from[AF_Y] = s->from[AF_Y];
  rows.to[AF_Y] = s->points_to[AF_Y];
  EACH_ROW(s, rows) {
    const vector_set asleep = notes_of(s, HERE)->asleep;
    if (!asleep) continue;
    if (is_axisymmetric(s)) s->ring = ring_of_row(s);
    if (!s->stretched) diagnose_runs(s, asleep);
    for (af_kind kind = 0; s->stretched && kind <= NODE; kind++) {
      if (is_before_end(s, kind))
        diagnose_row(s, kind, s->stage.output + index_of(s, kind, 0, HERE),
                     asleep & whole_row(s, kind));
    }
    if ((s->j + s->k) % 16 == 0) collect_totals(s);
  }
}

#endif
