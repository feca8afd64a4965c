/* Time stepping of one case: the stages, the step size and repeated steps. It touches no files.
 * Every call that returns a status is collective and returns the same on all ranks. */
#ifndef AF_STEP_STEPPER_H
#define AF_STEP_STEPPER_H

#include "case/columns.h"
#include "grid/halo.h"
#include "grid/ranges.h"

/* Of the whole grid without its solids, after a step or af_stepper_start. */
typedef struct {
  double step_size;
  double totals[AF_MAX_COMPONENTS]; /* volume integrals of the conserved variables */
  double minimum[2], maximum[2];    /* of the watched variables; averages and points together */
  double residual;      /* largest relative change of an average, scaled to a full step */
  bool is_steady;       /* by time.steady_tolerance; known only after a step */
  bool has_stalled;     /* it flickers about a mean that no longer changes */
  double limited_share; /* of fluxes and point values that a bound changed in the last stage */
  double driving_power; /* as the last kick has delivered it */
  double field_content, field_error; /* if the equation has an af_field */
  double force[AF_AXES]; /* on the solids: its mean over the step, or before any step its value */
  double flows[AF_MAX_FLOWS]; /* likewise, as af_flow_number has them */
  double integrals[AF_MAX_INTEGRALS];
  double probes[AF_MAX_PROBES][AF_MAX_COMPONENTS]; /* primitive variables */
  int stop_request;                                /* the largest that any rank passed in */
} af_diagnostics;

/* Seconds spent by this rank. */
typedef struct {
  double kernel, exchange, boundary, reduction;
} af_timers;

/* With the state, all that a run needs to go on. */
typedef struct {
  double time;
  int64_t step, repeated_steps;
  af_ranges ranges; /* of the initial data and of all inflow so far */
  double added;     /* by positivity, to the total of a field's partner */
} af_clock;

typedef struct {
  const af_case *c;
  af_grid *grid;
  af_simd simd; /* the one in use, never AF_SIMD_AUTO */
  af_clock clock;
  double *state;   /* in grid->layout; ghosts are valid between steps. A step moves the pointer */
  double *scratch; /* as long as the state; see af_stepper_lend_scratch */
  double *blends;  /* of the last stage, in blend_layout; NULL unless output.limiters is set */
  af_layout blend_layout;
  /* NULL, or on the way to a steady state two more: one that follows it from behind, and that one
   * as it was at the last milestone. */
  double *lagged;
  bool has_lag; /* that was loaded with the state */
  af_diagnostics diagnostics;
  double overflow[AF_MAX_TRACERS]; /* as af_findings has it, of all steps since this start */
  bool burns_in_a_jump;            /* likewise */
  af_timers timers;
  af_warnings warnings; /* the same on all ranks */
  bool is_trial;        /* it will take no step, so its field need not lose its divergence */
  struct af_workspace *workspace;
} af_stepper;

/* Makes the grid and the arrays. `comm` and `c` must outlive the stepper. */
af_status af_stepper_create(MPI_Comm comm, const af_case *c, af_stepper **created, af_error *error);
void af_stepper_destroy(af_stepper *stepper);

/* The scratch array, for any use until the next step. That step then copies uniform gas to it anew.
 */
double *af_stepper_lend_scratch(const af_stepper *stepper);

/* There are three ways, besides regrid.h, to get a state; call af_stepper_start after any of them:
 *   - af_stepper_set_initial evaluates the formulas;
 *   - write the block's averages, then call af_stepper_derive_points, with a bit for each
 *     tracer among them; the others come from their formulas;
 *   - write every kind of unknown (af_grid_extent) and the clock.
 * The first two refuse inadmissible data, with its coordinates. */
af_status af_stepper_set_initial(af_stepper *stepper, af_error *error);
af_status af_stepper_derive_points(af_stepper *stepper, unsigned given_tracers, af_error *error);
af_status af_stepper_start(af_stepper *stepper, af_error *error);

/* That also starts the lagged state anew, as this does, unless it has_lag. */
void af_stepper_forget_lag(af_stepper *stepper);

/* Whether this is one of the steps after which a run that seeks a steady state may stall. */
bool af_is_at_milestone(const af_stepper *stepper);

/* For a whole state whose field has some divergence, before af_stepper_start. Takes that out, and
 * keeps the totals. */
typedef struct {
  double of_field;   /* the largest change in an average, over the largest value */
  double of_support; /* the relative change in each average's pressure */
} af_fitting;
af_status af_stepper_fit_field(af_stepper *stepper, af_fitting *changes, af_error *error);

/* What this rank sends in a step. */
af_traffic af_stepper_traffic(const af_stepper *stepper);

/* Collective. Adds to the warnings what is doubtful in how the case has come out on this grid. */
void af_stepper_find_warnings(af_stepper *stepper);
/* Collective. The part of those that is about a field, which is worth asking again at the end. */
void af_stepper_find_field_warnings(const af_stepper *stepper, af_warnings *warnings);
/* Collective. Of exits that a supersonic stream ignores, though a real one could not. */
void af_stepper_find_exit_warnings(const af_stepper *stepper, af_warnings *warnings);

/* Lets the caller change the state's unknowns of a kind, between steps. */
af_status af_stepper_open_state(af_stepper *stepper, af_kind kind, af_error *error);

/* Takes up those changes, if there are any. If they leave an inadmissible state, it refuses and
 * undoes them. */
af_status af_stepper_close_state(af_stepper *stepper, af_error *error);

/* One step towards `target`, which is later than the clock. Steps land on it exactly, and the
 * last two share what is left, so that none is a sliver. After AF_FAILED the state, the clock and
 * the diagnostics are those of the last good step. */
af_status af_stepper_step(af_stepper *stepper, double target, int stop_request, af_error *error);

/* Norms of the error of the conserved averages against [exact]; l1 and l2 are volume means. */
typedef struct {
  double l1[AF_MAX_COMPONENTS], l2[AF_MAX_COMPONENTS], linf[AF_MAX_COMPONENTS];
} af_norms;

/* Collective. Only if the case has [exact]. */
af_norms af_stepper_error_norms(const af_stepper *stepper);

#endif
