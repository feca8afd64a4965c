/* A polynomial of fourth order for each component in one old cell.
 *
 * The cell's eight points and its average give parabolas, which are of third order. Each edge adds
 * a cubic term from the next midpoints along its line. So neighbours agree on their common edge,
 * and the mean is the cell's average. Positions run from -1/2 to 1/2 across the cell. */
#ifndef AF_REGRID_CUBIC_H
#define AF_REGRID_CUBIC_H

#include "regrid/window.h"

/* The shapes along one direction, at a point or as their mean over a part of the cell. */
typedef struct {
  double parabolas[3]; /* of the near edge, the middle and the far edge */
  double cubic;        /* zero at all three */
  double lines[2];     /* of the near and the far edge */
} af_shapes;

af_shapes af_shapes_at(double position);

/* `tilt` weights the mean by the radius, as the ring's half height over its radius. */
af_shapes af_shapes_over(double from, double to, double tilt);

typedef struct {
  double values[3][3]; /* by y and x, with the average in the middle */
  double centre;       /* the value there, less the average */
  /* For the edges along each direction, near and far: the cubic term, and by how much a smooth
   * extremum may pass the edge's values. Both are 0 at a jump. */
  double cubics[2][2], slacks[2][2];
} af_cubic;

typedef struct {
  int cell[2];
  double tilt;
  af_cubic of[AF_MAX_COMPONENTS];
} af_element;

void af_element_build(const af_window *window, int i, int j, af_element *element);

/* The polynomial less `reference`, for the shapes in x and y. */
double af_cubic_above(const af_cubic *cubic, const af_shapes shapes[2], double reference);

#endif
