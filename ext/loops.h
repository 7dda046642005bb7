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
#define DISPATCH(name, parameters, arguments) \
    __attribute__((target(WIDEST))) static void name##_512 parameters { name##_body arguments; } \
    __attribute__((target("avx2,fma"))) static void name##_256 parameters { name##_body arguments; } \
    static inline void name parameters { \
        if (__builtin_cpu_supports("avx512vl")) name##_512 arguments; \
        else if (__builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) name##_256 arguments; \
        else name##_body arguments; \
    }
#else
#define DISPATCH(name, parameters, arguments) static inline void name parameters { name##_body arguments; }
#endif

enum { BLOCK = 32 }; /* samples whose sums stay in registers */

/* One spike of a subfault's train: where it reads the wavelet, and its size for each rake. */
typedef struct {
    const double *wavelet;
    ptrdiff_t start;
    double size[2];
} tap;

/* Add the powers 0 to 3 of each point's fractional position to the bin that it falls in. */
BODY void deposit_body(const double *__restrict position, ptrdiff_t count, double offset,
                       double weight, double *__restrict bins)
{
    for (ptrdiff_t i = 0; i < count; i++) {
        double x = position[i] + offset;
        int whole = (int)x;
        double f = x - whole, *bin = bins + 4 * whole;
#if defined(__GNUC__)
        typedef double four __attribute__((vector_size(32), aligned(8), may_alias));
        double wff = weight * f * f;
        *(four *)bin += (four){weight, weight, wff, wff} * (four){1, f, 1, f};
#else
        double term = weight;
        for (int k = 0; k < 4; k++, term *= f) bin[k] += term;
#endif
    }
}
DISPATCH(deposit,
         (const double *position, ptrdiff_t count, double offset, double weight, double *bins),
         (position, count, offset, weight, bins))

/* Add the taps' wavelets to `first` and, unless it is null, `second`. Each wavelet has `length`
 * samples, with BLOCK zeros on both sides. */
BODY void convolve_body(const tap *taps, ptrdiff_t count, ptrdiff_t length, ptrdiff_t samples,
                        double *__restrict first, double *__restrict second)
{
    for (ptrdiff_t t = 0; t < samples; t += BLOCK) {
        double a[BLOCK] = {0}, b[BLOCK] = {0};
        if (second) {
            for (const tap *p = taps; p < taps + count; p++) {
                ptrdiff_t at = p->start + t;
                if (at <= -BLOCK || at >= length) continue;
                for (int i = 0; i < BLOCK; i++) {
                    a[i] += p->size[0] * p->wavelet[at + i];
                    b[i] += p->size[1] * p->wavelet[at + i];
                }
            }
        } else {
            for (const tap *p = taps; p < taps + count; p++) {
                ptrdiff_t at = p->start + t;
                if (at <= -BLOCK || at >= length) continue;
                for (int i = 0; i < BLOCK; i++) a[i] += p->size[0] * p->wavelet[at + i];
            }
        }
        ptrdiff_t kept = samples - t < BLOCK ? samples - t : BLOCK;
        for (ptrdiff_t i = 0; i < kept; i++) first[t + i] += a[i];
        if (second)
            for (ptrdiff_t i = 0; i < kept; i++) second[t + i] += b[i];
    }
}
DISPATCH(convolve,
         (const tap *taps, ptrdiff_t count, ptrdiff_t length, ptrdiff_t samples, double *first,
          double *second),
         (taps, count, length, samples, first, second))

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

#endif
