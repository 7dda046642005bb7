/* The loops of shifted.pyx. A block has `columns` rows of `stride` values, a multiple of LINE. */
#ifndef LANES
#include <stddef.h>

#define WIDE_FILE "shifted.h"
#include "wide.h"

PICK(blend_rows, (const double *block, ptrdiff_t columns, ptrdiff_t stride, int groups,
                  const double *x, double *sums), (block, columns, stride, groups, x, sums))
PICK(dot_rows, (const double *block, ptrdiff_t columns, ptrdiff_t stride, int groups,
                const double *values, double *out), (block, columns, stride, groups, values, out))

#else

/* Four rows from `column`, of which any past the last repeat the first. */
INLINE void AT(four_rows)(const double *block, ptrdiff_t column, ptrdiff_t columns,
                          ptrdiff_t stride, const double **row)
{
    UNROLLED for (int k = 0; k < 4; k++)
        row[k] = block + (column + k < columns ? column + k : column) * stride;
}

#define AT_ONCE (LANES == 8 ? 4 : 2) /* groups whose sums fit in the registers */

INLINE void AT(blend_some)(const double *const *row, ptrdiff_t rows, ptrdiff_t columns,
                           ptrdiff_t stride, const double *x, double *sums, const int groups)
{
    double size[4][4];
    UNROLLED for (int g = 0; g < groups; g++) UNROLLED for (int k = 0; k < 4; k++)
        size[g][k] = k < rows ? x[g * columns + k] : 0;
    for (ptrdiff_t t = 0; t < stride; t += LANES) {
        vec value[4];
        UNROLLED for (int k = 0; k < 4; k++) value[k] = VEC(row[k] + t);
        UNROLLED for (int k = 0; k < LANES / 2; k++) PREFETCH(row[0] + 4 * (stride + t) + k * LINE);
        UNROLLED for (int g = 0; g < groups; g++) {
            vec sum = VEC(sums + g * stride + t);
            UNROLLED for (int k = 0; k < 4; k++) sum += size[g][k] * value[k];
            VEC(sums + g * stride + t) = sum;
        }
    }
}

/* For each group g, the sum of the rows times x[g], in `sums` (groups, stride). */
WIDE void AT(blend_rows)(const double *block, ptrdiff_t columns, ptrdiff_t stride, int groups,
                         const double *x, double *sums)
{
    memset(sums, 0, groups * stride * sizeof(double));
    for (ptrdiff_t column = 0; column < columns; column += 4) {
        const double *row[4];
        AT(four_rows)(block, column, columns, stride, row);
        for (ptrdiff_t g = 0; g < groups; g += AT_ONCE) {
#define SOME(n) \
    AT(blend_some)(row, columns - column, columns, stride, x + g * columns + column, \
                   sums + g * stride, n)
            if (groups - g >= AT_ONCE) SOME(AT_ONCE);
            else if (groups - g == 3) SOME(3);
            else if (groups - g == 2) SOME(2);
            else SOME(1);
#undef SOME
        }
    }
}

/* out[k] += the total of v[k]'s lanes, for four vectors. */
INLINE void AT(add_totals)(const vec *v, double *out)
{
#if LANES >= 4 && defined(SHUFFLE)
    vec4 h[4];
    UNROLLED for (int k = 0; k < 4; k++)
        h[k] = LANES == 4 ? SHUFFLE(v[k], v[k], 0, 1, 2, 3)
                          : SHUFFLE(v[k], v[k], 0, 1, 2, 3) + SHUFFLE(v[k], v[k], 4, 5, 6, 7);
    vec4 a = SHUFFLE(h[0], h[1], 0, 4, 2, 6) + SHUFFLE(h[0], h[1], 1, 5, 3, 7);
    vec4 b = SHUFFLE(h[2], h[3], 0, 4, 2, 6) + SHUFFLE(h[2], h[3], 1, 5, 3, 7);
    *(vec4 *)out += SHUFFLE(a, b, 0, 1, 4, 5) + SHUFFLE(a, b, 2, 3, 6, 7);
#else
    UNROLLED for (int k = 0; k < 4; k++) out[k] += TOTAL(v[k]);
#endif
}

INLINE void AT(dot_some)(const double *const *row, ptrdiff_t rows, ptrdiff_t columns,
                         ptrdiff_t stride, const double *values, double *out, const int groups)
{
    vec sum[4][4];
    UNROLLED for (int g = 0; g < groups; g++) UNROLLED for (int k = 0; k < 4; k++) sum[g][k] = ZERO;
    for (ptrdiff_t t = 0; t < stride; t += LANES) {
        vec value[4];
        UNROLLED for (int k = 0; k < 4; k++) value[k] = VEC(row[k] + t);
        UNROLLED for (int k = 0; k < LANES / 2; k++) PREFETCH(row[0] + 4 * (stride + t) + k * LINE);
        UNROLLED for (int g = 0; g < groups; g++) UNROLLED for (int k = 0; k < 4; k++)
            sum[g][k] += value[k] * VEC(values + g * stride + t);
    }
    UNROLLED for (int g = 0; g < groups; g++) {
        if (rows >= 4) AT(add_totals)(sum[g], out + g * columns);
        else UNROLLED for (int k = 0; k < 3; k++)
            if (k < rows) out[g * columns + k] += TOTAL(sum[g][k]);
    }
}

/* Add each row's product with each row of `values` (groups, stride) to `out` (groups, columns). */
WIDE void AT(dot_rows)(const double *block, ptrdiff_t columns, ptrdiff_t stride, int groups,
                       const double *values, double *out)
{
    for (ptrdiff_t column = 0; column < columns; column += 4) {
        const double *row[4];
        AT(four_rows)(block, column, columns, stride, row);
        for (ptrdiff_t g = 0; g < groups; g += AT_ONCE) {
#define SOME(n) \
    AT(dot_some)(row, columns - column, columns, stride, values + g * stride, \
                 out + g * columns + column, n)
            if (groups - g >= AT_ONCE) SOME(AT_ONCE);
            else if (groups - g == 3) SOME(3);
            else if (groups - g == 2) SOME(2);
            else SOME(1);
#undef SOME
        }
    }
}
#undef AT_ONCE

#endif
