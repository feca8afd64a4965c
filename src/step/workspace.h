/* What the stepper's own files share. */
#ifndef AF_STEP_WORKSPACE_H
#define AF_STEP_WORKSPACE_H

#include "grid/exchange.h"
#include "grid/flags.h"
#include "step/driving.h"
#include "step/stepper.h"
#include "step/tally.h"

typedef struct {
  bool is_ours;
  af_cell cell;
  double shift[AF_AXES]; /* from its centre, in cells */
} af_probe_site;

/* What a step's stages add up: the force on the solids, and what leaves through the sides. */
typedef struct {
  af_exact_sum solid_forces[AF_AXES], sides[AF_MAX_SIDES][AF_MAX_VARIABLES];
} af_flows;

typedef struct af_workspace {
  af_scheme scheme;
  af_runge_kutta method;
  double courant; /* a full step times the rate */
  af_block_data block;
  const af_kernel *kernel;
  double *kernel_rows;
  double *arrays[2]; /* what the state and the scratch lie in */
  void *tables;
  af_driver *driver;                        /* or NULL */
  bool has_memos;                           /* a stage has filled them */
  double *paces;                            /* or NULL; see af_block */
  af_probe_site probe_sites[AF_MAX_PROBES]; /* on a curved grid */
  double *background, *drift;               /* or NULL; see af_block */
  af_conditions background_sides;           /* with the background in place of any inflow */

  af_conditions conditions[AF_STEP_TIMES]; /* all but the first are empty unless they move */
  int now;                                 /* the conditions at the clock's time */
  bool moving;                             /* they depend on the time */
  bool walls_move;
  bool sides_are_current; /* the block's side fluxes are those of the state, not of a later stage */
  af_skipping skipping;   /* for the next stage, */
  af_box changed;         /* with what af_stage says of this */
  double smallest_size[AF_AXES]; /* of any cell of the whole grid */

  /* NULL, or room for two states: the first is as it was before af_stepper_open_state. */
  double *unwritten;
  bool is_open, points_written;

  af_flows flows;
  af_tally_reduction reduction;
  double rate; /* of the state and its inflow: the largest wave speed over cell size */
} af_workspace;

static inline void af_charge(double *timer, double *since) {
  const double now = MPI_Wtime();
  *timer += now - *since;
  *since = now;
}

/* Gives an isothermal gas its temperature, in the block's own unknowns of a state. */
static inline void af_settle(const af_stepper *stepper, double *state) {
  const af_workspace *w = stepper->workspace;
  if (stepper->c->isothermal) w->kernel->settle(&w->scheme, &w->block.view, state);
}

/* Collective. After the last stage, on the scratch array. `found` then tells of the kicked state,
 * and its work is this rank's part of the power for each unit of the carrier. */
void af_kick(af_stepper *stepper, double dt, bool in_trouble, af_findings *found);

/* After the exchange: the ghosts beyond the domain, and the fluxes through its open sides. */
void af_fill_sides(const af_stepper *stepper, const af_conditions *conditions, double *state);
/* The last part of that, which only a curved grid has: its join and its walls. */
void af_close_curved_sides(const af_stepper *stepper, const af_conditions *conditions,
                           double *state);
/* The first part: what comes before the ghosts that are copies. */
void af_open_sides(const af_stepper *stepper, const af_conditions *conditions, double *state);

/* Not collective. Gives the block's own unknowns of `state` the values of a section's formulas, and
 * refuses inadmissible ones. */
af_status af_sample_block(const af_stepper *stepper, af_state_source source, double *state,
                          af_error *error);

/* Not collective. Refuses an inadmissible unknown of a kind up to `last`, unless it is frozen. */
af_status af_check_unknowns(af_stepper *stepper, af_kind last, const char *subject,
                            af_error *error);

/* Collective. Evaluates [background] and its drift, and refuses one that is not hydrostatic. */
af_status af_start_background(af_stepper *stepper, af_error *error);

