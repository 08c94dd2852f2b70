#include "core/cpu.h"

#include <stdlib.h>
#include <string.h>

#if IW_NEON && defined(__linux__)
#include <sys/auxv.h>
#endif

static iw_vectors widest(void) {
#if IW_X86
    if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("bmi2")) return IW_VECTORS_PORTABLE;
    if (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512vl") &&
        __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vnni"))
        return IW_VECTORS_AVX512;
    return IW_VECTORS_AVX2;
#elif defined(__ARM_FEATURE_DOTPROD)
    return IW_VECTORS_DOTPROD;
#elif IW_NEON && defined(__linux__)
    return getauxval(AT_HWCAP) & HWCAP_ASIMDDP ? IW_VECTORS_DOTPROD : IW_VECTORS_NEON;
#else
    return IW_NEON ? IW_VECTORS_NEON : IW_VECTORS_PORTABLE;
#endif
}

iw_vectors iw_cpu_vectors(void) {
    const iw_vectors vectors = widest();
    const char *limit = getenv("ISOWAVE_VECTORS");
    if (limit && strcmp(limit, "portable") == 0) return IW_VECTORS_PORTABLE;
    if (limit && (strcmp(limit, "avx2") == 0 || strcmp(limit, "neon") == 0) && vectors > IW_VECTORS_AVX2)
        return IW_VECTORS_AVX2;
    return vectors;
}
