#include "root.h"

@interface Legacy : Root
@property(nonatomic, retain) id owned;
@property(nonatomic, assign) id borrowed;
@property(nonatomic, copy) id (^handler)(void);
@end
@implementation Legacy
@end

void leak_without_arc(int is_cycle) {
    Legacy *parent = [Legacy new], *child = [Legacy new];
    parent.owned = child;
    if (is_cycle) {
        child.owned = parent;
        return;
    }
    child.borrowed = parent;
    __block Legacy *unretained = [Legacy new];
    unretained.handler = ^id { return unretained; };
}
