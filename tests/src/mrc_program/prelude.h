#import <Foundation/Foundation.h>
#include <stdio.h>

static int alive, serial;

static BOOL coin(void) {
    static unsigned state = SEED;
    state = state * 1664525u + 1013904223u;
    return state >> 31;
}

@interface Item : NSObject <NSCopying> {
    int tag;
}
+ (Item *)item;
+ (Item *)newItem;
- (int)tag;
@end

@implementation Item
+ (Item *)item { return [[[Item alloc] init] autorelease]; }
+ (Item *)newItem { return [[Item alloc] init]; }
- (id)init {
    if ((self = [super init])) {
        tag = ++serial;
        alive++;
    }
    return self;
}
- (id)copyWithZone:(NSZone *)zone {
    Item *copy = [[Item allocWithZone:zone] init];
    copy->tag = tag;
    return copy;
}
- (int)tag { return tag; }
- (void)dealloc {
    alive--;
    [super dealloc];
}
@end

static void show(Item *item) { printf(" %d", [item tag]); }

static void risk(void) {
    if (coin()) [NSException raise:@"Trouble" format:@"at %d", serial];
}

static Item *current;

static void setCurrent(Item *item) {
    [item retain];
    [current release];
    current = item;
}

static void apply(void (*function)(void *), void *context) { function(context); }

static void showBorrowed(void *context) { show((Item *)context); }

static void *pending;

static void finish(void) {
    if (!pending) return;
    Item *item = (Item *)pending;
    pending = NULL;
    show(item);
    [item release];
}

static void defer(Item *item) {
    void *context = [item retain];
    finish();
    pending = context;
}
