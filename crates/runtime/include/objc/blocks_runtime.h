/* Blocks as objects, and their signatures. */
#ifndef OBJC_ARC_BLOCKS_RUNTIME_H
#define OBJC_ARC_BLOCKS_RUNTIME_H

#include <stdbool.h>

#include "../Block.h"
#include "objc.h"

OBJC_EXPORT bool _Block_has_signature(void *block);
OBJC_EXPORT const char *_Block_signature(void *block);
OBJC_EXPORT const char *block_getType_np(const void *block);
OBJC_EXPORT bool _Block_tryRetain(const void *block);
OBJC_EXPORT bool _Block_isDeallocating(const void *block);

/* Blocks and protocols understand only -retain, -release, -autorelease, -copy and -copyWithZone:
 * until a Foundation gives them its root class. It works once. */
OBJC_EXPORT BOOL objc_create_block_classes_as_subclasses_of(Class root);

#endif
