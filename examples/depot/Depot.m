#import "Depot.h"
#import "Inventory.h"
#import "Journal.h"
#import "Order.h"

@implementation Depot

@synthesize inventory, journal, takings, finished;

- (id)init {
    if ((self = [super init])) {
        inventory = [[Inventory alloc] init];
        journal = [[Journal alloc] init];
        [[NSNotificationCenter defaultCenter] addObserver:self
                                                 selector:@selector(inventoryIsLow:)
                                                     name:InventoryIsLowNotification
                                                   object:inventory];
    }
    return self;
}

- (void)openFolder:(NSString *)path {
    [importer release];
    importer = [[Importer alloc] initWithFolder:path];
    importer.delegate = self;
    [importer start];
}

- (void)importer:(Importer *)sender didReadOrders:(NSArray *)orders problems:(NSArray *)problems {
    for (NSString *problem in problems) {
        printf("%s\n", [problem UTF8String]);
    }
    [queue release];
    queue = [orders mutableCopy];
    [NSTimer scheduledTimerWithTimeInterval:0.002 target:self selector:@selector(tick:) userInfo:nil repeats:YES];
}

- (void)tick:(NSTimer *)timer {
    if ([queue count] == 0) {
        [timer invalidate];
        finished = YES;
        return;
    }
    Order *order = [[[queue objectAtIndex:0] retain] autorelease];
    [queue removeObjectAtIndex:0];
    printf("%s\n", [[order description] UTF8String]);
    NSString *item = order.item;
    @try {
        [inventory adjust:item by:order.change];
        [[journal recorderFor:inventory] adjust:item by:-order.change];
        takings -= order.change * order.price;
    } @catch (NSException *exception) {
        printf("  refused: %s\n", [[exception reason] UTF8String]);
    }
}

- (void)inventoryIsLow:(NSNotification *)notification {
    NSDictionary *details = [notification userInfo];
    printf("  only %ld left of %s\n", (long)[[details objectForKey:@"count"] integerValue],
           [[details objectForKey:@"item"] UTF8String]);
}

- (void)dealloc {
    [[NSNotificationCenter defaultCenter] removeObserver:self];
    importer.delegate = nil;
    [importer release];
    [inventory release];
    [journal release];
    [queue release];
    printf("the depot is closed\n");
    [super dealloc];
}

@end
