/* The register of kernels, and the choice among them at run time. */
#include "scheme/simd.h"

#include "scheme/stage.h"

#ifdef __x86_64__
#define DECLARE_KERNELS(name) \
  extern const af_kernel af_##name##_generic, af_##name##_avx2, af_##name##_avx512
#define KERNELS(name)                                                             \
  {                                                                               \
    [AF_SIMD_GENERIC] = &af_##name##_generic, [AF_SIMD_AVX2] = &af_##name##_avx2, \
    [AF_SIMD_AVX512] = &af_##name##_avx512                                        \
  }
#else
#define DECLARE_KERNELS(name) extern const af_kernel af_##name##_generic
#define KERNELS(name) \
  { [AF_SIMD_GENERIC] = &af_##name##_generic }
#endif

DECLARE_KERNELS(euler3);
DECLARE_KERNELS(euler4);
DECLARE_KERNELS(scalar3);
DECLARE_KERNELS(scalar4);

const af_kernel *af_kernel_for(af_equation equation, int order, af_simd simd) {
  static const af_kernel *const kernels[2][2][AF_SIMD_GENERIC + 1] = {
      {KERNELS(euler3), KERNELS(euler4)}, {KERNELS(scalar3), KERNELS(scalar4)}};
  return kernels[equation != AF_EULER][order == 4][simd];
}

bool af_simd_available(af_simd simd) {
#ifdef __x86_64__
  if (simd == AF_SIMD_AVX2) return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (simd == AF_SIMD_AVX512) {
    return __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
           __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
  }
#endif
  return simd == AF_SIMD_AUTO || simd == AF_SIMD_GENERIC;
}

af_simd af_simd_widest(void) {
  if (af_simd_available(AF_SIMD_AVX512)) return AF_SIMD_AVX512;
  return af_simd_available(AF_SIMD_AVX2) ? AF_SIMD_AVX2 : AF_SIMD_GENERIC;
}

const char *af_simd_name(af_simd simd) {
  static const char *const names[] = {[AF_SIMD_AUTO] = "auto",
                                      [AF_SIMD_AVX512] = "avx512",
                                      [AF_SIMD_AVX2] = "avx2",
                                      [AF_SIMD_GENERIC] = "generic"};
  return names[simd];
}
