/* The loops of nnls.pyx. A Cholesky factor U is upper and row-major, with K = U'U. Its rows start
 * on cache lines and end in zeros. BLAS spends most of its time copying at these sizes. */
#ifndef LANES
#include <math.h>
#include <stddef.h>

#define WIDE_FILE "nnls.h"
#include "wide.h"

PICK(cholesky, (double *u, int n, int stride, int *failed), (u, n, stride, failed))
PICK(forward_many, (const double *u, int n, int stride, double *sides, int width),
     (u, n, stride, sides, width))
PICK(forward, (const double *u, int n, int stride, double *side), (u, n, stride, side))
PICK(backward, (const double *u, int n, int stride, double *side), (u, n, stride, side))
PICK(add_rows, (const double *matrix, int n, const int *rows, int count, const double *x,
                double *out), (matrix, n, rows, count, x, out))
PICK(add_row_dots, (const double *matrix, int n, const int *rows, int count, const double *x,
                    double *out), (matrix, n, rows, count, x, out))

#else

INLINE void AT(eliminate_tile)(const double *u, int stride, int top, int rows, double *b, int step,
                               const int width)
{
    vec sum[4][4];
    UNROLLED for (int i = 0; i < 4; i++) UNROLLED for (int j = 0; j < width; j++) sum[i][j] = ZERO;
    for (ptrdiff_t k = 0; k < top; k++, u += stride, b += step)
        UNROLLED for (int j = 0; j < width; j++) {
            vec value = VEC(b + j * LANES);
            UNROLLED for (int i = 0; i < 4; i++) sum[i][j] += u[top + i] * value;
        }
    UNROLLED for (int i = 0; i < 4; i++) if (i < rows)
        UNROLLED for (int j = 0; j < width; j++) VEC(b + i * step + j * LANES) -= sum[i][j];
}

/* Forward substitution for up to four rows of b from `top`, in columns `left` to `right`. If b is
 * U itself, those rows are factored on the way. It returns whether their pivots are positive. */
INLINE int AT(eliminate)(const double *u, int stride, int top, int rows, double *b, int step,
                         int left, int right)
{
    const int most = LANES == 8 ? 4 : 3;
    for (ptrdiff_t j = left; j < right; j += most * LANES) {
        int width = (right - j) / LANES;
        if (width >= most) AT(eliminate_tile)(u, stride, top, rows, b + j, step, most);
        else if (width == 3) AT(eliminate_tile)(u, stride, top, rows, b + j, step, 3);
        else if (width == 2) AT(eliminate_tile)(u, stride, top, rows, b + j, step, 2);
        else AT(eliminate_tile)(u, stride, top, rows, b + j, step, 1);
    }
    for (ptrdiff_t i = top; i < top + rows; i++) {
        const double *own = u + (size_t)i * stride;
        double *row = b + (size_t)i * step, sizes[4] = {0, 0, 0, 0};
        if (!(own[i] > 0)) return 0;
        double inverse = 1 / (b == u ? sqrt(own[i]) : own[i]);
        for (ptrdiff_t k = 1; i + k < top + rows; k++)
            sizes[k] = own[i + k] * (b == u ? inverse : 1);
        for (ptrdiff_t j = left; j < right; j += LANES) {
            vec value = inverse * VEC(row + j);
            VEC(row + j) = value;
            UNROLLED for (int k = 1; k < 4; k++)
                if (i + k < top + rows) VEC(row + k * step + j) -= sizes[k] * value;
        }
    }
    return 1;
}

/* Factor in place. Each row must be set from the start of its diagonal's cache line. */
WIDE void AT(cholesky)(double *u, int n, int stride, int *failed)
{
    for (ptrdiff_t top = 0; top < n && !*failed; top += 4)
        *failed = !AT(eliminate)(u, stride, top, n - top < 4 ? n - top : 4, u, stride,
                                 top / LANES * LANES, (n + LANES - 1) / LANES * LANES);
}

/* Solve U'Y = sides in place. It is (n, width), and `width` a multiple of LINE. */
WIDE void AT(forward_many)(const double *u, int n, int stride, double *sides, int width)
{
    for (ptrdiff_t top = 0; top < n; top += 4)
        AT(eliminate)(u, stride, top, n - top < 4 ? n - top : 4, sides, width, 0, width);
}

