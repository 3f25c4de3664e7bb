// Goes before each case: an object that announces its death.
#import <Foundation/Foundation.h>
#import <objc/runtime.h>

@interface Tracer : NSObject {
  @public
    int n;
}
@property (nonatomic, retain) Tracer *next;
+ (id)numbered:(int)number;
- (void)hi;
@end

@implementation Tracer
+ (id)numbered:(int)number {
    Tracer *tracer = [[[self alloc] init] autorelease];
    tracer->n = number;
    return tracer;
}
- (void)hi {
    printf("hi %d\n", n);
}
- (void)dealloc {
    printf("bye %d\n", n);
    [_next release];
    [super dealloc];
}
@end

Tracer *newTracer(int number) __attribute__((ns_returns_retained));
Tracer *newTracer(int number) {
    Tracer *tracer = [[Tracer alloc] init];
    tracer->n = number;
    return tracer;
}
