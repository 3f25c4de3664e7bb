/* Copying blocks to the heap, for C and MRC code. */
#ifndef OBJC_ARC_BLOCK_H
#define OBJC_ARC_BLOCK_H

#ifdef __cplusplus
extern "C" {
#endif

void *_Block_copy(const void *block);
void _Block_release(const void *block);

/* What the helpers that a compiler writes for a block call. */
void _Block_object_assign(void *field, const void *value, const int kind);
void _Block_object_dispose(const void *value, const int kind);

extern void *_NSConcreteStackBlock[32];
extern void *_NSConcreteGlobalBlock[32];
extern void *_NSConcreteMallocBlock[32];

#ifdef __cplusplus
}
#endif

/* Variadic, because a block literal may contain commas. */
#define Block_copy(...) ((__typeof__(__VA_ARGS__))_Block_copy((const void *)(__VA_ARGS__)))
#define Block_release(...) _Block_release((const void *)(__VA_ARGS__))

#endif
