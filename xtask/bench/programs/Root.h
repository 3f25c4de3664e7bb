// A root class and a list for the benchmarks, so that no Foundation takes part.
#include <stdio.h>
#include <stdlib.h>

#include <objc/runtime.h>

__attribute__((objc_root_class))
@interface Root {
    Class isa;
}
+ (instancetype)alloc;
+ (instancetype)new;
- (instancetype)init;
- (void)dealloc;
@end

typedef struct {
    unsigned long state;
    __unsafe_unretained id *items;
    unsigned long *mutations, extra[5];
} EnumerationState;

@interface List<Element> : Root
@property (nonatomic, readonly) int count;
- (void)add:(Element)element;
- (void)removeLast;
- (Element)objectAtIndexedSubscript:(int)index;
- (unsigned long)countByEnumeratingWithState:(EnumerationState *)state objects:(__unsafe_unretained id *)buffer count:(unsigned long)room;
@end

static inline unsigned randomBelow(unsigned limit) {
    static unsigned long state = 1;
    state = state * 6364136223846793005ul + 1442695040888963407ul;
    return (state >> 33) % limit;
}
