/* The part of a field that a case gives as the curl of a potential. */
#include "case/potential.h"

#include "case/keys.h"

#define POTENTIAL_STEP 0x1p-4 /* in cells */

static af_formula *const *formulas_of(const af_case *c, af_state_source source) {
  return c->formulas->slots + AF_POTENTIAL_SLOT(source, AF_X);
}

bool af_case_has_potential(const af_case *c, af_state_source source, int d) {
  return formulas_of(c, source)[d] || (d == AF_Z && formulas_of(c, source)[AF_PLAIN_POTENTIAL]);
}

bool af_has_any_potential(const af_case *c, af_state_source source) {
  return af_case_has_potential(c, source, AF_X) || af_case_has_potential(c, source, AF_Y) ||
         af_case_has_potential(c, source, AF_Z);
}

double af_case_potential(const af_case *c, af_state_source source, int d, const af_place *place) {
  af_formula *const *formulas = formulas_of(c, source);
  af_move_to(c, place);
  const double value = formulas[d] ? af_formula_value(formulas[d]) : 0;
  af_formula *plain = d == AF_Z ? formulas[AF_PLAIN_POTENTIAL] : NULL;
  return plain ? value + af_formula_value(plain) : value;
}

/* An inflow that gives none has the initial one, in the components that it does not give. */
static af_state_source potential_for(const af_case *c, af_state_source source, int d) {
  const bool inherits = source == AF_STATE_INFLOW && !af_has_any_potential(c, source) &&
                        !c->formulas->slots[af_state_slot(source, c->equation->field->first + d)];
  return inherits ? AF_STATE_INITIAL : source;
}

/* Of component e along d, by a central difference of fourth order over a small part of the cell. */
static double slope_of(const af_case *c, af_state_source source, int e, const af_place *place,
                       int d) {
  if (d >= c->dimensions || !af_case_has_potential(c, source, e)) return 0;
  const double step = POTENTIAL_STEP * place->size[d];
  double values[4];
  for (int n = 0; n < 4; n++) {
    af_place beside = *place;
    beside.at[d] += (n < 2 ? n - 2 : n - 1) * step;
    values[n] = af_case_potential(c, source, e, &beside);
  }
  return (8 * (values[2] - values[1]) - (values[3] - values[0])) / (12 * step);
}

void af_add_curl(const af_case *c, af_state_source source, const af_place *place, double field[3]) {
  for (int d = 0; d < c->dimensions; d++) {
    const af_state_source giver = potential_for(c, source, d);
    if (!af_has_any_potential(c, giver)) continue;
    const int next = (d + 1) % AF_AXES;
    const int last = (d + 2) % AF_AXES;
    double curl = slope_of(c, giver, last, place, next) - slope_of(c, giver, next, place, last);
    if (c->geometry == AF_AXISYMMETRIC && d == AF_X) {
      const double radius = place->at[AF_Y];
      curl += radius == 0 ? curl : af_case_potential(c, giver, AF_Z, place) / radius;
    }
    field[d] += curl;
  }
}

bool af_potential_varies_in_time(const af_case *c, af_state_source source) {
  bool varies = false;
  for (int d = 0; c->equation->field && d < c->dimensions; d++) {
    af_formula *const *formulas = formulas_of(c, potential_for(c, source, d));
    for (int n = 0; n <= AF_PLAIN_POTENTIAL; n++)
      varies |= formulas[n] && af_formula_uses(formulas[n]) & AF_SEES(T);
  }
  return varies;
}
