// flags: -fno-objc-arc
// What a file without ARC may do with the declarations of a converted header.
#import <Foundation/Foundation.h>

@interface Converted : NSObject { @public __weak id _owner; __unsafe_unretained id _peer; }
@property (weak) id delegate;
@property __weak id qualified;
@end

void use(Converted *converted) {
    converted.delegate = [[converted retain] autorelease];
    converted->_peer = nil;
    converted->_owner = nil; // error: weak-in-mrc
    [converted setQualified:nil]; // error: weak-in-mrc
    __weak id local; // error: weak-in-mrc
    void *raw = converted;
    id *slots = raw;
    [converted undeclared]; // warning: missing-method
}

@interface Left : NSObject
@property (weak) id delegate;
@end
@implementation Left
@synthesize delegate; // error: weak-in-mrc
@end
