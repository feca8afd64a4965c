/* The state of a case: the constants of its equation, and the names of its components. */
#include <math.h>
#include <string.h>

#include "case/case.h"

af_physics af_case_physics(const af_case *c) {
  return (af_physics){.equation = c->equation,
                      .law = c->equation->law,
                      .gamma = c->gamma,
                      .speed = {c->speed[AF_X], c->speed[AF_Y], c->speed[AF_Z]},
                      .bounds = {INFINITY, -INFINITY},
                      .span = {INFINITY, -INFINITY},
                      .tracers = c->tracers,
                      .isothermal = c->isothermal,
                      .viscosity = c->viscosity,
                      .conductivity = c->conductivity,
                      .resistivity = c->resistivity,
                      .diffusivity = c->diffusivity,
                      .floor_kind = c->floor_kind,
                      .floor = c->floor,
                      .rate_rule = c->cfl > 0 ? AF_RATE_FASTEST : AF_RATE_COMBINED};
}

const char *af_conserved_name(const af_case *c, int component) {
  const int tracer = component - c->equation->components;
  return tracer < 0 ? c->equation->variables[component].conserved : c->tracer_names[tracer];
}

const char *af_primitive_name(const af_case *c, int component) {
  if (component < c->equation->components) return c->equation->variables[component].primitive;
  return af_conserved_name(c, component) + strlen(AF_TRACER_PREFIX);
}

const char *af_source_name(const af_case *c, int component) {
  if (component < c->equation->components) return c->equation->variables[component].source;
  return af_primitive_name(c, component);
}

const char *const af_coefficient_names[AF_COEFFICIENTS] = {"viscosity", "conductivity",
                                                           "resistivity"};
