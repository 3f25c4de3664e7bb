#import <Foundation/Foundation.h>

@class Playlist, Track;

@protocol PlaylistDelegate <NSObject>
- (void)playlist:(Playlist *)playlist didStartTrack:(Track *)track;
@end

@interface Playlist : NSObject {
    NSMutableArray *_queue;
    Track *_current;
    id<PlaylistDelegate> _delegate;
}

@property (nonatomic, retain) Track *current;
@property (nonatomic, assign) id<PlaylistDelegate> delegate;

- (void)addTrack:(Track *)track;
// Returns NO when nothing is left to play.
- (BOOL)playNext;

@end
