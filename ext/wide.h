/* Compiles the file that WIDE_FILE names once for each width of vector, for loops whose sums must
 * stay in registers. There `vec` holds LANES doubles, WIDE opens a function, INLINE a helper, and
 * AT(name) gives either a name of its own. PICK then makes the function that chooses among them. */
#ifndef FFI_WIDE_H
#define FFI_WIDE_H
#include <string.h>

#include "loops.h"

#if defined(__GNUC__)
typedef double vec2 __attribute__((vector_size(16), aligned(8), may_alias));
typedef double vec4 __attribute__((vector_size(32), aligned(8), may_alias));
typedef double vec8 __attribute__((vector_size(64), aligned(8), may_alias));
#define UNROLLED _Pragma("GCC unroll 16")
#define PREFETCH(address) __builtin_prefetch(address)
#if defined(__clang__) || __GNUC__ >= 12
#define SHUFFLE __builtin_shufflevector
#endif
#else
#define UNROLLED
#define PREFETCH(address)
#endif

#define WIDE static TARGET
#define INLINE BODY TARGET
#define VEC(address) (*(vec *)(address))
#define ZERO ((vec){0})
#endif

#ifdef FFI_DISPATCH
#define LANES 8
#define vec vec8
#define TARGET __attribute__((target(WIDEST)))
#define AT(name) name##_512
#define TOTAL(v) ((((v)[0] + (v)[4]) + ((v)[2] + (v)[6])) + (((v)[1] + (v)[5]) + ((v)[3] + (v)[7])))
#include WIDE_FILE
#undef LANES
#undef vec
#undef TARGET
#undef AT
#undef TOTAL

#define LANES 4
#define vec vec4
#define TARGET __attribute__((target("avx2,fma")))
#define AT(name) name##_256
#define TOTAL(v) (((v)[0] + (v)[2]) + ((v)[1] + (v)[3]))
#include WIDE_FILE
#undef LANES
#undef vec
#undef TARGET
#undef AT
#undef TOTAL
#endif

#if defined(__GNUC__) && !defined(FFI_SCALAR_LOOPS)
#define LANES 2
#define vec vec2
#define TOTAL(v) ((v)[0] + (v)[1])
#else
#define LANES 1
#define vec double
#define TOTAL(v) (v)
#endif
#define TARGET
#define AT(name) name##_body
#include WIDE_FILE
#undef LANES
#undef vec
#undef TARGET
#undef AT
#undef TOTAL
#undef WIDE_FILE
