/* Type encodings. A malformed one is reported on standard error, has size 0 and is skipped whole. */
#ifndef OBJC_ARC_ENCODING_H
#define OBJC_ARC_ENCODING_H

#include "runtime.h"

OBJC_EXPORT size_t objc_sizeof_type(const char *type);
OBJC_EXPORT size_t objc_alignof_type(const char *type);
/* The size rounded up to the alignment, and to a word. */
OBJC_EXPORT size_t objc_aligned_size(const char *type);
OBJC_EXPORT size_t objc_promoted_size(const char *type);

OBJC_EXPORT const char *objc_skip_type_qualifiers(const char *type);
OBJC_EXPORT const char *objc_skip_typespec(const char *type);
/* Also skips the frame offset that follows a type in a method's encoding. */
OBJC_EXPORT const char *objc_skip_argspec(const char *type);
OBJC_EXPORT const char *objc_skip_offset(const char *type);

#define _F_CONST 0x01
#define _F_IN 0x01
#define _F_OUT 0x02
#define _F_INOUT 0x03
#define _F_BYCOPY 0x04
#define _F_BYREF 0x08
#define _F_ONEWAY 0x10
#define _F_GCINVISIBLE 0x20
OBJC_EXPORT unsigned objc_get_type_qualifiers(const char *type);

/* A walk over the members of a structure. Its fields are the runtime's. */
struct objc_struct_layout {
    const char *original_type;
    const char *type;
    const char *prev_type;
    unsigned record_size;
    unsigned record_align;
};

OBJC_EXPORT void objc_layout_structure(const char *type, struct objc_struct_layout *layout);
OBJC_EXPORT BOOL objc_layout_structure_next_member(struct objc_struct_layout *layout);
/* After the last member, this gives the size and alignment of the whole. */
OBJC_EXPORT void objc_layout_structure_get_info(struct objc_struct_layout *layout, unsigned *offset,
                                                unsigned *alignment, const char **type);
/* Passes over the remaining members. */
OBJC_EXPORT void objc_layout_finish_structure(struct objc_struct_layout *layout, unsigned *size, unsigned *alignment);

#endif
