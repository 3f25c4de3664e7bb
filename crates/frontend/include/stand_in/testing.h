/* Read in place of XCTest, SenTestingKit or GNUstep's Testing.h. Each macro evaluates what it is given as the real
   one does: as an object or as a value, inside a @try or not, and with or without a mention of self. */

#if __has_include(<Foundation/Foundation.h>)
#import <stand_in/with_foundation.h>
#else
#import <stand_in/gnustep.h>
#endif

void __objc_arc_test_printf(int, ...);

#define __OBJC_ARC_FAIL(...) __objc_arc_test_printf(0, self, ##__VA_ARGS__)
#define __OBJC_ARC_HOLDS(condition, ...) do { if (!(condition)) __OBJC_ARC_FAIL(__VA_ARGS__); } while (0)
#define __OBJC_ARC_VALUES(a, b, ...) __OBJC_ARC_FAIL(a, b, ##__VA_ARGS__)
#define __OBJC_ARC_OBJECT(a, ...) do { id __first = (a); __OBJC_ARC_FAIL(__first, ##__VA_ARGS__); } while (0)
#define __OBJC_ARC_OBJECTS(a, b, ...) do { id __second = (b); __OBJC_ARC_OBJECT(a, __second, ##__VA_ARGS__); } while (0)
#define __OBJC_ARC_RUNS(code, ...) do { @try { (void)(code); } @catch (id __thrown) { __OBJC_ARC_FAIL(); } } while (0)

/* XCTest */
#ifndef XCTAssertTrue
#define XCTFail __OBJC_ARC_FAIL
#define XCTAssertTrue __OBJC_ARC_HOLDS
#define XCTAssertFalse __OBJC_ARC_HOLDS
#define XCTAssert __OBJC_ARC_HOLDS
#define XCTAssertEqual __OBJC_ARC_VALUES
#define XCTAssertNotEqual __OBJC_ARC_VALUES
#define XCTAssertEqualWithAccuracy __OBJC_ARC_VALUES
#define XCTAssertNotEqualWithAccuracy __OBJC_ARC_VALUES
#define XCTAssertGreaterThan __OBJC_ARC_VALUES
#define XCTAssertGreaterThanOrEqual __OBJC_ARC_VALUES
#define XCTAssertLessThan __OBJC_ARC_VALUES
#define XCTAssertLessThanOrEqual __OBJC_ARC_VALUES
#define XCTAssertNil __OBJC_ARC_OBJECT
#define XCTAssertNotNil __OBJC_ARC_OBJECT
#define XCTAssertEqualObjects __OBJC_ARC_OBJECTS
#define XCTAssertNotEqualObjects __OBJC_ARC_OBJECTS
#define XCTAssertThrows __OBJC_ARC_RUNS
#define XCTAssertThrowsSpecific __OBJC_ARC_RUNS
#define XCTAssertThrowsSpecificNamed __OBJC_ARC_RUNS
#define XCTAssertNoThrow __OBJC_ARC_RUNS
#define XCTAssertNoThrowSpecific __OBJC_ARC_RUNS
#define XCTAssertNoThrowSpecificNamed __OBJC_ARC_RUNS
#endif

/* SenTestingKit */
#ifndef STAssertTrue
#define STFail __OBJC_ARC_FAIL
#define STAssertTrue __OBJC_ARC_HOLDS
#define STAssertFalse __OBJC_ARC_HOLDS
#define STAssertTrueNoThrow __OBJC_ARC_HOLDS
#define STAssertFalseNoThrow __OBJC_ARC_HOLDS
#define STAssertEquals __OBJC_ARC_VALUES
#define STAssertEqualsWithAccuracy __OBJC_ARC_VALUES
#define STAssertNil __OBJC_ARC_OBJECT
#define STAssertNotNil __OBJC_ARC_OBJECT
#define STAssertEqualObjects __OBJC_ARC_OBJECTS
#define STAssertThrows __OBJC_ARC_RUNS
#define STAssertThrowsSpecific __OBJC_ARC_RUNS
#define STAssertThrowsSpecificNamed __OBJC_ARC_RUNS
#define STAssertNoThrow __OBJC_ARC_RUNS
#define STAssertNoThrowSpecific __OBJC_ARC_RUNS
#define STAssertNoThrowSpecificNamed __OBJC_ARC_RUNS
#endif

/* GNUstep. A set is a scope, which `SKIP` leaves by an exception. */
#ifndef START_SET
#define START_SET(name) { @try { {
#define END_SET(name) } } @catch (id __thrown) {} }
#define SKIP(...) __objc_arc_test_printf(0, __VA_ARGS__);
#define OMIT(...) __objc_arc_test_printf(0, __VA_ARGS__);
#define NEED(test) test;
#define __OBJC_ARC_TRIES(code) @try { code; } @catch (id __thrown) {}
#define PASS(condition, ...) __OBJC_ARC_TRIES(__objc_arc_test_printf(!(condition), __VA_ARGS__))
#define PASS_EQUAL(a, b, ...) __OBJC_ARC_TRIES(__objc_arc_test_printf(0, (id)(a), (id)(b), __VA_ARGS__))
#define PASS_MATCH PASS_EQUAL
#define PASS_RUNS(code, ...) @try { code; } @catch (id __thrown) {}
#define PASS_EXCEPTION PASS_RUNS
#endif
