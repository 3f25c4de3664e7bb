#import <Foundation/Foundation.h>

typedef struct { id owned; __weak id watched; } Link;
typedef struct { id owned; int count; } Tally;
typedef struct { double x, y; } Place;
enum Kind { Flat, Solid };

@protocol Drawable
- (NSString *)outline;
@end

@interface Shape : NSObject <Drawable> {
@protected
    NSString *name;
    Place place;
    enum Kind kind;
    unsigned isOpen : 1, corners : 9;
    int (^measure)(int);
}
- (Link)relink:(Link)link tally:(Tally)tally;
- (NSString *)catching:(void (^)(void))block;
- (void)fail;
- (int (^)(void))counter;
@end

extern int shapes;
