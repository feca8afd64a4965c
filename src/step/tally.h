/* All that the ranks tell each other after a step, in one reduction. */
#ifndef AF_STEP_TALLY_H
#define AF_STEP_TALLY_H

#include <mpi.h>

#include "base/exact_sum.h"
#include "case/columns.h"
#include "grid/divergence.h"

/* The integrals, the force on the solids along each axis, what positivity has added, and the flows
 * through the sides. */
enum { AF_MAX_SUMS = AF_MAX_INTEGRALS + AF_AXES + 1 + AF_MAX_FLOWS };

static inline int af_added_sum(const af_case *c) {
  return c->integral_count + c->dimensions * c->has_solid;
}

static inline int af_first_flow(const af_case *c) {
  return af_added_sum(c) + (c->equation->field != NULL);
}

static inline int af_sum_count(const af_case *c) {
  return af_first_flow(c) + af_flow_count(c);
}

/* Decisions rest on the maxima alone, which are exact whatever the order of the ranks. */
typedef struct {
  struct {
    double trouble; /* 0 for none; larger for one that came earlier in the step */
    double tracer_strays, burns_in_a_jump, stop_request;
    double overflow[AF_MAX_TRACERS];
    double rate, inflow_rate;
    double residual;
    double minus_minimum[2], maximum[2];
  } largest;
  struct {
    double totals[AF_MAX_COMPONENTS];
    double limited, work;
    af_field_sums field;
    af_packed_sum exact[AF_MAX_SUMS]; /* of these two, only what is in use is sent */
    double probes[AF_MAX_PROBES][AF_MAX_COMPONENTS];
  } summed;
} af_tally;

typedef struct {
  MPI_Datatype type;
  MPI_Op operation;
  int sums, probes;
} af_tally_reduction;

af_tally_reduction af_tally_reduction_create(const af_case *c);
void af_tally_reduction_destroy(af_tally_reduction *reduction);

/* Collective. */
void af_tally_reduce(const af_tally_reduction *reduction, MPI_Comm comm, af_tally *tally);

#endif
