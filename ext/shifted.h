/* The loops of shifted.pyx. A block has `columns` rows of `stride` values, a multiple of LINE. */
#ifndef LANES
#include <stddef.h>

#define WIDE_FILE "shifted.h"
#include "wide.h"

PICK(blend_rows, (const double *block, int columns, int stride, int groups, const double *x,
                  double *sums), (block, columns, stride, groups, x, sums))
PICK(dot_rows, (const double *block, int columns, int stride, int groups, const double *values,
                double *out), (block, columns, stride, groups, values, out))

#else

/* For each group g, the sum of the rows times x[g], in `sums` (groups, stride). */
WIDE void AT(blend_rows)(const double *block, int columns, int stride, int groups, const double *x,
                         double *__restrict sums)
{
    memset(sums, 0, (size_t)groups * stride * sizeof(double));
    for (ptrdiff_t column = 0; column < columns; column += 4) {
        const double *row[4];
        UNROLLED for (int k = 0; k < 4; k++)
            row[k] = block + (size_t)(column + k < columns ? column + k : column) * stride;
        const double *ahead = row[0] + 4 * stride, *end = ahead + 4 * stride;
        for (ptrdiff_t g = 0; g < groups; g++) {
            double size[4], *sum = sums + (size_t)g * stride;
            UNROLLED for (int k = 0; k < 4; k++)
                size[k] = column + k < columns ? x[(size_t)g * columns + column + k] : 0;
            if (!(size[0] || size[1] || size[2] || size[3])) continue;
            for (ptrdiff_t t = 0; t < stride; t += LANES) {
                if (ahead < end) PREFETCH(ahead), ahead += LINE;
                VEC(sum + t) = VEC(sum + t) + size[0] * VEC(row[0] + t) + size[1] * VEC(row[1] + t)
                    + size[2] * VEC(row[2] + t) + size[3] * VEC(row[3] + t);
            }
        }
    }
}

/* Add each row's product with each row of `values` (groups, stride) to `out` (groups, columns). */
WIDE void AT(dot_rows)(const double *block, int columns, int stride, int groups,
                       const double *values, double *__restrict out)
{
    for (ptrdiff_t column = 0; column < columns; column += 4) {
        const double *row[4];
        UNROLLED for (int k = 0; k < 4; k++)
            row[k] = block + (size_t)(column + k < columns ? column + k : column) * stride;
        const double *ahead = row[0] + 4 * stride, *end = ahead + 4 * stride;
        for (ptrdiff_t g = 0; g < groups; g += 2) {
            const double *one = values + (size_t)g * stride;
            const double *two = g + 1 < groups ? one + stride : one;
            vec a[4] = {ZERO, ZERO, ZERO, ZERO}, b[4] = {ZERO, ZERO, ZERO, ZERO};
            for (ptrdiff_t t = 0; t < stride; t += LANES) {
                if (ahead < end) PREFETCH(ahead), PREFETCH(ahead + LINE), ahead += 2 * LINE;
                UNROLLED for (int k = 0; k < 4; k++) {
                    vec value = VEC(row[k] + t);
                    a[k] += value * VEC(one + t), b[k] += value * VEC(two + t);
                }
            }
            UNROLLED for (int k = 0; k < 4; k++) {
                if (column + k >= columns) break;
                out[(size_t)g * columns + column + k] += TOTAL(a[k]);
                if (g + 1 < groups) out[(size_t)(g + 1) * columns + column + k] += TOTAL(b[k]);
            }
        }
    }
}

#endif
