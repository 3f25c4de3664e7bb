// Plain C++, between the frames that throw and those that catch.
#include <exception>

extern "C" void record(const char *event);

#pragma clang diagnostic ignored "-Wdeprecated-declarations"
struct Guard {
    ~Guard() { record(std::uncaught_exception() ? "unwinding" : "leaving"); }
};

extern "C" void throw_int() { throw 7; }

extern "C" void catch_and_rethrow(void (*body)()) {
    Guard guard;
    try {
        body();
    } catch (const std::exception &) {
        record("wrong");
    } catch (void *) {
        record("wrong");
    } catch (...) {
        record("c++");
        throw;
    }
}

extern "C" void rethrow_later(void (*body)()) {
    std::exception_ptr saved;
    try {
        body();
    } catch (...) {
        saved = std::current_exception();
    }
    std::rethrow_exception(saved);
}
