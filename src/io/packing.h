/* What the attributes of a user's array say of its numbers, by the conventions of netCDF and CF. */
#ifndef AF_IO_PACKING_H
#define AF_IO_PACKING_H

#include "io/hdf5_access.h"

enum { AF_MAX_MISSING_MARKS = 8 };

typedef struct {
  double scale, offset;
  double wrap;     /* what a negative integer lacks, if the array is _Unsigned */
  double valid[2]; /* like the marks, as stored */
  int marks;
  double missing[AF_MAX_MISSING_MARKS];
  bool is_single; /* of less than double precision */
} af_packing;

/* Returns the name of an attribute that cannot be honoured, or NULL. */
const char *af_find_packing(hid_t dataset, af_packing *packing);

/* In place. A missing value becomes NaN. */
void af_unpack(const af_packing *packing, size_t count, double *values);

#endif
