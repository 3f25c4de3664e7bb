#import "Private.h"

@interface NSData () {
@package
    uint8_t *storage;
    NSUInteger size, capacity;
    BOOL isBorrowed;
}
@end

@implementation NSData

+ (instancetype)data { return [[self new] autorelease]; }
+ (instancetype)dataWithBytes:(const void *)bytes length:(NSUInteger)length { return [[[self alloc] initWithBytes:bytes length:length] autorelease]; }
+ (instancetype)dataWithBytesNoCopy:(void *)bytes length:(NSUInteger)length { return [self dataWithBytesNoCopy:bytes length:length freeWhenDone:YES]; }
+ (instancetype)dataWithBytesNoCopy:(void *)bytes length:(NSUInteger)length freeWhenDone:(BOOL)frees {
    return [[[self alloc] initWithBytesNoCopy:bytes length:length freeWhenDone:frees] autorelease];
}
+ (instancetype)dataWithData:(NSData *)data { return [[[self alloc] initWithData:data] autorelease]; }

- (instancetype)initWithBytesNoCopy:(void *)bytes length:(NSUInteger)length freeWhenDone:(BOOL)frees {
    storage = bytes, size = capacity = length, isBorrowed = !frees;
    return self;
}
- (instancetype)initWithBytesNoCopy:(void *)bytes length:(NSUInteger)length { return [self initWithBytesNoCopy:bytes length:length freeWhenDone:YES]; }
- (instancetype)initWithBytes:(const void *)bytes length:(NSUInteger)length {
    CHECK_NOT_NIL(bytes || !length, "the bytes");
    return [self initWithBytesNoCopy:length ? memcpy(_NSResize(NULL, length, 1), bytes, length) : NULL length:length];
}
- (instancetype)initWithData:(NSData *)data { return [self initWithBytes:data.bytes length:data.length]; }
- (void)dealloc {
    if (!isBorrowed) free(storage);
    [super dealloc];
}

- (NSUInteger)length { return size; }
- (const void *)bytes { return storage; }
- (void)getBytes:(void *)buffer length:(NSUInteger)length { [self getBytes:buffer range:NSMakeRange(0, MIN(length, self.length))]; }
- (void)getBytes:(void *)buffer range:(NSRange)range {
    CHECK_RANGE(range, self.length);
    if (range.length) memcpy(buffer, self.bytes + range.location, range.length);
}
- (NSData *)subdataWithRange:(NSRange)range {
    CHECK_RANGE(range, self.length);
    return [NSData dataWithBytes:self.bytes + range.location length:range.length];
}

- (BOOL)isEqualToData:(NSData *)other {
    return other && self.length == other.length && (!self.length || memcmp(self.bytes, other.bytes, self.length) == 0);
}
- (BOOL)isEqual:(id)other { return [other isKindOfClass:[NSData class]] && [self isEqualToData:other]; }
- (NSUInteger)hash { return _NSHashBytes(self.bytes, self.length); }
- (id)copyWithZone:(NSZone *)zone {
    return object_getClass(self) == [NSData class] && !isBorrowed ? [self retain] : [[NSData alloc] initWithData:self];
}
- (id)mutableCopyWithZone:(NSZone *)zone { return [[NSMutableData alloc] initWithData:self]; }
- (NSString *)description {
    NSMutableString *text = [NSMutableString stringWithString:@"<"];
    for (NSUInteger i = 0; i < self.length; i++) [text appendFormat:i && i % 4 == 0 ? @" %02x" : @"%02x", ((const uint8_t *)self.bytes)[i]];
    return [text stringByAppendingString:@">"];
}

@end

@implementation NSMutableData

+ (instancetype)dataWithCapacity:(NSUInteger)room { return [[[self alloc] initWithCapacity:room] autorelease]; }
+ (instancetype)dataWithLength:(NSUInteger)length { return [[[self alloc] initWithLength:length] autorelease]; }
- (instancetype)initWithCapacity:(NSUInteger)room {
    if ((self = [self init])) storage = _NSResize(NULL, capacity = room, 1);
    return self;
}
- (instancetype)initWithLength:(NSUInteger)length {
    [self = [self init] setLength:length];
    return self;
}

- (void *)mutableBytes { return storage; }
- (NSUInteger)length { return size; }
- (void)setLength:(NSUInteger)length {
    if (length > capacity) {
        NSUInteger room = MAX(length, 2 * capacity);
        storage = isBorrowed ? memcpy(_NSResize(NULL, room, 1), storage, size) : _NSResize(storage, room, 1);
        capacity = room, isBorrowed = NO;
    }
    if (length > size) memset(storage + size, 0, length - size);
    size = length;
}
- (void)increaseLengthBy:(NSUInteger)extra {
    if (extra > NSIntegerMax - self.length) RAISE(NSRangeException, @"the data would be too long");
    self.length += extra;
}

- (void)replaceBytesInRange:(NSRange)range withBytes:(const void *)bytes length:(NSUInteger)length {
    NSUInteger old = self.length;
    CHECK_RANGE(range, old);
    /* The bytes may be this object's own, which are about to move. */
    if (bytes && bytes >= self.bytes && bytes < self.bytes + old) bytes = [[NSData dataWithBytes:bytes length:length] bytes];
    if (length > range.length) [self increaseLengthBy:length - range.length];
    uint8_t *start = self.mutableBytes + range.location;
    if (old > NSMaxRange(range)) memmove(start + length, start + range.length, old - NSMaxRange(range));
    if (length) bytes ? memcpy(start, bytes, length) : memset(start, 0, length);
    self.length = old - range.length + length;
}
/* The range may reach past the end, and the data then grows. */
- (void)replaceBytesInRange:(NSRange)range withBytes:(const void *)bytes {
    NSUInteger present = MIN(range.length, self.length - MIN(range.location, self.length));
    [self replaceBytesInRange:NSMakeRange(range.location, present) withBytes:bytes length:range.length];
}
- (void)resetBytesInRange:(NSRange)range { [self replaceBytesInRange:range withBytes:NULL]; }
- (void)appendBytes:(const void *)bytes length:(NSUInteger)length {
    [self replaceBytesInRange:NSMakeRange(self.length, 0) withBytes:bytes length:length];
}
- (void)appendData:(NSData *)data { [self appendBytes:data.bytes length:data.length]; }
- (void)setData:(NSData *)data { [self replaceBytesInRange:NSMakeRange(0, self.length) withBytes:data.bytes length:data.length]; }

@end
