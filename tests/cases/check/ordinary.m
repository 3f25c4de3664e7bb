// The errors of C and Objective-C, beside the nearest code that is right.
#import <Foundation/Foundation.h>

typedef struct { int x, y; } Spot;
typedef struct { int x, y; } Extent;
@protocol Later;
@class Unseen;

@interface Orphan : Nowhere @end // error: undeclared-name
@interface Joiner : NSObject <Absent> @end // error: undeclared-name
@interface Patient : NSObject <Later> @end

@interface Box : NSObject { @public int _depth; }
@property (readonly) int width;
@property Spot origin;
- (void)fill:(int)amount;
- (void)list:(id)first, ...;
@end

@implementation Box
@synthesize height; // error: undeclared-name
- (void)fill:(int)amount { _depth = amont; } // error: undeclared-name
- (void)list:(id)first, ... {}
- (void)fill:(int)again {} // error: redefinition
@end

int sum(int a, int b);

void members(Box *box, Spot spot, Spot *at, id any, Unseen *unseen) {
    (void)(box.width + box->_depth + spot.x + at->y + box.origin.x);
    (void)box.widht; // error: unknown-member
    (void)box->_dept; // error: unknown-member
    (void)spot.z; // error: unknown-member
    (void)at.x; // error: unknown-member
    (void)spot->x; // error: unknown-member
    (void)any.width; // error: unknown-member
    (void)unseen.width; // error: unknown-member
}

void calls(Box *box, void (^each)(int), int number) {
    sum(1, 2);
    sum(1); // error: argument-count
    sum(1, 2, 3); // error: argument-count
    each(); // error: argument-count
    [box list:box, box, nil];
    [box fill:1, 2]; // error: argument-count
    number(); // error: incompatible-types
    absent(); // error: undeclared-name
}

int types(Box *box, Spot spot, Extent extent, double ratio) {
    _Bool exists = box;
    int number = box; // error: incompatible-types
    char *text = 7; // error: incompatible-types
    spot = extent; // error: incompatible-types
    ratio = spot; // error: incompatible-types
    box = ratio; // error: incompatible-types
    void (^each)(int) = ^{}; // error: incompatible-types
    (void)(spot + 1); // error: incompatible-types
    (void)(ratio % 2); // error: incompatible-types
    (void)*ratio; // error: incompatible-types
    NSString name; // error: incompatible-types
    return; // error: incompatible-types
}

void nothing(void) { return 1; } // error: incompatible-types

void assignments(Box *box, const int fixed) {
    int copied = 0;
    __block int shared = 0;
    fixed = 1; // error: not-assignable
    box.width = 1; // error: not-assignable
    box.origin.x = 1; // error: not-assignable
    ^{ shared++; int own; own = 1; }();
    ^{ copied++; }(); // error: not-assignable
}

void statements(int n) {
    int twice;
    { int twice; }
    int twice; // error: redefinition
    while (n) { switch (n) { default: continue; } break; }
    break; // error: misplaced-statement
    while (n) ^{ continue; }(); // error: misplaced-statement
    goto nowhere; // error: undeclared-name
}
