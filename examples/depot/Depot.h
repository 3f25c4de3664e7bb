#import "Importer.h"

@class Inventory, Journal;

/// Imports a folder of orders, and carries out one on each tick of a timer.
@interface Depot : NSObject <ImporterDelegate> {
    Importer *importer;
    Inventory *inventory;
    Journal *journal;
    NSMutableArray *queue;
    double takings;
    BOOL finished;
}

@property(readonly, retain) Inventory *inventory;
@property(readonly, retain) Journal *journal;
@property(readonly) double takings;
@property(readonly, getter=isFinished) BOOL finished;

- (void)openFolder:(NSString *)path;

@end
