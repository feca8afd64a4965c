/* The formulas of a finished case, at a place. */
#include <string.h>

#include "case/jumps.h"
#include "case/keys.h"
#include "case/potential.h"

static bool uses(const af_formula *formula, af_sight variables) {
  return formula && af_formula_uses(formula) & variables;
}

static af_formula *state_formula(const af_case *c, af_state_source source, int k) {
  af_formula *const *slots = c->formulas->slots;
  af_formula *own = slots[af_state_slot(source, k)];
  return own || source != AF_STATE_INFLOW ? own : slots[af_state_slot(AF_STATE_INITIAL, k)];
}

/* A uniform field exerts no force, but it changes the error that a background must cancel. */
static af_formula *uniform_field(const af_case *c, int k) {
  af_formula *initial = c->formulas->slots[af_state_slot(AF_STATE_INITIAL, k)];
  return af_is_in_field(c->equation, k) && !uses(initial, ~AF_SEES(GAMMA)) ? initial : NULL;
}

static af_formula *formula_for(const af_case *c, af_state_source source, int k) {
  af_formula *own = state_formula(c, source, k);
  return own || source != AF_STATE_BACKGROUND ? own : uniform_field(c, k);
}

bool af_case_formula_varies_in_space(const af_case *c, af_state_source source, int component) {
  return uses(formula_for(c, source, component), ~AF_SEES(GAMMA));
}

double af_case_formula(const af_case *c, af_state_source source, int component,
                       const af_place *place) {
  af_formula *formula = formula_for(c, source, component);
  af_move_to(c, place);
  return formula ? af_formula_value(formula) : 0;
}

bool af_bundle_states(af_case *c) {
  for (int source = 0; source < AF_STATE_SOURCES; source++) {
    af_formula *members[AF_MAX_COMPONENTS] = {0};
    for (int k = 0; k < c->components; k++)
      members[k] = formula_for(c, source, k);
    c->formulas->states[source] = af_bundle_create(members, c->components);
    if (!c->formulas->states[source]) return false;
    if (!af_jumps_create(c, members, &c->formulas->jumps[source])) return false;
  }
  return true;
}

bool af_case_has_state(const af_case *c, af_state_source source, int component) {
  return state_formula(c, source, component) != NULL;
}

void af_case_state(const af_case *c, af_state_source source, const af_place *place,
                   double primitive[AF_MAX_COMPONENTS]) {
  af_move_to(c, place);
  memcpy(primitive, af_bundle_values(c->formulas->states[source]), sizeof(double) * c->components);
  if (c->equation->field) af_add_curl(c, source, place, primitive + c->equation->field->first);
}

bool af_case_state_varies_in_time(const af_case *c, af_state_source source) {
  bool varies = af_potential_varies_in_time(c, source);
  for (int k = 0; k < c->components; k++)
    varies |= uses(state_formula(c, source, k), AF_SEES(T));
  return varies && (source != AF_STATE_INFLOW || af_case_has_side(c, AF_INFLOW) ||
                    af_case_has_side(c, AF_RESERVOIR) || af_case_has_side(c, AF_EXIT));
}

bool af_case_side_may_be(const af_case *c, af_side side, af_boundary_kind kind) {
  const af_formula *formula = c->formulas->slots[AF_SLOT_SIDE + side];
  return formula ? uses(formula, AF_SEES(BOUNDARY) << kind) : c->formulas->sides[side] == kind;
}

bool af_case_has_side(const af_case *c, af_boundary_kind kind) {
  bool found = false;
  for (af_side side = 0; side < af_side_count(c); side++)
    found |= af_case_side_may_be(c, side, kind);
  return found;
}

int af_case_boundary(const af_case *c, af_side side, const af_place *place) {
  af_formula *formula = c->formulas->slots[AF_SLOT_SIDE + side];
  if (!formula) return (int)c->formulas->sides[side];
  af_move_to(c, place);
  const double code = af_formula_value(formula);
  for (int kind = 0; kind < AF_BOUNDARY_KINDS; kind++) {
    if (code == af_boundary_code(kind) && af_case_side_may_be(c, side, kind)) return kind;
  }
  return -1;
}

bool af_case_boundary_varies_in_time(const af_case *c, af_side side) {
  return uses(c->formulas->slots[AF_SLOT_SIDE + side], AF_SEES(T));
}

bool af_case_boundary_varies_in_space(const af_case *c, af_side side) {
  if (c->curved) return true; /* it may meet itself, or an axis */
  const af_sight constant = (AF_SEES(X) | AF_SEES(DX)) << side / 2 | AF_SEES(GAMMA);
  return uses(c->formulas->slots[AF_SLOT_SIDE + side], AF_SEES_PLACE & ~constant);
}

bool af_case_has_formula(const af_case *c, af_place_formula formula) {
  return c->formulas->slots[AF_SLOT_PLACE + formula] != NULL;
}

bool af_case_formula_varies(const af_case *c, af_place_formula formula) {
  return uses(c->formulas->slots[AF_SLOT_PLACE + formula], ~AF_SEES(GAMMA));
}

bool af_case_plenums_vary_in_time(const af_case *c) {
  bool varies = false;
  for (int n = AF_FORMULA_RESERVOIR; n <= AF_FORMULA_EXIT; n++)
    varies |= uses(c->formulas->slots[AF_SLOT_PLACE + n], AF_SEES(T));
  return varies;
}

double af_case_value(const af_case *c, af_place_formula formula, const af_place *place) {
  af_move_to(c, place);
  return af_formula_value(c->formulas->slots[AF_SLOT_PLACE + formula]);
}

double af_case_source(const af_case *c, int component, const af_place *place,
                      const double *primitive) {
  af_formula *formula = c->formulas->slots[AF_SLOT_SOURCE + component];
  const af_equation *equation = c->equation;
  double *seen = c->formulas->scope.variables + AF_BUILT_INS; /* in the order of af_name_state */
  for (int k = 0; k < c->components; k++)
    seen[k + (k >= equation->components)] = primitive[k];
  seen[equation->components] = primitive[equation->support] / primitive[equation->carrier];
  af_move_to(c, place);
  return formula ? af_formula_value(formula) : 0;
}

double af_case_gravity(const af_case *c, int direction, const af_place *place) {
  return c->has_gravity[direction] ? af_case_value(c, AF_FORMULA_GRAVITY_X + direction, place) : 0;
}

double af_case_map(const af_case *c, int direction, double s) {
  if (!c->stretched[direction]) return s;
  c->formulas->scope.variables[AF_SEES_S] = s;
  return af_formula_value(c->formulas->slots[AF_SLOT_MAP + direction]);
}

double af_case_flux(const af_case *c, int direction, double value) {
  c->formulas->scope.variables[AF_SEES_U] = value;
  return af_formula_value(c->formulas->slots[AF_SLOT_FLUX + direction]);
}
