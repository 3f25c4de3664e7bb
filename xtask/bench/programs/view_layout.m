// A view hierarchy in the style of Cocoa: built, laid out, hit-tested and torn down again and again.
#import "Root.h"

typedef struct { double x, y, width, height; } Rect;

@interface Style : Root
@property (nonatomic) double padding, weight;
@end
@implementation Style
@end

@class View;
@protocol ViewDelegate
- (void)viewDidResize:(View *)view;
@end

@interface View : Root
@property (nonatomic) Rect frame;
@property Style *style;
@property (nonatomic, readonly) List<View *> *subviews;
@property (nonatomic, weak) View *superview;
@property (nonatomic, weak) id<ViewDelegate> delegate;
@end

@implementation View
- (instancetype)initWithStyle:(Style *)style {
    if ((self = [super init])) {
        _style = style;
        _subviews = [List new];
    }
    return self;
}
- (void)addSubview:(View *)view {
    view.superview = self;
    [self.subviews add:view];
}
- (int)depth { return self.superview ? self.superview.depth + 1 : 0; }
- (void)layOutAcross:(BOOL)isRow {
    double weights = 0, used = 0, padding = self.style.padding;
    for (View *view in self.subviews) weights += view.style.weight;
    for (View *view in self.subviews) {
        double share = view.style.weight / weights;
        Rect frame = self.frame;
        if (isRow) frame.x += used * frame.width, frame.width = frame.width * share - padding;
        else frame.y += used * frame.height, frame.height = frame.height * share - padding;
        used += share;
        view.frame = frame;
        [view.delegate viewDidResize:view];
        [view layOutAcross:!isRow];
    }
}
- (View *)viewAtX:(double)x y:(double)y {
    Rect frame = self.frame;
    if (x < frame.x || y < frame.y || x >= frame.x + frame.width || y >= frame.y + frame.height) return nil;
    for (View *view in self.subviews) {
        View *hit = [view viewAtX:x y:y];
        if (hit) return hit;
    }
    return self;
}
@end

@interface Controller : Root <ViewDelegate>
@property (nonatomic) long resizes;
@end
@implementation Controller
- (void)viewDidResize:(View *)view { self.resizes++; }
- (View *)loadViewOfDepth:(int)depth {
    Style *style = [Style new];
    style.weight = 1 + randomBelow(3);
    style.padding = randomBelow(2);
    View *view = [[View alloc] initWithStyle:style];
    if (depth % 2 == 0) view.delegate = self;
    for (int i = 0; depth && i < 4; i++) [view addSubview:[self loadViewOfDepth:depth - 1]];
    return view;
}
@end

int main(void) {
    Controller *controller = [Controller new];
    long depths = 0;
    for (int screen = 0; screen < 300; screen++) {
        @autoreleasepool {
            View *window = [controller loadViewOfDepth:4];
            for (int size = 800; size < 810; size++) {
                window.frame = (Rect){ 0, 0, size, size };
                [window layOutAcross:YES];
                for (int i = 0; i < 50; i++) {
                    int x = randomBelow(size), y = randomBelow(size);
                    depths += [[window viewAtX:x y:y] depth];
                }
            }
        }
    }
    printf("%ld %ld\n", depths, controller.resizes);
}
