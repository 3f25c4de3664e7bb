// A tree-walking interpreter with boxed values, closures and chained environments.
#import "Root.h"

@class Environment;

@interface Value : Root
@property (nonatomic) long number;
+ (instancetype)of:(long)number;
- (Value *)apply:(Value *)argument;
@end

@interface Expression : Root
- (Value *)evaluateIn:(Environment *)environment;
@end

@interface Environment : Root
@property (nonatomic) char name;
@property (nonatomic) Value *value;
@property (nonatomic) Environment *outer;
- (Environment *)binding:(char)name to:(Value *)value;
- (Value *)lookUp:(char)name;
@end

@implementation Value
+ (instancetype)of:(long)number {
    Value *value = [[self alloc] init];
    value.number = number;
    return value;
}
- (Value *)apply:(Value *)argument { abort(); }
@end

@implementation Expression
- (Value *)evaluateIn:(Environment *)environment { abort(); }
@end

@implementation Environment
- (Environment *)binding:(char)name to:(Value *)value {
    Environment *inner = [[Environment alloc] init];
    inner.name = name;
    inner.value = value;
    inner.outer = self;
    return inner;
}
- (Value *)lookUp:(char)name { return name == _name ? _value : [_outer lookUp:name]; }
@end

@interface Closure : Value
@property (nonatomic) char parameter;
@property (nonatomic) Expression *body;
@property (nonatomic) Environment *environment;
@end
@implementation Closure
- (Value *)apply:(Value *)argument { return [self.body evaluateIn:[self.environment binding:self.parameter to:argument]]; }
@end

@interface Constant : Expression
@property (nonatomic) Value *value;
@end
@implementation Constant
- (Value *)evaluateIn:(Environment *)environment { return _value; }
@end

@interface Variable : Expression
@property (nonatomic) char name;
@end
@implementation Variable
- (Value *)evaluateIn:(Environment *)environment { return [environment lookUp:_name]; }
@end

@interface Operation : Expression
@property (nonatomic) char sign;
@property (nonatomic) List<Expression *> *operands;
@end
@implementation Operation
- (Value *)evaluateIn:(Environment *)environment {
    Value *first = [_operands[0] evaluateIn:environment];
    if (_sign == '?') return [_operands[first.number ? 1 : 2] evaluateIn:environment];
    Value *second = [_operands[1] evaluateIn:environment];
    switch (_sign) {
    case '+': return [Value of:first.number + second.number];
    case '-': return [Value of:first.number - second.number];
    case '<': return [Value of:first.number < second.number];
    default: return [first apply:second];
    }
}
@end

@interface Lambda : Expression
@property (nonatomic) char parameter;
@property (nonatomic) Expression *body;
@end
@implementation Lambda
- (Value *)evaluateIn:(Environment *)environment {
    Closure *closure = [[Closure alloc] init];
    closure.parameter = _parameter;
    closure.body = _body;
    closure.environment = environment;
    return closure;
}
@end

// Prefix notation, one character to a token. `@` applies, and `\` starts a function.
static Expression *parse(const char **text) {
    char token = *(*text)++;
    if (token >= '0' && token <= '9') {
        Constant *constant = [Constant new];
        constant.value = [Value of:token - '0'];
        return constant;
    }
    if (token >= 'a') {
        Variable *variable = [Variable new];
        variable.name = token;
        return variable;
    }
    if (token == '\\') {
        Lambda *lambda = [Lambda new];
        lambda.parameter = *(*text)++;
        lambda.body = parse(text);
        return lambda;
    }
    Operation *operation = [Operation new];
    operation.sign = token;
    operation.operands = [List new];
    for (int i = 0; i < (token == '?' ? 3 : 2); i++) [operation.operands add:parse(text)];
    return operation;
}

int main(void) {
    const char *fibonacci = "@\\g@@ggx\\f\\n?<n2n+@@ff-n1@@ff-n2";
    Expression *program = parse(&fibonacci);
    long sum = 0;
    for (int round = 0; round < 20; round++) {
        @autoreleasepool { sum += [program evaluateIn:[[Environment new] binding:'x' to:[Value of:20]]].number; }
    }
    printf("%ld\n", sum);
}
