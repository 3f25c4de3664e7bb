#include <stdio.h>

#import "Playlist.h"
#import "Track.h"

@interface Display : NSObject <PlaylistDelegate>
@end

@implementation Display

- (void)playlist:(Playlist *)playlist didStartTrack:(Track *)track {
    printf("%s (%d:%02d)\n", [track.title UTF8String], track.seconds / 60, track.seconds % 60);
}

@end

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    Display *display = [[[Display alloc] init] autorelease];
    Playlist *playlist = [[Playlist alloc] init];
    playlist.delegate = display;
    [playlist addTrack:[Track trackWithTag:"Overture" seconds:245]];
    [playlist addTrack:[Track trackWithTag:"Finale" seconds:312]];

    int played = 0;
    while ([playlist playNext]) {
        played++;
    }
    printf("%d tracks played\n", played);

    [playlist release];
    [pool drain];
    return 0;
}
