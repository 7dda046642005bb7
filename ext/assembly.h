/* The loops of assembly.pyx. */
#ifndef LANES
#include <math.h>
#include <stddef.h>

#include "loops.h"
#ifdef FFI_DISPATCH
#include <immintrin.h>
#endif

enum { PADDING = 72, BATCH = 128 }; /* zeros on each side of a wavelet; points placed at once */

/* One spike of a subfault's train: where it reads the wavelet, and its size for each rake. */
typedef struct {
    const double *wavelet;
    ptrdiff_t start;
    double size[2];
} tap;

/* Points that lie in one layer of one subfault. Each array can be read a little past `count`. */
typedef struct {
    const double *time, *east, *north, *depth, *moment;
    ptrdiff_t count;
} patch;

#define WIDE_FILE "assembly.h"
#include "wide.h"

PICK(place_points, (const patch *p, double rate, double east, double north, double *place,
                    double *bounds), (p, rate, east, north, place, bounds))
PICK(deposit, (const patch *p, const double *place, double slope, double offset, double *bins),
     (p, place, slope, offset, bins))
PICK(convolve, (const tap *taps, ptrdiff_t count, ptrdiff_t length, ptrdiff_t samples, int add,
                double *first, double *second), (taps, count, length, samples, add, first, second))

#else

/* When each point is heard along a ray, in fine samples, and the least and most of those. */
WIDE void AT(place_points)(const patch *p, double rate, double east, double north,
                           double *__restrict place, double *bounds)
{
    double low[4], high[4];
    ptrdiff_t i, count = p->count;
    for (i = 0; i < count; i += LANES)
        VEC(place + i) =
            rate * (VEC(p->time + i) - east * VEC(p->east + i) - north * VEC(p->north + i));
    for (i = 0; i < 4; i++) low[i] = high[i] = place[count + i] = place[0];
    for (i = 0; i < count; i += 4) UNROLLED for (int k = 0; k < 4; k++) {
        low[k] = place[i + k] < low[k] ? place[i + k] : low[k];
        high[k] = place[i + k] > high[k] ? place[i + k] : high[k];
    }
    bounds[0] = low[0], bounds[1] = high[0];
    for (i = 1; i < 4; i++) {
        bounds[0] = low[i] < bounds[0] ? low[i] : bounds[0];
        bounds[1] = high[i] > bounds[1] ? high[i] : bounds[1];
    }
}

/* Add each point's four weights of the cubic B-spline, times six, to the bin that it falls in. */
WIDE void AT(deposit)(const patch *p, const double *__restrict place, double slope, double offset,
                      double *__restrict bins)
{
    static const double c[4][4] = {{1, 4, 1, 0}, {-3, 0, 3, 0}, {3, -6, 3, 0}, {-1, 3, -3, 1}};
    double fraction[BATCH];
    unsigned slot[BATCH];
    for (ptrdiff_t done = 0; done < p->count; done += BATCH) {
        const double *depth = p->depth + done, *moment = p->moment + done;
        int count = p->count - done < BATCH ? (int)(p->count - done) : BATCH;
        for (int i = 0; i < count; i++) {
            double x = place[done + i] + (offset + slope * depth[i]);
            int whole = (int)x;
            fraction[i] = x - whole, slot[i] = 4 * whole;
        }
#if LANES >= 4
        vec4 c0 = *(vec4 *)c[0], c1 = *(vec4 *)c[1], c2 = *(vec4 *)c[2], c3 = *(vec4 *)c[3];
#define ADD(i) *(vec4 *)(bins + slot[i]) += \
    moment[i] * (c0 + fraction[i] * (c1 + fraction[i] * (c2 + fraction[i] * c3)))
        /* Neighbours share a bin and would wait for one another, so distant points take turns. */
        ptrdiff_t part = count / 4;
        for (ptrdiff_t i = 0; i < part; i++) UNROLLED for (int k = 0; k < 4; k++) ADD(i + k * part);
        for (ptrdiff_t i = 4 * part; i < count; i++) ADD(i);
#undef ADD
#else
        for (int i = 0; i < count; i++) {
            double f = fraction[i], *bin = bins + slot[i];
            for (int k = 0; k < 4; k++)
                bin[k] += moment[i] * (c[0][k] + f * (c[1][k] + f * (c[2][k] + f * c[3][k])));
        }
#endif
    }
}

/* `width` vectors from any address. It may read up to a line further at either end. */
INLINE void AT(load_run)(const double *from, vec *out, const int width)
{
#if LANES == 8
    /* Whole lines and a shuffle are quicker than loads that straddle lines. */
    static const long long counting[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14};
    size_t skew = (size_t)from / sizeof(double) % LINE;
    __m512i lanes = _mm512_loadu_si512(counting + skew);
    vec next = VEC(from - skew);
    UNROLLED for (int i = 0; i < width; i++) {
        vec line = next;
        next = VEC(from - skew + (i + 1) * LANES);
        __asm__("" : "+v"(next)); /* or the compiler loads it twice */
        out[i] = _mm512_permutex2var_pd(line, lanes, next);
    }
#else
    UNROLLED for (int i = 0; i < width; i++) out[i] = VEC(from + i * LANES);
#endif
}

/* `width` vectors of `convolve`'s samples, from sample t. */
INLINE void AT(convolve_tile)(const tap *taps, ptrdiff_t count, ptrdiff_t length, ptrdiff_t t,
                              int add, double *first, double *second, const int width,
                              const int both)
{
    vec a[8], b[8];
    UNROLLED for (int i = 0; i < width; i++) {
        a[i] = add ? VEC(first + t + i * LANES) : ZERO;
        b[i] = add && both ? VEC(second + t + i * LANES) : ZERO;
    }
    for (const tap *p = taps; p < taps + count; p++) {
        ptrdiff_t at = p->start + t;
        if ((size_t)(at + width * LANES) >= (size_t)(length + width * LANES)) continue;
        vec value[8];
        AT(load_run)(p->wavelet + at, value, width);
        UNROLLED for (int i = 0; i < width; i++) {
            a[i] += p->size[0] * value[i];
            if (both) b[i] += p->size[1] * value[i];
        }
    }
    UNROLLED for (int i = 0; i < width; i++) {
        VEC(first + t + i * LANES) = a[i];
        if (both) VEC(second + t + i * LANES) = b[i];
    }
}

/* Write, or `add`, the taps' wavelets to `first` and, unless it is null, `second`. Each wavelet has
 * `length` samples and PADDING. `samples` is a multiple of LINE. */
WIDE void AT(convolve)(const tap *taps, ptrdiff_t count, ptrdiff_t length, ptrdiff_t samples,
                       int add, double *first, double *second)
{
    int most = second && LANES < 8 ? 6 : 8, left = (int)(samples / LANES);
    for (int tiles = (left + most - 1) / most; tiles; tiles--) {
        int width = left / tiles;
        ptrdiff_t t = samples - left * LANES;
        left -= width;
#define TILE(n) \
    case n: \
        if (second) AT(convolve_tile)(taps, count, length, t, add, first, second, n, 1); \
        else AT(convolve_tile)(taps, count, length, t, add, first, second, n, 0); \
        break;
        switch (width) { TILE(1) TILE(2) TILE(3) TILE(4) TILE(5) TILE(6) TILE(7) TILE(8) }
#undef TILE
    }
}

#endif
