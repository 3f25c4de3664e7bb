#import <Foundation/Foundation.h>

@class Importer;

@protocol ImporterDelegate <NSObject>
/// Sent on the main thread, once every file has been read.
- (void)importer:(Importer *)importer didReadOrders:(NSArray *)orders problems:(NSArray *)problems;
@end

/// Reads the order files of a folder, each on a thread of its own.
@interface Importer : NSObject {
    id<ImporterDelegate> delegate;
    NSString *folder;
    NSLock *lock;
    NSMutableArray *orders;
    NSMutableArray *problems;
    NSUInteger unread;
}

@property(assign) id<ImporterDelegate> delegate;

- (id)initWithFolder:(NSString *)path;
- (void)start;

@end
