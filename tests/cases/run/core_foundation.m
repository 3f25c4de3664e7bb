// Checks toll-free bridging, CoreFoundation's callbacks, and how collections describe themselves.
#import <CoreFoundation/CoreFoundation.h>
#import <Foundation/Foundation.h>

static void add(const void *key, const void *value, void *sum) { *(long *)sum += (long)key * (long)value; }

int main(void) {
    @autoreleasepool {
        CFMutableDictionaryRef raw = CFDictionaryCreateMutable(NULL, 0, NULL, NULL);
        for (long i = 0; i < 100; i++) CFDictionarySetValue(raw, (void *)i, (void *)(i % 2));
        CFDictionaryRemoveValue(raw, (void *)99);
        long sum = 0;
        CFDictionaryApplyFunction(raw, add, &sum);
        printf("%ld %ld %d\n", CFDictionaryGetCount(raw), sum, CFDictionaryContainsKey(raw, NULL));
        CFRelease(raw);

        CFTypeRef object = CFBridgingRetain([NSObject new]);
        CFMutableArrayRef plain = CFArrayCreateMutable(NULL, 0, NULL), owning = CFArrayCreateMutable(NULL, 0, &kCFTypeArrayCallBacks);
        CFArrayAppendValue(plain, object);
        CFArrayAppendValue(owning, object);
        printf("%ld", CFGetRetainCount(object));
        CFRelease(owning), CFRelease(plain);
        printf(" %ld\n", CFGetRetainCount(object));
        CFRelease(object);

        CFMutableStringRef text = CFStringCreateMutableCopy(kCFAllocatorDefault, 0, CFSTR("n="));
        CFStringAppendFormat(text, NULL, CFSTR("%d %@"), 5, @"é");
        char buffer[8];
        printf("%d %d %d", CFGetTypeID(text) == CFStringGetTypeID(), CFStringGetCString(text, buffer, 6, kCFStringEncodingUTF8), CFStringGetCString(text, buffer, 7, kCFStringEncodingUTF8));
        NSData *data = CFBridgingRelease(CFDataCreate(NULL, (const UInt8 *)buffer, 3));
        printf(" %s\n", [CFBridgingRelease(text) UTF8String]);
        puts([@{ @"b" : @[ @1, @"two words" ], @"a" : data } description].UTF8String);
    }
}
