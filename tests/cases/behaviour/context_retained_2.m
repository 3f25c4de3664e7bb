// Exercises an owned contextInfo that one callback borrows repeatedly and another finally releases.
#import <Foundation/Foundation.h>

static int live;

@interface Draft : NSObject { int pages; }
- (id)initWithPages:(int)value;
- (int)pages;
@end
@implementation Draft
- (id)initWithPages:(int)value { self = [super init]; if (self) { pages = value; live++; } return self; }
- (int)pages { return pages; }
- (void)dealloc { live--; [super dealloc]; }
@end

@interface Sheet : NSObject { void *info; }
@end

static void progress(void *contextInfo) { printf("pages %d\n", [(Draft *)contextInfo pages]); }
static void finished(void *contextInfo) {
    Draft *draft = [(Draft *)contextInfo autorelease];
    printf("saved %d\n", [draft pages]);
}
@implementation Sheet
- (void)beginWithContextInfo:(void *)contextInfo { info = contextInfo; }
- (void)tick { progress(info); }
- (void)end { finished(info); info = NULL; }
@end

static void run(void) {
    Sheet *sheet = [[Sheet new] autorelease];
    [sheet beginWithContextInfo:[[Draft alloc] initWithPages:12]];
    [sheet tick];
    [sheet tick];
    printf("drafts %d\n", live);
    [sheet end];
}

int main(void) {
    NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
    run();
    [pool release];
    printf("live at end: %d\n", live);
    return 0;
}