/* Solve U'y = side in place. It must be zero from n to the end of its cache line. */
WIDE void AT(forward)(const double *u, int n, int stride, double *side)
{
    for (ptrdiff_t top = 0; top < n; top += LINE, u += (size_t)LINE * stride) {
        double *own = side + top, y[LINE];
        int rows = n - top < LINE ? n - top : LINE;
        UNROLLED for (int i = 0; i < LINE; i++) if (i < rows) {
            double rest = own[i];
            UNROLLED for (int k = 0; k < i; k++) rest -= y[k] * u[k * stride + top + i];
            y[i] = rest * (1 / u[i * stride + top + i]);
        }
        UNROLLED for (int i = 0; i < LINE; i++) if (i < rows) own[i] = y[i];
        for (ptrdiff_t j = top + LINE; j < n; j += LANES) {
            vec rest = VEC(side + j);
            UNROLLED for (int i = 0; i < LINE; i++) rest -= y[i] * VEC(u + i * stride + j);
            VEC(side + j) = rest;
        }
    }
}

/* Solve Ux = side, likewise. */
WIDE void AT(backward)(const double *u, int n, int stride, double *side)
{
    for (ptrdiff_t top = (n + LINE - 1) / LINE * LINE - LINE; top >= 0; top -= LINE) {
        const double *row = u + (size_t)top * stride;
        double x[LINE];
        vec sum[LINE];
        int rows = n - top < LINE ? n - top : LINE;
        UNROLLED for (int i = 0; i < LINE; i++) sum[i] = ZERO, x[i] = 0;
        for (ptrdiff_t j = top + LINE; j < n; j += LANES)
            UNROLLED for (int i = 0; i < LINE; i++)
                sum[i] += VEC(side + j) * VEC(row + i * stride + j);
        UNROLLED for (int i = LINE - 1; i >= 0; i--) if (i < rows) {
            double rest = side[top + i] - TOTAL(sum[i]);
            UNROLLED for (int k = LINE - 1; k > i; k--) rest -= x[k] * row[i * stride + top + k];
            x[i] = rest * (1 / row[i * stride + top + i]);
        }
        UNROLLED for (int i = 0; i < LINE; i++) side[top + i] = x[i];
    }
}

/* out += x[r] * matrix[r] for some rows r of a square matrix. */
WIDE void AT(add_rows)(const double *matrix, int n, const int *rows, int count, const double *x,
                       double *__restrict out)
{
    for (ptrdiff_t done = 0; done < count; done += 4) {
        const double *row[4];
        double size[4];
        ptrdiff_t j = 0;
        UNROLLED for (int k = 0; k < 4; k++) {
            int r = rows[done + k < count ? done + k : done];
            row[k] = matrix + (size_t)r * n, size[k] = done + k < count ? x[r] : 0;
        }
        for (; j + LANES <= n; j += LANES)
            VEC(out + j) = VEC(out + j) + size[0] * VEC(row[0] + j) + size[1] * VEC(row[1] + j)
                + size[2] * VEC(row[2] + j) + size[3] * VEC(row[3] + j);
        for (; j < n; j++) UNROLLED for (int k = 0; k < 4; k++) out[j] += size[k] * row[k][j];
    }
}

/* out[r] += matrix[r] . x for some rows r of a square matrix. */
WIDE void AT(add_row_dots)(const double *matrix, int n, const int *rows, int count, const double *x,
                           double *__restrict out)
{
    for (ptrdiff_t done = 0; done < count; done += 4) {
        const double *row[4];
        vec sum[4] = {ZERO, ZERO, ZERO, ZERO};
        ptrdiff_t j = 0;
        UNROLLED for (int k = 0; k < 4; k++)
            row[k] = matrix + (size_t)rows[done + k < count ? done + k : done] * n;
        for (; j + LANES <= n; j += LANES)
            UNROLLED for (int k = 0; k < 4; k++) sum[k] += VEC(x + j) * VEC(row[k] + j);
        UNROLLED for (int k = 0; k < 4; k++) if (done + k < count) {
            double total = TOTAL(sum[k]);
            for (int rest = j; rest < n; rest++) total += x[rest] * row[k][rest];
            out[rows[done + k]] += total;
        }
    }
}

#endif
