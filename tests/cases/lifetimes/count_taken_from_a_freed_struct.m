typedef struct {
    NSString *text;
} Step;
static NSString *current;
static void restore(Step *step) {
    [current release];
    current = step->text;
    free(step);
}

int main(void) {
    NSAutoreleasePool *pool = [NSAutoreleasePool new];
    Step *step = malloc(sizeof *step);
    step->text = [[NSString alloc] initWithFormat:@"a long enough string %d", 1];
    restore(step);
    puts([current UTF8String]);
    [current release];
    [pool drain];
    return 0;
}
