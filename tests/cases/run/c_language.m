// Checks the corners of C: initializers, bit-fields, variable arrays, packing, old definitions and builtins.
#include <complex.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

enum colour { RED, GREEN = 5, BLUE, COUNT = BLUE * 2, HUGE_ONE = 1u << 31 };
enum small { A, B, C, D };
struct point { int x, y; };
struct shape { char name[8]; struct point corners[2]; union { int sides; float radius; }; enum small kind : 2; int : 3; signed flag : 1; };
#pragma pack(push, 1)
struct wire { char tag; uint32_t length; };
#pragma pack(pop)
struct node { struct node *next; int values[]; };
typedef int vector __attribute__((vector_size(16)));
static const int limit = 3;
static const double scale = 1.5, area = scale * scale * limit;
static int squares[COUNT] = { [1] = 1, 4, [4 ... 6] = 7 };
static struct shape shapes[] = { { "tri", 1, 2, 3, 4, .sides = 3, .kind = D }, [2].corners[1].y = 9, [2].name = "last" };
static const char *const names[] = { "zero", [GREEN] = "green" };
static int *pair = (int[]){ 10, 20 };
static struct point origin = (struct point){ 7, 8 };
static _Thread_local int counter = 1;
static _Alignas(64) char aligned[3];
static int grid[][3] = { 1, 2, 3, 4 };
static jmp_buf escape;
_Static_assert(sizeof(struct wire) == 5, "packed");

static int next(void) { return counter++; }
static double old(a, b, c) char a; float b; int *c; { return a + b + *c; }
static int trace(int n, int matrix[n][n]) { int sum = 0; for (int i = 0; i < n; i++) sum += matrix[i][i]; return sum; }
static int total(int n, ...) {
    va_list list, again;
    va_start(list, n);
    va_copy(again, list);
    int sum = 0;
    while (n--) sum += va_arg(list, int) * va_arg(again, int);
    va_end(list), va_end(again);
    return sum;
}
static int (*pick(bool twice))(void) { return twice ? NULL : next; }
static struct shape make(void) { return (struct shape){ .name = "made", .corners = { [1] = { next(), next() } } }; }
static void done(int *value) { printf("cleanup %d\n", *value); }
inline int twice(int n) { return 2 * n; }
extern inline int twice(int);
__attribute__((constructor)) static void early(void) { puts("constructor"); }
#define KIND(x) _Generic((x), int: "int", unsigned: "unsigned", char *: "text", const char *: "constant", default: "other")

static int interpret(const char *code) {
    static void *const table[] = { &&stop, &&add, &&twice };
    int value = 0;
    goto *table[*code++ - '0'];
add: value++; goto *table[*code++ - '0'];
twice: value *= 2; goto *table[*code++ - '0'];
stop: return value;
}

static void copy(char *to, const char *from, int count) {
    int rounds = (count + 3) / 4;
    switch (count % 4) {
    case 0: do { *to++ = *from++;
    case limit: *to++ = *from++;
    case 2: *to++ = *from++;
    case 1: *to++ = *from++; } while (--rounds > 0);
    }
}

int main(void) {
    printf("%d %d %d %zu %u\n", squares[2], squares[6], squares[7], sizeof squares / sizeof *squares, HUGE_ONE);
    printf("%s %d %d %d %s %zu %s\n", shapes[0].name, shapes[0].corners[1].x, shapes[0].kind, shapes[2].corners[1].y, shapes[2].name, sizeof shapes, names[GREEN]);
    printf("%d %d %d %zu %d\n", pair[1], origin.y, (int)((uintptr_t)aligned % 64), sizeof grid, grid[1][0]);
    printf("%d %d %d\n", next(), counter, next());
    int n = 3, matrix[n][n], (*row)[n] = matrix;
    typedef long line[n + 1];
    for (int i = 0; i < n * n; i++) matrix[i / n][i % n] = i;
    n = 100;
    printf("%d %zu %zu %d\n", trace(3, matrix), sizeof matrix, sizeof(line), row[2][1]);
    printf("%.1f %d %d %d\n", old('a', 1.5, &n), total(3, 1, 2, 3), pick(false)(), twice(4));
    struct shape made = make(), other = { .flag = -1, .kind = C };
    printf("%s %d %d %d %d\n", made.name, made.corners[1].x, make().corners[1].y, other.flag, other.kind - 3 < 0);
    printf("%s %s %s %s\n", KIND(1), KIND(1u), KIND(made.name), KIND(names[0]));
    char buffer[16] = "";
    copy(buffer, "abcdefg", 7);
    printf("%s %d %zu %zu %s\n", buffer, interpret("11220"), wcslen(L"hé"), sizeof u"hé", __func__);
    vector v = { 1, 2, 3, 4 }, w = v * v + v;
    double complex z = 1 + 2 * I;
    printf("%d %.0f %d %d\n", w[3], creal(z * z), isnan(NAN) != 0, isinf(HUGE_VAL) != 0);
    atomic_int shared = 1;
    int expected = 3, product;
    shared += 2;
    printf("%d %d %d", atomic_compare_exchange_strong(&shared, &expected, 9), atomic_fetch_add(&shared, 1), atomic_load(&shared));
    printf(" %d %d\n", __builtin_mul_overflow(1 << 20, 1 << 20, &product), __builtin_popcount(255));
    {
        __attribute__((cleanup(done))) int guard = 1;
        struct local { enum { ONE = 1, TWO } kind; struct local *self; char pad[TWO * 4]; } value = { TWO, &value };
        int n = guard + value.self->kind;
        { int guard = n * 2; if (guard) goto after; }
        guard = -1;
    after:
        printf("%zu %zu %d\n", sizeof value, offsetof(struct shape, corners[1].y), n ?: 5);
    }
    struct node *list = malloc(sizeof *list + 2 * sizeof(int)), *tail;
    list->next = NULL;
    tail = list = (list->next = list)->next;
    unsigned char byte;
    printf("%d %d %zu\n", tail == list, byte = n * 3, sizeof(next(), 'a'));
    free(list);
    volatile int turns = 0;
    if (setjmp(escape) < 2) longjmp(escape, ++turns);
    __auto_type half = turns / 4.0;
    __typeof__(half) *address = &half;
    int sum = 0;
    __asm__("addl %1, %0" : "+r"(sum) : "r"(next() + 1));
    switch (turns) { case 1 ... 3: printf("%.1f %d\n", *address, sum); default:; }
    const int base = limit + 1;
    static double start = base * area;
    printf("%.2f\n", start);
    int steps[] = { next(), next(), [limit] = counter }, none[limit] = { 0 };
    printf("%d %d %d %d %d\n", steps[0], steps[1], steps[2], steps[3], none[2]);
}
