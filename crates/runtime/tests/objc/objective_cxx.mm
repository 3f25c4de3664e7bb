#include <exception>
#include <string>

#include "root.h"

extern "C" {
void throw_int();
void catch_and_rethrow(void (*body)());
void rethrow_later(void (*body)());
void catch_in_objc(void (*body)());
}

@interface Error : Root
@end
@implementation Error
@end

static void throw_error() { @throw [Error new]; }

static void exceptions_cross_languages() {
    catch_in_objc([] { catch_and_rethrow(throw_error); });
    CHECK(recorded("c++ unwinding Error finally"));
    catch_in_objc([] { rethrow_later(throw_error); });
    CHECK(recorded("Error finally"));
    try {
        catch_in_objc(throw_int);
    } catch (id object) {
        record("wrong");
    } catch (int number) {
        record(number == 7 ? "int" : "wrong");
    }
    CHECK(recorded("finally int"));
}

static void handlers_match_by_class() {
    for (auto thrower : {throw_error, throw_int}) {
        try {
            @try {
                thrower();
            } @catch (NSConstantString *string) {
                record("wrong");
            } @finally {
                record("finally");
            }
        } catch (Root *object) {
            record(object_getClassName(object));
        } catch (int) {
            record("int");
        }
    }
    CHECK(recorded("finally Error finally int") && !std::current_exception());
    catch_and_rethrow([] {});
    CHECK(recorded("leaving"));
}

template <char Letter> struct Member {
    Member() { record(std::string{'+', Letter}.c_str()); }
    ~Member() { record(std::string{'-', Letter}.c_str()); }
};

@interface Base : Root
@property std::string text;
@end
@implementation Base {
    Member<'b'> member;
}
@end
@interface Derived : Base
@end
@implementation Derived {
    Member<'d'> member;
}
@end

static void members_are_constructed_and_destroyed() {
    Derived *object = [Derived new];
    __block std::string shared(100, 'x');
    void (^store)() = ^{ object.text = shared; };
    store();
    CHECK(object.text == shared);
}

int main() {
    @autoreleasepool {
        exceptions_cross_languages();
        handlers_match_by_class();
        members_are_constructed_and_destroyed();
    }
    CHECK(recorded("+b +d -d -b") && live() == 0);
    return DONE;
}
