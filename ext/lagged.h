/* Sums of products of a block's rows at several lags, by Toom and Cook's method.
 *
 * The products of r samples with the POINTS that follow from the same place, at POINTS + 1 - r
 * lags, are those of two polynomials. Evaluated at POINTS places, they take POINTS multiplications,
 * not r for each lag. Those are summed over all stretches and traces, and only then become lags. */
#ifndef LANES
#include <stddef.h>

enum { POINTS = 8, STRETCHES = 32, TILE_ROWS = 12 }; /* rows are padded to a multiple of the last */

#define WIDE_FILE "lagged.h"
#include "wide.h"

PICK(evaluate, (const double *block, ptrdiff_t rows, ptrdiff_t stride, ptrdiff_t step, int count,
                const double *matrix, double weight, double *out),
     (block, rows, stride, step, count, matrix, weight, out))
PICK(add_products, (const double *left, const double *right, ptrdiff_t rows, ptrdiff_t stretches,
                    double *sums), (left, right, rows, stretches, sums))

#else

/* The samples of one stretch lie `step` apart. Those of several are laid out as (row, STRETCHES,
 * POINTS), with one spare stretch, so that rows do not contend for one set of the cache. */
#define ROW ((STRETCHES + 1) * POINTS)

INLINE void AT(evaluate_some)(const double *block, ptrdiff_t rows, ptrdiff_t stride, ptrdiff_t step,
                              const int count, const double *matrix, double weight, double *out)
{
    for (int p = 0; p < POINTS; p += LANES) {
        vec factors[POINTS];
        UNROLLED for (int m = 0; m < count; m++) factors[m] = weight * VEC(matrix + m * POINTS + p);
        for (ptrdiff_t row = 0; row < rows; row++) {
            vec sum = ZERO;
            UNROLLED for (int m = 0; m < count; m++)
                sum += block[row * stride + m * step] * factors[m];
            VEC(out + row * ROW + p) = sum;
        }
    }
}

/* weight * `count` samples of each row times `matrix` (count, POINTS). */
WIDE void AT(evaluate)(const double *block, ptrdiff_t rows, ptrdiff_t stride, ptrdiff_t step,
                       int count, const double *matrix, double weight, double *out)
{
#define SOME(n) case n: AT(evaluate_some)(block, rows, stride, step, n, matrix, weight, out); break;
    switch (count) { SOME(1) SOME(2) SOME(3) SOME(4) SOME(5) SOME(6) SOME(7) SOME(8) }
#undef SOME
}

/* sums[i, j] += the sum over stretches of left[i] * right[j], point by point. */
#define TALL (LANES == 8 ? 6 : 3)
WIDE void AT(add_products)(const double *left, const double *right, ptrdiff_t rows,
                           ptrdiff_t stretches, double *sums)
{
    for (ptrdiff_t top = 0; top < rows; top += TALL)
        for (ptrdiff_t first = 0; first < rows; first += 4)
            for (ptrdiff_t p = 0; p < POINTS; p += LANES) {
                const double *a = left + top * ROW + p, *b = right + first * ROW + p;
                double *tile = sums + (top * rows + first) * POINTS + p;
                vec sum[TALL][4], own[TALL];
                UNROLLED for (int i = 0; i < TALL; i++) UNROLLED for (int j = 0; j < 4; j++)
                    sum[i][j] = ZERO;
                for (ptrdiff_t k = 0; k < stretches; k++, a += POINTS, b += POINTS) {
                    UNROLLED for (int i = 0; i < TALL; i++) own[i] = VEC(a + i * ROW);
                    UNROLLED for (int j = 0; j < 4; j++) {
                        vec value = VEC(b + j * ROW);
                        UNROLLED for (int i = 0; i < TALL; i++) sum[i][j] += own[i] * value;
                    }
                }
                UNROLLED for (int i = 0; i < TALL; i++) UNROLLED for (int j = 0; j < 4; j++)
                    VEC(tile + (i * rows + j) * POINTS) += sum[i][j];
            }
}
#undef TALL
#undef ROW

#endif
