/* Stands for every x86 intrinsics header. System headers need only the vector types. */
#ifndef __OBJC_ARC_IMMINTRIN_H
#define __OBJC_ARC_IMMINTRIN_H

typedef long long __m64 __attribute__((__vector_size__(8)));
typedef float __m128 __attribute__((__vector_size__(16)));
typedef double __m128d __attribute__((__vector_size__(16)));
typedef long long __m128i __attribute__((__vector_size__(16)));
typedef float __m256 __attribute__((__vector_size__(32)));
typedef double __m256d __attribute__((__vector_size__(32)));
typedef long long __m256i __attribute__((__vector_size__(32)));
typedef float __m512 __attribute__((__vector_size__(64)));
typedef double __m512d __attribute__((__vector_size__(64)));
typedef long long __m512i __attribute__((__vector_size__(64)));

#if __has_include(<stdlib.h>)
#include <stdlib.h>
#endif

#endif
