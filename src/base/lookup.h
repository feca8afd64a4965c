/* A function given by a table: straight lines between its rows, and the end values beyond them. */
#ifndef AF_BASE_LOOKUP_H
#define AF_BASE_LOOKUP_H

#include "base/hash.h"

typedef struct {
  double argument, value;
  double slope; /* to the next row; 0 in the last */
} af_lookup_row;

/* At least two rows, whose arguments rise, and after them one whose argument is infinite.
 *
 * The range of the arguments is cut into buckets, of equal width or about equal ratio, and each
 * knows the row that a search may start from. */
typedef struct {
  int count;
  af_lookup_row *rows;
  int *starts;
  double scale;   /* buckets for each unit of the argument, or 0 if they go by its bits, */
  unsigned shift; /* of which they then ignore so many */
} af_lookup;

/* For an argument within the range. */
static inline uint64_t af_bucket_of(const af_lookup *table, double argument) {
  const double lowest = table->rows->argument;
  if (table->scale == 0) return (af_bits(argument) - af_bits(lowest)) >> table->shift;
  return (uint64_t)(int)((argument - lowest) * table->scale);
}

/* The last row whose argument is not above that one. */
static inline const af_lookup_row *af_row_before(const af_lookup *table, double argument) {
  const af_lookup_row *row = table->rows + table->starts[af_bucket_of(table, argument)];
  row += row[1].argument <= argument; /* mostly the last step, and it needs no branch */
  while (__builtin_expect(row[1].argument <= argument, 0))
    row++;
  return row;
}

static inline double af_look_up(const af_lookup *table, double argument) {
  const double lowest = table->rows[0].argument;
  const double highest = table->rows[table->count - 1].argument;
  if (argument != argument) return argument;
  argument = argument < lowest ? lowest : argument > highest ? highest : argument;
  const af_lookup_row *row = af_row_before(table, argument);
  return row->value + row->slope * (argument - row->argument);
}

#endif
