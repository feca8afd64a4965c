/* How two cases differ in what gives the numbers of a state their meaning. */
#ifndef AF_CASE_DIFFERENCES_H
#define AF_CASE_DIFFERENCES_H

#include "case/case.h"

/* Such as: problem.gamma was 1.4 and is 2. Empty if they do not. */
typedef struct {
  char text[1024];
} af_differences;

/* The two have the same numbers of cells. The positions of curved grids are not compared. */
af_differences af_differences_of(const af_case *was, const af_case *is);

/* By its path. */
bool af_has_other_grid_file(const af_case *was, const af_case *is);

#endif
