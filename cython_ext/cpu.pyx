"""Which instruction sets this processor and operating system can run."""

cdef extern from *:
    """
    #if defined(__x86_64__)
    #define HAS_BASELINE __builtin_cpu_supports("sse4.2")
    #define HAS_AVX2 __builtin_cpu_supports("avx2")
    #define HAS_AVX512 (__builtin_cpu_supports("avx512bw") && __builtin_cpu_supports("avx512dq"))
    #else
    #define HAS_BASELINE 1
    #define HAS_AVX2 0
    #define HAS_AVX512 0
    #endif
    """
    const bint HAS_BASELINE
    const bint HAS_AVX2
    const bint HAS_AVX512


def supported():
    """Name them, slowest first."""
    flags = {"baseline": HAS_BASELINE, "avx2": HAS_AVX2, "avx512": HAS_AVX512}
    return tuple([name for name, present in flags.items() if present])
