static void (^pending)(void);

static void later(void (^work)(void)) {
    pending = [work copy];
}

static void start(Tracer *given) {
    __block Tracer *tracer = [given retain];
    later(^{
        [tracer hi];
        [tracer release];
    });
}

int main(void) {
    Tracer *tracer = newTracer(1);
    start(tracer);
    [tracer release];
    pending();
    [pending release];
    pending = nil;
    puts("end");
    return 0;
}
