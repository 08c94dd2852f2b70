/* The choice of vector code at run time, because a cluster mixes processors. Every path gives the same bits.
 */
#ifndef IW_CORE_CPU_H
#define IW_CORE_CPU_H

#include <stddef.h>

/* Arm's two levels share the numbers of x86's. All its compiled code may use NEON, so only the kernels that
 * are written with intrinsics ask for the level there. */
typedef enum {
    IW_VECTORS_PORTABLE,
    IW_VECTORS_AVX2,
    IW_VECTORS_AVX512,
    IW_VECTORS_NEON = IW_VECTORS_AVX2,
    IW_VECTORS_DOTPROD = IW_VECTORS_AVX512
} iw_vectors;

#if defined(__x86_64__)
#define IW_X86 1
#define IW_AVX2 __attribute__((target("avx2,bmi,bmi2,popcnt")))
#define IW_AVX512 \
    __attribute__((target("avx512f,avx512bw,avx512vl,avx512dq,avx512vnni,avx2,bmi,bmi2,popcnt")))
#else
#define IW_X86 0
#endif

#if defined(__aarch64__)
#define IW_NEON 1
#else
#define IW_NEON 0
#endif

/* For a body that is compiled anew inside each of its callers, with that caller's instructions. */
#define IW_INLINE static inline __attribute__((always_inline))

/* Starts fetching bytes that will be needed soon, and need not exist. A block of samples is too large for the
 * cache, and processors foresee its rows poorly. */
IW_INLINE void iw_prefetch(const void *first, size_t bytes) {
    for (size_t at = 0; at < bytes + 63; at += 64) __builtin_prefetch((const char *)first + at);
}

/* The widest that this processor runs, or less if the environment's ISOWAVE_VECTORS says `portable`,
 * `avx2` or `neon`. It reads the environment, so ask once for a brick and not once for a row. */
iw_vectors iw_cpu_vectors(void);

#endif
