/* How an array in a user's file lies over the grid, and reading it that way. */
#ifndef AF_IO_ARRAY_VIEW_H
#define AF_IO_ARRAY_VIEW_H

#include "io/hdf5_access.h"

typedef struct {
  int along[2]; /* the array's dimension along x and y, or -1. Any others have the length 1. */
  bool reversed[2];
} af_array_view;

/* As af_hdf5_read, so the values come indexed [j, i] with both coordinates rising. */
bool af_view_read(hid_t dataset, const af_array_view *view, const af_patch *patch, double *values);

#endif
