/* A checksum that is a sum of one term for each value, so that it does not depend on which rank
 * holds which value. A change of any one value changes it. */
#ifndef AF_IO_CHECKSUM_H
#define AF_IO_CHECKSUM_H

#include "aflux.h"
#include "base/hash.h"

/* A patch's share of the checksum of its dataset. */
static inline uint64_t af_checksum_patch(const af_patch *patch) {
  uint64_t sum = 0;
  const double *value = patch->values;
  for (int j = 0; j < patch->count[1]; j++) {
    const uint64_t start = (uint64_t)(patch->first[1] + j) * patch->size[0] + patch->first[0];
    for (int i = 0; i < patch->count[0]; i++)
      sum += af_checksum_term(start + i, af_bits(*value++));
  }
  return sum;
}

#endif
