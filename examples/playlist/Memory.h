// Releases a variable and clears it, so that it cannot dangle.
#define SAFE_RELEASE(x) do { [(x) release]; (x) = nil; } while (0)
