/* Which way round an array of initial.file lies, by the names of its dimensions and by its
 * coordinates. One that says nothing is indexed [j, i]. */
#ifndef AF_IO_ARRAY_AXES_H
#define AF_IO_ARRAY_AXES_H

#include "case/case.h"
#include "io/array_view.h"

typedef struct {
  const af_case *c;
  hid_t file;
  const char *beside[2];  /* the file's x and y, for an array that has no scales; or NULL */
  bool may_lie_elsewhere; /* its coordinates need not be the grid's */
  af_warnings *warnings;
} af_surroundings;

/* Refuses an array that does not fit the grid. */
af_status af_find_view(const af_surroundings *around, hid_t dataset, const char *name,
                       af_array_view *view, af_error *error);

#endif
