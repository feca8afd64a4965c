/* The terms that any equation can have. An equation's kernel_terms.c names its physics and its
 * rules, and includes this. */
#ifndef AF_TERMS_TERMS_H
#define AF_TERMS_TERMS_H

#include "method/rules.h"
#include "sweep/term.h"
#include "terms/rules.h"

#include AF_RULES
#include AF_TERM_RULES

#include "terms/diffusion_fluxes.h"
#include "terms/diffusion_loads.h"
#include "terms/held_walls.h"
#include "terms/inflows.h"
#include "terms/integrals.h"
#include "terms/source.h"
#include "terms/tracer_fluxes.h"
#include "terms/tracer_update.h"

static const term ruler_term = {
    .take_rows = take_ruler_rows, .enter_strip = keep_strip_rulers, .enter_row = keep_row_rulers};

static const term coefficient_term = {.take_rows = take_coefficient_rows,
                                      .enter_layer = advance_coefficient_rows};

static const term diffusion_term = {.take_rows = take_diffusion_rows,
                                    .enter_layer = advance_diffusion_rows,
                                    .load = load_diffused,
                                    .complete = keep_shared_fluxes,
                                    .add_fluxes = add_diffusive_fluxes,
                                    .change = add_diffusive_rates,
                                    .finish = stick_to_walls};

static const term tracer_term = {.take_rows = take_tracer_rows,
                                 .enter_layer = advance_tracer_rows,
                                 .load = load_tracers,
                                 .complete = keep_tracer_centres,
                                 .add_fluxes = keep_tracer_fluxes,
                                 .follow = carry_tracers,
                                 .finish = finish_tracers};

static const term source_term = {.take_rows = take_source_rows,
                                 .enter_layer = advance_source_rows,
                                 .complete = keep_source_rates,
                                 .follow = add_source};

static const term wall_term = {.take_rows = take_wall_rows, .finish = hold_at_walls};

static const term integral_term = {.take_rows = take_integral_rows};

typedef struct {
  struct ruler_rows rulers;
  struct diffusion_rows diffusion;
  struct coefficient_rows coefficients;
  struct tracer_rows tracers;
  struct source_rows source;
  struct wall_rows walls;
  struct integral_rows integrals;
} term_rows;

/* Each term may use what those before it keep. */
static void choose_terms(sweep *s, allotment *room) {
  static term_rows unused; /* takes the pointers while the room is only measured */
  const size_t lines = sizeof(term_rows) / (AF_MAX_LANES * sizeof(double)) + 2;
  void *memory = take_doubles(room, lines * AF_MAX_LANES);
  term_rows *rows = memory ? memory : &unused;
  const af_physics *physics = &s->scheme.physics;
  const bool diffuses = state_diffuses(physics) || tracers_diffuse(physics);
  const bool has_tracers = HAS_TRACERS && physics->tracers > 0;
  bool stretched = false;
  EACH_AXIS(d) stretched |= s->scheme.stretched[d];
  const term **next = s->terms;
  if ((diffuses || has_tracers) && stretched) {
    s->rulers = &rows->rulers;
    *next++ = &ruler_term;
  }
  if (s->scheme.coefficients) {
    s->coefficients = &rows->coefficients;
    *next++ = &coefficient_term;
  }
  if (diffuses) {
    s->diffusion = &rows->diffusion;
    s->early_centres = rows->diffusion.centres;
    *next++ = &diffusion_term;
  }
  if (has_tracers) {
    s->tracers = &rows->tracers;
    *next++ = &tracer_term;
  }
  if (s->scheme.sources) {
    s->source = &rows->source;
    *next++ = &source_term;
  }
  if (s->scheme.walls) {
    s->held_walls = &rows->walls;
    *next++ = &wall_term;
  }
  if (s->scheme.integral_count > 0) {
    s->integrals = &rows->integrals;
    *next = &integral_term;
  }
  RUN_TERMS(s, take_rows, s, room);
}

const term_set AF_AT_THIS_WIDTH(AF_TERMS) = {choose_terms, keep_side_values, integrate_block,
                                             formula_diffusivity};

#endif
