#import "Importer.h"
#import "Order.h"

@implementation Importer

@synthesize delegate;

- (id)initWithFolder:(NSString *)path {
    if ((self = [super init])) {
        folder = [path copy];
        lock = [[NSLock alloc] init];
        orders = [[NSMutableArray alloc] init];
        problems = [[NSMutableArray alloc] init];
    }
    return self;
}

- (void)start {
    NSArray *names = [[NSFileManager defaultManager] contentsOfDirectoryAtPath:folder error:NULL];
    names = [names pathsMatchingExtensions:[NSArray arrayWithObject:@"orders"]];
    unread = [names count];
    for (NSString *name in names) {
        [NSThread detachNewThreadSelector:@selector(readFile:) toTarget:self withObject:name];
    }
}

- (void)readFile:(NSString *)name {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    NSString *path = [folder stringByAppendingPathComponent:name];
    NSString *text = [NSString stringWithContentsOfFile:path encoding:NSUTF8StringEncoding error:NULL];
    for (NSString *line in [text componentsSeparatedByString:@"\n"]) {
        NSError *error = nil;
        Order *order = [Order orderWithLine:line error:&error];
        [lock lock];
        if (order) {
            [orders addObject:order];
        } else if ([line length] > 0) {
            [problems addObject:[NSString stringWithFormat:@"%@: %@", name, [error localizedDescription]]];
        }
        [lock unlock];
    }
    [self performSelectorOnMainThread:@selector(finishFile) withObject:nil waitUntilDone:NO];
    [pool drain];
}

- (void)finishFile {
    if (--unread == 0) {
        [orders sortUsingSelector:@selector(compareByNumber:)];
        [problems sortUsingSelector:@selector(compare:)];
        [delegate importer:self didReadOrders:orders problems:problems];
    }
}

- (void)dealloc {
    [folder release];
    [lock release];
    [orders release];
    [problems release];
    [super dealloc];
}

@end
