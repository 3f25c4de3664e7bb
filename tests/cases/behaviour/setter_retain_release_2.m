// Exercises an autoreleasing setter whose old value the caller still uses, and a mutableCopy setter.
#import <Foundation/Foundation.h>

static int live;

@interface Tenant : NSObject { int flat; }
- (id)initWithFlat:(int)value;
- (int)flat;
@end
@implementation Tenant
- (id)initWithFlat:(int)value { self = [super init]; if (self) { flat = value; live++; } return self; }
- (int)flat { return flat; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface House : NSObject { Tenant *_tenant; NSMutableArray *_keys; } @end
@implementation House
- (Tenant *)tenant { return _tenant; }
- (void)setTenant:(Tenant *)t { [_tenant autorelease]; _tenant = [t retain]; }
- (void)setKeys:(NSArray *)k { id old = _keys; _keys = [k mutableCopy]; [old release]; }
- (void)relet:(int)flat {
    Tenant *leaving = _tenant, *coming = [[Tenant alloc] initWithFlat:flat];
    [self setTenant:coming];
    [coming release];
    [_keys addObject:@"spare"];
    printf("%d follows %d, keys %d\n", [_tenant flat], [leaving flat], (int)[_keys count]);
}
- (void)dealloc { [_tenant release]; [_keys release]; [super dealloc]; }
@end

static void run(void) {
    House *house = [House new];
    [house setKeys:[NSArray arrayWithObject:@"front"]];
    [house relet:1];
    [house relet:2];
    [house release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
