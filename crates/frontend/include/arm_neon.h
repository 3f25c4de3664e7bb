/* The NEON vector types, without the functions. */
#ifndef __OBJC_ARC_ARM_NEON_H
#define __OBJC_ARC_ARM_NEON_H

#include <stdint.h>

typedef float float32_t;
typedef double float64_t;
typedef int8_t int8x8_t __attribute__((__vector_size__(8)));
typedef int8_t int8x16_t __attribute__((__vector_size__(16)));
typedef int16_t int16x4_t __attribute__((__vector_size__(8)));
typedef int16_t int16x8_t __attribute__((__vector_size__(16)));
typedef int32_t int32x2_t __attribute__((__vector_size__(8)));
typedef int32_t int32x4_t __attribute__((__vector_size__(16)));
typedef int64_t int64x1_t __attribute__((__vector_size__(8)));
typedef int64_t int64x2_t __attribute__((__vector_size__(16)));
typedef uint8_t uint8x8_t __attribute__((__vector_size__(8)));
typedef uint8_t uint8x16_t __attribute__((__vector_size__(16)));
typedef uint16_t uint16x4_t __attribute__((__vector_size__(8)));
typedef uint16_t uint16x8_t __attribute__((__vector_size__(16)));
typedef uint32_t uint32x2_t __attribute__((__vector_size__(8)));
typedef uint32_t uint32x4_t __attribute__((__vector_size__(16)));
typedef uint64_t uint64x1_t __attribute__((__vector_size__(8)));
typedef uint64_t uint64x2_t __attribute__((__vector_size__(16)));
typedef float32_t float32x2_t __attribute__((__vector_size__(8)));
typedef float32_t float32x4_t __attribute__((__vector_size__(16)));
typedef float64_t float64x1_t __attribute__((__vector_size__(8)));
typedef float64_t float64x2_t __attribute__((__vector_size__(16)));

#endif
