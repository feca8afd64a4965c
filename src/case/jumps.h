/* Where the formulas of a state may jump: at their comparisons and their roundings. */
#ifndef AF_CASE_JUMPS_H
#define AF_CASE_JUMPS_H

#include "case/case.h"
#include "case/formula.h"

/* A cell, or a part of one. Its formulas see the sizes of the whole cell. */
typedef struct {
  af_place centre;
  double sides[AF_AXES]; /* as shares of the cell's */
} af_part;

static inline af_part af_whole_cell(const af_place *centre) {
  return (af_part){*centre, {1, 1, 1}};
}

/* A part has three Gauss points along each axis, this share of its side apart, with x fastest. */
#define AF_GAUSS_OFFSET 0.3872983346207417 /* sqrt(3 / 5) / 2 */
#define AF_GAUSS_OUTER_WEIGHT (5.0 / 18)
#define AF_GAUSS_INNER_WEIGHT (8.0 / 18)
enum { AF_MAX_GAUSS_POINTS = 27 };

static inline int af_gauss_count(int dimensions) {
  return dimensions == 3 ? 27 : 9;
}

/* From one point's number to that of the next along d. */
static inline int af_gauss_step(int d) {
  return d == AF_X ? 1 : d == AF_Y ? 3 : 9;
}

/* Of the first, second or third point along d. */
static inline double af_gauss_position(const af_part *part, int d, int which) {
  return part->centre.at[d] +
         (which - 1) * (AF_GAUSS_OFFSET * (part->sides[d] * part->centre.size[d]));
}

static inline af_place af_gauss_point(int dimensions, const af_part *part, int n) {
  af_place place = part->centre;
  place.at[AF_X] = af_gauss_position(part, AF_X, n % 3);
  place.at[AF_Y] = af_gauss_position(part, AF_Y, n / 3 % 3);
  if (dimensions == 3) place.at[AF_Z] = af_gauss_position(part, AF_Z, n / 9);
  return place;
}

typedef struct af_jumps af_jumps;

/* Of a formula or NULL for each component. Returns false if memory ran out; destroy it either way.
 */
bool af_jumps_create(const af_case *c, af_formula *const *formulas, af_jumps **created);
void af_jumps_destroy(af_jumps *jumps);

/* Whether a section's formulas hold any such test. */
bool af_case_has_jumps(const af_case *c, af_state_source source);

/* A bit for each axis along which those for the first `components` may jump in a part. */
unsigned af_case_jump_axes(const af_case *c, af_state_source source, int components,
                           const af_part *part);

/* For each Gauss point of a part, the first one that surely has the same state: itself, unless the
 * formulas are constant between their jumps. Returns how many points need a look: all, or if the
 * state is surely uniform 1, and then it sets no twins. */
int af_case_find_twins(const af_case *c, af_state_source source, const af_part *part,
                       int twins[AF_MAX_GAUSS_POINTS]);

#endif
