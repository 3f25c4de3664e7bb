#import "Playlist.h"

#import "Memory.h"
#import "Track.h"

@implementation Playlist

@synthesize current = _current;
@synthesize delegate = _delegate;

- (id)init {
    if ((self = [super init])) {
        _queue = [[NSMutableArray array] retain];
    }
    return self;
}

- (void)dealloc {
    SAFE_RELEASE(_queue);
    SAFE_RELEASE(_current);
    [super dealloc];
}

- (void)addTrack:(Track *)track {
    [_queue addObject:track];
}

- (BOOL)playNext {
    if ([_queue count] == 0) {
        SAFE_RELEASE(_current);
        return NO;
    }
    self.current = [_queue objectAtIndex:0];
    [_queue removeObjectAtIndex:0];
    [_delegate playlist:self didStartTrack:_current];
    return YES;
}

@end
