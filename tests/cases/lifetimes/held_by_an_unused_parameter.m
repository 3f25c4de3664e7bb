static Tracer *current;

static void dismiss(Tracer *unused) {
    [current release];
    current = nil;
    puts("dismissed");
}

int main(void) {
    current = newTracer(1);
    dismiss(current);
    return 0;
}
