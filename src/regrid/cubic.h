/* A polynomial of fourth order for each component in one old cell.
 *
 * The points on the cell's border and its average give parabolas, which are of third order. Each
 * edge adds a cubic term from the next midpoints along its line. So neighbours agree where they
 * meet, and the mean is the cell's average. Positions run from -1/2 to 1/2 across the cell. */
#ifndef AF_REGRID_CUBIC_H
#define AF_REGRID_CUBIC_H

#include "regrid/tilts.h"

/* The shapes along one direction, at a point or as their mean over a part of the cell. */
typedef struct {
  double parabolas[3]; /* of the near border, the middle and the far border */
  double cubic;        /* zero at all three */
  double lines[2];     /* of the near and the far border */
  double weight;       /* of a part: its mean volume factor, over that of the cell's centre */
} af_shapes;

af_shapes af_shapes_at(double position);

/* The mean is weighted by volume. */
af_shapes af_shapes_over(double from, double to, af_tilt tilt);

enum { AF_LATTICE_POINTS = 27, AF_PARALLEL_EDGES = 4 };

/* A cell's lattice has three places along each axis. They are numbered with x fastest. */
static inline int af_lattice_points(int dimensions) {
  return dimensions == 2 ? 9 : AF_LATTICE_POINTS;
}

/* Along d: 0 on the near border, 1 in the middle and 2 on the far border. */
static inline int af_lattice_place(int point, int d) {
  return (d == AF_X ? point : d == AF_Y ? point / 3 : point / 9) % 3;
}

static inline int af_lattice_point(const int places[AF_AXES]) {
  return places[AF_X] + 3 * places[AF_Y] + 9 * places[AF_Z];
}

static inline int af_lattice_middle(int dimensions) {
  return af_lattice_points(dimensions) / 2;
}

/* The edges along an axis are numbered so that bit n is set on the far border of tangent n. */
static inline int af_parallel_edges(int dimensions) {
  return 1 << (dimensions - 1);
}

typedef struct {
  double values[AF_LATTICE_POINTS]; /* with the average in the middle */
  double centre;                    /* the value there, less the average */
  /* For the edges along each axis: the cubic term, and by how much a smooth extremum may pass the
   * edge's values. Both are 0 at a jump. */
  double cubics[AF_AXES][AF_PARALLEL_EDGES], slacks[AF_AXES][AF_PARALLEL_EDGES];
} af_cubic;

typedef struct {
  int dimensions;
  af_cell cell;
  af_tilt tilts[AF_AXES];
  af_cubic of[AF_MAX_COMPONENTS];
} af_element;

void af_element_build(const af_window *window, af_cell cell, af_element *element);

/* The polynomial of component k less `reference`, for the shapes along each axis. */
double af_cubic_above(const af_element *element, int k, const af_shapes shapes[AF_AXES],
                      double reference);

#endif
