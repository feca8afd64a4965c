/* New unknowns from the polynomials of an old cell: positive, within the ranges, and with no new
 * extremum but a smooth one. */
#ifndef AF_REGRID_LIMITING_H
#define AF_REGRID_LIMITING_H

#include "grid/ranges.h"
#include "regrid/cubic.h"

/* Of each component, the share of its departure from the average that the parts of a cell keep.
 * One share for all parts leaves the cell's mean as it is. */
typedef struct {
  double of[AF_MAX_COMPONENTS];
} af_shares;

/* The parts of a cell, as shapes along each axis. In 2D there is one part along z. */
typedef struct {
  int count[AF_AXES];
  const af_shapes *shapes[AF_AXES];
} af_parts;

af_shares af_shares_of(const af_physics *physics, const af_ranges *ranges,
                       const af_element *element, const af_parts *parts);

void af_part_mean(const af_physics *physics, const af_groups *groups, const af_element *element,
                  const af_shapes shapes[AF_AXES], const double *shares, double *values);

/* On a face or an edge of the cell, it depends on the lines of the edges there alone. */
void af_point_value(const af_physics *physics, const af_ranges *ranges, const af_element *element,
                    const double position[AF_AXES], double *values);

#endif
