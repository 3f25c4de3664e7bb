/* The root class of the Objective-C tests. */
#pragma once

#include "../check.h"

#ifdef __cplusplus
extern "C" {
#endif
/* How many instances of Root there are. */
long live(void);
/* Appends to a record of events. `recorded` compares and clears it. */
void record(const char *event);
int recorded(const char *expected);
#ifdef __cplusplus
}
#endif

__attribute__((objc_root_class))
@interface Root {
    Class isa;
}
+ (instancetype)alloc;
+ (instancetype)new;
+ (Class)class;
- (instancetype)init;
- (id)copy;
#if !__has_feature(objc_arc)
- (instancetype)retain;
- (void)release;
- (instancetype)autorelease;
- (void)dealloc;
#endif
@end

@interface NSConstantString : Root
- (const char *)UTF8String;
@end
