// A program that needs a whole Foundation: files, scanners, threads, a run loop, notifications and
// invocations. It uses manual retain and release.
#import "Depot.h"
#import "Inventory.h"
#import "Journal.h"

static void writeOrders(NSString *folder, NSString *name, NSString *text) {
    NSString *path = [[folder stringByAppendingPathComponent:name] stringByAppendingPathExtension:@"orders"];
    [text writeToFile:path atomically:NO encoding:NSUTF8StringEncoding error:NULL];
}

static void printStock(NSString *path) {
    NSDictionary *stock = [[NSDictionary alloc] initWithContentsOfFile:path];
    for (NSString *item in [[stock allKeys] sortedArrayUsingSelector:@selector(compare:)]) {
        printf("in stock: %ld of %s\n", (long)[[stock objectForKey:item] integerValue], [item UTF8String]);
    }
    [stock release];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    NSFileManager *files = [NSFileManager defaultManager];
    NSString *unique = [[NSProcessInfo processInfo] globallyUniqueString];
    NSString *folder = [NSTemporaryDirectory() stringByAppendingPathComponent:unique];
    [files createDirectoryAtPath:folder withIntermediateDirectories:YES attributes:nil error:NULL];
    writeOrders(folder, @"suppliers", @"#100 receive 10 \"brass hinge\" @ 1.20\n"
                                      @"#101 receive 5 \"crème paint\" @ 6\n"
                                      @"#106 receive some \"nails\" @ 0.01\n");
    writeOrders(folder, @"shop", @"#102 ship 4 \"brass hinge\" @ 2.50\n"
                                 @"#104 ship 9 \"crème paint\" @ 11\n");
    writeOrders(folder, @"web", @"#103 ship 3 \"crème paint\" @ 12.75\n"
                                @"#105 ship 5 \"brass hinge\" @ 2.40\n"
                                @"#107 lose 1 \"brass hinge\" @ 0\n");

    Depot *depot = [[Depot alloc] init];
    [depot openFolder:folder];
    while (![depot isFinished]) {
        NSAutoreleasePool *turn = [[NSAutoreleasePool alloc] init];
        [[NSRunLoop currentRunLoop] runMode:NSDefaultRunLoopMode beforeDate:[NSDate dateWithTimeIntervalSinceNow:0.05]];
        [turn drain];
    }
    printf("takings: %.2f\n", depot.takings);

    [depot.journal undo];
    NSString *stock = [folder stringByAppendingPathComponent:@"stock.plist"];
    [depot.inventory writeToFile:stock];
    printStock(stock);

    [files removeItemAtPath:folder error:NULL];
    [depot release];
    [pool drain];
    return 0;
}
