// flags: -fobjc-arc-exceptions
#import <Foundation/Foundation.h>

@interface Refusal : NSException
@end
@implementation Refusal
@end

@interface Thrower : NSObject
@end
@implementation Thrower
- (void)dealloc { puts("thrower freed"); }
- (void)fail:(id)unused { [Refusal raise:@"Refused" format:@"by %@", @"us"]; }
@end

@interface Job : NSOperation
@end
@implementation Job
- (void)main { [Refusal raise:@"Refused" format:@"in an operation"]; }
@end

int main(void) {
    @autoreleasepool {
        @try {
            [@[] objectAtIndex:1];
        } @catch (Refusal *wrong) {
            puts("the wrong handler");
        } @catch (NSException *exception) {
            printf("from the library: %s\n", [[exception name] UTF8String]);
        } @finally {
            puts("finally");
        }

        @autoreleasepool {
            __attribute__((objc_precise_lifetime)) Thrower *thrower = [Thrower new];
            @try {
                [@[thrower] makeObjectsPerformSelector:@selector(fail:) withObject:nil];
            } @catch (Refusal *refusal) {
                printf("through the library: %s\n", [[refusal reason] UTF8String]);
            }
        }

        // -start catches it, cleans up and raises it again.
        @try {
            [[Job new] start];
        } @catch (Refusal *refusal) {
            printf("caught and raised again: %s\n", [[refusal reason] UTF8String]);
        }

        // The library raises and catches one of its own on the way to this result.
        NSError *error = nil;
        NSData *broken = [@"bplist00 that is cut short, and so is no property list" dataUsingEncoding:NSUTF8StringEncoding];
        @try {
            id list = [NSPropertyListSerialization propertyListWithData:broken options:0 format:NULL error:&error];
            printf("no list: %d\n", list == nil);
        } @catch (NSException *exception) {
            printf("no list: %d\n", exception != nil);
        }

        NSMutableArray *changing = [@[@1, @2] mutableCopy];
        @try {
            for (id each in changing) [changing addObject:each];
        } @catch (NSException *exception) {
            printf("mutation: %s\n", [[exception name] UTF8String]);
        }

        @try {
            [(id)[NSObject new] fail:nil];
        } @catch (NSException *exception) {
            printf("unknown selector: %s\n", [[exception name] UTF8String]);
        }
    }
    return 0;
}
