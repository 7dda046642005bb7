/* The hot loops. Each is compiled once for every x86-64 level and picked at run time, so a
 * wheel uses wide instructions where they exist and still runs where they do not. */
#ifndef FFI_LOOPS_H
#define FFI_LOOPS_H

#include <stddef.h>

#if defined(_MSC_VER)
#define BODY static __forceinline
#else
#define BODY static inline __attribute__((always_inline))
#endif

#if defined(__x86_64__) && defined(__GNUC__) && !defined(_WIN32) && !defined(FFI_PLAIN_LOOPS)
#if defined(__clang__)
#define WIDEST "avx512f,avx512vl,fma"
#else
#define WIDEST "avx512f,avx512vl,fma,prefer-vector-width=512"
#endif
#define FFI_DISPATCH
#define PICK(name, parameters, arguments) \
    static inline void name parameters { \
        if (__builtin_cpu_supports("avx512vl") && FFI_WIDTH >= 512) name##_512 arguments; \
        else if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) \
            name##_256 arguments; \
        else name##_body arguments; \
    }
#define DISPATCH(name, parameters, arguments) \
    __attribute__((target(WIDEST))) static void name##_512 parameters { name##_body arguments; } \
    __attribute__((target("avx2,fma"))) \
    static void name##_256 parameters { name##_body arguments; } \
    PICK(name, parameters, arguments)
#else
#define PICK(name, parameters, arguments) \
    static inline void name parameters { name##_body arguments; }
#define DISPATCH PICK
#endif

#ifndef FFI_WIDTH
#define FFI_WIDTH 512 /* 256 tries the narrower loops on a CPU that has both */
#endif

enum { LINE = 8 }; /* doubles in a cache line, and in the widest vector */

/* The next start of a cache line, since a vector that straddles two is read half as fast. */
static inline double *aligned(double *address)
{
    return (double *)(((size_t)address + 63) & ~(size_t)63);
}

/* out += size * values */
BODY void add_scaled_body(double size, const double *__restrict values, ptrdiff_t count,
                          double *__restrict out)
{
    for (ptrdiff_t i = 0; i < count; i++) out[i] += size * values[i];
}
DISPATCH(add_scaled, (double size, const double *values, ptrdiff_t count, double *out),
         (size, values, count, out))

/* *out += a . b, in lanes, since a compiler may not reorder one running sum. */
BODY void add_dot_body(const double *a, const double *b, ptrdiff_t count, double *out)
{
    double lanes[16] = {0}, total = 0;
    ptrdiff_t i = 0;
    for (; i + 16 <= count; i += 16)
        for (int k = 0; k < 16; k++) lanes[k] += a[i + k] * b[i + k];
    for (; i < count; i++) total += a[i] * b[i];
    for (int k = 0; k < 8; k++) lanes[k] += lanes[k + 8];
    for (int k = 0; k < 4; k++) lanes[k] += lanes[k + 4];
    *out += total + (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
}
DISPATCH(add_dot, (const double *a, const double *b, ptrdiff_t count, double *out),
         (a, b, count, out))

enum { LAGS = 32 }; /* sums that stay in registers */

/* out[lag] += the sum of model[t] * record[lag + t * step], for `lags` rounded up to LAGS. */
BODY void correlate_body(const double *record, ptrdiff_t step, const double *model,
                         ptrdiff_t count, ptrdiff_t lags, double *__restrict out)
{
    for (ptrdiff_t lag = 0; lag < lags; lag += LAGS) {
        double sums[LAGS] = {0};
        const double *from = record + lag;
        for (ptrdiff_t t = 0; t < count; t++, from += step)
            for (int i = 0; i < LAGS; i++) sums[i] += model[t] * from[i];
        for (int i = 0; i < LAGS; i++) out[lag + i] += sums[i];
    }
}
DISPATCH(correlate,
         (const double *record, ptrdiff_t step, const double *model, ptrdiff_t count,
          ptrdiff_t lags, double *out),
         (record, step, model, count, lags, out))

#endif