/* Collective. After points were interpolated from the averages: takes from them the error that this
 * makes in the background. */
af_status af_correct_points(af_stepper *stepper, af_error *error);

/* Collective. The same for all unknowns of a state from another grid. The scratch array has what
 * that transfer makes of the background. */
af_status af_correct_transfer(af_stepper *stepper, af_error *error);

/* Collective. Between the halves of a stage with a field, whose output is given. */
void af_share_transport(const af_stepper *stepper, double *state);

/* Collective. These make a field free of divergence, if there is one: in a state that was sampled
 * from a section, in one that was interpolated from its averages and their ghosts, and in one that
 * was written up to that kind. */
af_status af_fit_formulas(af_stepper *stepper, af_state_source source, double *state,
                          af_error *error);
af_status af_fit_averages(af_stepper *stepper, af_error *error);
af_status af_fit_written(af_stepper *stepper, double *before, af_kind last_written,
                         af_error *error);

/* Measures the drift anew, if the sides have changed their kinds since. */
void af_follow_sides(af_stepper *stepper);

/* Gives a tally what the kernel found in a state with ghosts, and the probes. Once that is reduced,
 * it can be published as the diagnostics and the rate. */
void af_tally_findings(const af_stepper *stepper, const af_findings *found, const double *state,
                       const af_conditions *conditions, const af_ranges *ranges, af_tally *tally);
void af_publish_tally(af_stepper *stepper, const af_tally *tally);

/* Collective. Finds their cells on a curved grid, and refuses one that lies in none. */
af_status af_locate_probes(const af_stepper *stepper, af_error *error);
/* Adds the probes that lie in this block to a tally. The state needs its ghosts. */
void af_measure_probes(const af_stepper *stepper, const double *state, const af_ranges *ranges,
                       af_tally *tally);

/* Adds the block's part of the integrals of a state with ghosts, and these flows, to a
 * tally. Once that is reduced, they can be published as diagnostics. */
void af_tally_sums(const af_stepper *stepper, const double *state, double time,
                   const af_flows *flows, af_tally *tally);
void af_publish_sums(af_stepper *stepper, const af_tally *tally);

/* Zeroes those that the case wants, and makes a stage add to them. */
void af_clear_flows(const af_case *c, af_flows *flows);
void af_count_flows(const af_case *c, af_flows *flows, af_stage *stage);
/* Collective. The block's part of them in the present state, whose rate on this rank is given. It
 * overwrites the scratch array. */
void af_measure_flows(const af_stepper *stepper, double rate, af_flows *flows);

/* Before a step. Returns whether it has changed the state, whose ghosts are then out of date. */
bool af_damp_swings(const af_stepper *stepper);

/* Collective. Finds whether the run has stalled. */
void af_pass_milestone(af_stepper *stepper);

/* Before a step towards a steady state, at that rate. It overwrites the scratch array. */
void af_set_paces(const af_stepper *stepper, double rate);

/* Gives the scheme these ranges, and flux tables over them. Under a source it also heeds the
 * extremes in the diagnostics. Gives the same status on all ranks. */
af_status af_set_ranges(af_stepper *stepper, const af_ranges *ranges, af_error *error);

/* Collective. Takes up a state that has been changed from outside: its ghosts, its rate and its
 * diagnostics. Refuses one that the kernel finds inadmissible, calling it `subject`. */
af_status af_review_state(af_stepper *stepper, const char *subject, af_error *error);

/* Collective. Right after a step, while the scratch array holds the old state. */
bool af_has_settled(const af_stepper *stepper, double full_step);

/* Words the inadmissible state that a stage found. */
void af_describe_fault(const af_stepper *stepper, const af_findings *found, double time,
                       const char *subject, af_error *error);

/* Collective. Fails, naming the fastest wave in the state and in the inflow at the first `times`
 * of a step's times. */
af_status af_report_collapse(const af_stepper *stepper, int times, double dt, af_error *error);

#endif
