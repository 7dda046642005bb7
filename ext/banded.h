/* The loop of banded.pyx. */
#ifndef LANES
#include <stddef.h>

#define WIDE_FILE "banded.h"
#include "wide.h"

PICK(substitute, (const double *band, ptrdiff_t width, ptrdiff_t before, ptrdiff_t count,
                  double *rows, ptrdiff_t stride), (band, width, before, count, rows, stride))

#else

INLINE void AT(substitute_strip)(const double *band, ptrdiff_t width, ptrdiff_t before,
                                 ptrdiff_t count, double *row, ptrdiff_t stride, const int wide)
{
    for (ptrdiff_t i = 0; i < count; i++, band += width + 1, row += stride) {
        ptrdiff_t back = before + i < width ? before + i : width;
        double inverse = 1 / band[width];
        vec sum[8];
        UNROLLED for (int k = 0; k < wide; k++) sum[k] = VEC(row + k * LANES);
        while (back && band[width - back] == 0) back--;
        for (const double *from = row - back * stride; back; back--, from += stride)
            UNROLLED for (int k = 0; k < wide; k++)
                sum[k] -= band[width - back] * VEC(from + k * LANES);
        UNROLLED for (int k = 0; k < wide; k++) VEC(row + k * LANES) = inverse * sum[k];
    }
}

/* Forward substitution in place, for `count` rows of a band and of `rows`, which follow `before`
 * that are done. `stride` is a multiple of LINE. Each strip of columns stays in the first cache. */
WIDE void AT(substitute)(const double *band, ptrdiff_t width, ptrdiff_t before, ptrdiff_t count,
                         double *rows, ptrdiff_t stride)
{
    ptrdiff_t left = stride / LANES;
    for (ptrdiff_t strips = (left + 7) / 8; strips; strips--) {
        ptrdiff_t wide = left / strips;
#define STRIP(n) \
    case n: AT(substitute_strip)(band, width, before, count, rows, stride, n); break;
        switch (wide) { STRIP(1) STRIP(2) STRIP(3) STRIP(4) STRIP(5) STRIP(6) STRIP(7) STRIP(8) }
#undef STRIP
        left -= wide, rows += wide * LANES;
    }
}

#endif
