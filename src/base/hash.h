/* Numbers as bits, and a hash of them. */
#ifndef AF_BASE_HASH_H
#define AF_BASE_HASH_H

#include <stdint.h>
#include <string.h>

/* The output function of the SplitMix64 generator (Steele, Lea and Flood), which is one to one. */
static inline uint64_t af_checksum_term(uint64_t index, uint64_t word) {
  uint64_t z = word + (index + 1) * 0x9e3779b97f4a7c15U;
  z = (z ^ (z >> 30U)) * 0xbf58476d1ce4e5b9U;
  z = (z ^ (z >> 27U)) * 0x94d049bb133111ebU;
  return z ^ (z >> 31U);
}

static inline uint64_t af_bits(double value) {
  uint64_t bits = 0;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

#endif
