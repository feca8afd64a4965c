#include "step/tally.h"

#include <stddef.h>
#include <string.h>

/* MPI fixes this signature. NOLINTNEXTLINE(readability-non-const-parameter) */
static void combine(void *incoming, void *accumulated, int *count, MPI_Datatype *type) {
  int bytes = 0;
  MPI_Type_size(*type, &bytes);
  const size_t length = (size_t)bytes / sizeof(double);
  const size_t maxima = offsetof(af_tally, summed) / sizeof(double);
  const double *from = incoming;
  double *to = accumulated;
  for (int item = 0; item < *count; item++, from += length, to += length) {
    for (size_t n = 0; n < maxima; n++)
      to[n] = from[n] > to[n] ? from[n] : to[n];
    for (size_t n = maxima; n < length; n++)
      to[n] += from[n];
  }
}

af_tally_reduction af_tally_reduction_create(const af_case *c) {
  af_tally_reduction reduction = {.sums = af_sum_count(c), .probes = c->probe_count};
  const size_t bytes = offsetof(af_tally, summed.exact) + reduction.sums * sizeof(af_packed_sum);
  MPI_Type_contiguous((int)(bytes / sizeof(double)) + reduction.probes * AF_MAX_COMPONENTS,
                      MPI_DOUBLE, &reduction.type);
  MPI_Type_commit(&reduction.type);
  MPI_Op_create(combine, 1, &reduction.operation);
  return reduction;
}

void af_tally_reduction_destroy(af_tally_reduction *reduction) {
  MPI_Op_free(&reduction->operation);
  MPI_Type_free(&reduction->type);
}

void af_tally_reduce(const af_tally_reduction *reduction, MPI_Comm comm, af_tally *tally) {
  /* The probes travel right behind the sums that are in use. */
  char *behind =
      (char *)tally + offsetof(af_tally, summed.exact) + reduction->sums * sizeof(af_packed_sum);
  const size_t bytes = reduction->probes * sizeof *tally->summed.probes;
  memmove(behind, tally->summed.probes, bytes);
  MPI_Allreduce(MPI_IN_PLACE, tally, 1, reduction->type, reduction->operation, comm);
  memmove(tally->summed.probes, behind, bytes);
}
