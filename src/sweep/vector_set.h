/* Sets of the vectors in one row of a strip, a bit for each. The first lies before column 0. */
#ifndef AF_SWEEP_VECTOR_SET_H
#define AF_SWEEP_VECTOR_SET_H

#include <stddef.h>

#include "base/vector.h"

typedef uint64_t vector_set;
enum { MOST_VECTORS = 64 };

/* The number of the vector that holds column i. */
INLINE size_t vector_of(ptrdiff_t i) {
  return (size_t)(i + LANES) / LANES;
}

INLINE vector_set just(ptrdiff_t i) {
  return (vector_set)1 << vector_of(i);
}

/* Those that hold the columns from `first` to `last`. */
INLINE vector_set columns(ptrdiff_t first, ptrdiff_t last) {
  return (just(last) << 1U) - just(first);
}

INLINE ptrdiff_t first_column(vector_set set) {
  return (ptrdiff_t)__builtin_ctzll(set) * LANES - LANES;
}

/* The first column of the last vector. */
INLINE ptrdiff_t last_column(vector_set set) {
  return (ptrdiff_t)(MOST_VECTORS - 1 - __builtin_clzll(set)) * LANES - LANES;
}

INLINE vector_set with_neighbours(vector_set set) {
  return set | set << 1U | set >> 1U;
}

/* Takes the first run of neighbours out of a set, and returns the column at which it ends. */
INLINE ptrdiff_t take_run(vector_set *set) {
  const vector_set carried = *set + (*set & -*set);
  *set &= carried;
  return first_column(carried);
}

/* A loop in which i is the first column of each vector of the set in turn. */
// NOLINTBEGIN(bugprone-macro-parentheses): i is declared here
#define EACH_VECTOR(i, set)            \
  for (vector_set rest = (set); rest;) \
    for (ptrdiff_t i = first_column(rest), stop = take_run(&rest); i != stop; i += LANES)
// NOLINTEND(bugprone-macro-parentheses)

/* The vectors in which some lane has a property, and those in which the last one has. */
typedef struct {
  vector_set any_lane, last_lane;
} marks;

INLINE void mark(marks *m, ptrdiff_t i, unsigned lanes) {
  if (!RARELY(lanes)) return;
  m->any_lane |= just(i);
  if (lanes >> (LANES - 1U)) m->last_lane |= just(i);
}

#endif
