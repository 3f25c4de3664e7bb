//! Generated MRC code that is large in one way.
//!
//! It is denser in retains and releases than real code, and has few comments. As in a real project, some
//! selectors are a class's own and others are shared by all classes.

use std::fmt::Write;
use std::path::Path;

use anyhow::Result;

const CLASSES_IN_A_FOLDER: usize = 50;
/// These make a class of a little over 500 lines.
const USUAL: Class = Class { number: 0, ivars: 8, methods: 24, statements: 0 };

#[derive(Clone, Copy, clap::ValueEnum)]
pub(super) enum Shape {
    /// Many classes, which import and call each other
    Project,
    /// One class with many methods
    File,
    /// One long method
    Method,
    /// One class with many ivars and properties
    Ivars,
}

impl Shape {
    /// The larger of its two sizes.
    pub(super) fn size(self) -> usize {
        match self {
            Self::Project => 2_000,
            Self::File => 3_000,
            Self::Method | Self::Ivars => 10_000,
        }
    }

    pub(super) fn unit(self) -> &'static str {
        match self {
            Self::Project => "classes",
            Self::File => "methods in a file",
            Self::Method => "statements in a method",
            Self::Ivars => "ivars in a class",
        }
    }

    pub(super) fn write(self, root: &Path, size: usize) -> Result<()> {
        match self {
            Self::Project => (0..size).try_for_each(|number| Class { number, ..USUAL }.write(root)),
            Self::File => Class { methods: size, ..USUAL }.write(root),
            Self::Method => Class { statements: size, ..USUAL }.write(root),
            Self::Ivars => Class { ivars: size, ..USUAL }.write(root),
        }
    }
}

#[derive(Clone, Copy)]
struct Class {
    number: usize,
    ivars: usize,
    methods: usize,
    /// Those of one more method.
    statements: usize,
}

impl Class {
    fn write(self, root: &Path) -> Result<()> {
        let folder = root.join(format!("Part{}", self.number / CLASSES_IN_A_FOLDER));
        std::fs::create_dir_all(&folder)?;
        std::fs::write(folder.join(format!("Node{}.h", self.number)), self.header()?)?;
        Ok(std::fs::write(folder.join(format!("Node{}.m", self.number)), self.source()?)?)
    }

    /// The first class of each folder is the superclass of the others.
    fn superclass(self) -> Option<usize> {
        Some(self.number - self.number % CLASSES_IN_A_FOLDER).filter(|&first| first != self.number)
    }

    /// The classes that it uses: near and far, and none after itself.
    fn used(self) -> [usize; 4] {
        [self.number.saturating_sub(1), self.number.saturating_sub(7), self.number / 2, self.number / 5]
    }

    fn header(self) -> Result<String> {
        let (n, mut text) = (self.number, String::from("#import <Foundation/Foundation.h>\n"));
        let superclass = self.superclass().map(|first| format!("Node{first}"));
        superclass.iter().try_for_each(|name| writeln!(text, "#import \"{name}.h\""))?;
        writeln!(text, "\n@interface Node{n} : {} {{", superclass.as_deref().unwrap_or("NSObject"))?;
        writeln!(text, "    id owner{n};\n    NSMutableArray *items{n};")?;
        (0..self.ivars).try_for_each(|i| writeln!(text, "    NSString *text{n}_{i};"))?;
        writeln!(text, "}}\n")?;
        for i in (0..self.ivars).step_by(2) {
            writeln!(text, "@property (nonatomic, retain) NSString *text{n}_{i};")?;
        }
        writeln!(
            text,
            "\n- (id)initWithOwner:(id)owner;\n- (void)setOwner:(id)owner;\n- (NSString *)summary;"
        )?;
        for m in 0..self.methods {
            writeln!(text, "- (NSString *)node{n}Step{m}:(NSString *)input;")?;
        }
        Ok(text + "\n@end\n")
    }

    fn source(self) -> Result<String> {
        let (n, mut text) = (self.number, String::new());
        [n].iter().chain(&self.used()).try_for_each(|used| writeln!(text, "#import \"Node{used}.h\""))?;
        writeln!(text, "\n@implementation Node{n}\n")?;
        (0..self.ivars).step_by(2).try_for_each(|i| writeln!(text, "@synthesize text{n}_{i};"))?;
        let init = if self.superclass().is_some() { "initWithOwner:owner" } else { "init" };
        writeln!(text, "\n- (id)initWithOwner:(id)owner {{\n    if ((self = [super {init}])) {{")?;
        writeln!(text, "        owner{n} = owner;\n        items{n} = [[NSMutableArray alloc] init];")?;
        for i in 0..self.ivars {
            writeln!(text, "        text{n}_{i} = [[NSString alloc] initWithFormat:@\"%d\", {i}];")?;
        }
        writeln!(text, "    }}\n    return self;\n}}\n\n- (void)dealloc {{\n    [items{n} release];")?;
        (0..self.ivars).try_for_each(|i| match i % 4 {
            0 => writeln!(text, "    self.text{n}_{i} = nil;"),
            1 => writeln!(text, "    [text{n}_{i} release], text{n}_{i} = nil;"),
            _ => writeln!(text, "    [text{n}_{i} release];"),
        })?;
        writeln!(
            text,
            "    [super dealloc];\n}}\n\n- (void)setOwner:(id)owner {{\n    owner{n} = owner;\n}}\n"
        )?;
        writeln!(
            text,
            "- (NSString *)summary {{\n    return [[[items{n} description] copy] autorelease];\n}}\n"
        )?;
        (0..self.methods).try_for_each(|m| self.method(m, &mut text))?;
        if self.statements > 0 {
            self.long_method(&mut text)?;
        }
        Ok(text + "@end\n")
    }

    fn method(self, m: usize, text: &mut String) -> std::fmt::Result {
        let (n, other, i) = (self.number, self.used()[m % 4], m % self.ivars);
        let body = match m % 4 {
            0 => format!(
                r#"    Node{other} *helper = [[Node{other} alloc] initWithOwner:self];
    NSString *result = [helper node{other}Step{next}:input];
    if (result == nil) {{
        [helper release];
        return nil;
    }}

    // The helper may hold the only reference.
    [result retain];
    [helper setOwner:nil];
    [helper release];
    NSLog(@"step {m}: %@", result);
    return [result autorelease];"#,
                next = (m + 1) % self.methods
            ),
            1 => format!(
                r#"    if (input != text{n}_{i}) {{
        [text{n}_{i} release];
        text{n}_{i} = [input copy];
    }}

    NSUInteger count = [items{n} count];
    if (count > {m}) {{
        [items{n} removeLastObject];
    }} else {{
        [items{n} addObject:input];
    }}

    return text{n}_{i};"#
            ),
            2 => format!(
                r#"    NSMutableString *joined = [NSMutableString string];
    for (id item in items{n}) {{
        NSAutoreleasePool *pool = [[NSAutoreleasePool alloc] init];
        NSString *part = [[NSString alloc] initWithFormat:@"%@ %@", input, item];
        if ([part length] > {m}) {{
            [joined appendString:part];
        }}
        [part release];
        [pool drain];
    }}

    [joined appendString:[owner{n} summary]];
    return joined;"#
            ),
            _ => format!(
                r#"    NSUInteger total = 0;
    NSUInteger limit = [input length];

    // Long inputs count double.
    for (NSUInteger index = 0; index < limit; index++) {{
        if (index % 3 == 0 && limit > {m}) {{
            total += 2 * index;
        }} else {{
            total += index;
        }}
    }}
    Node{other} *node = [[[Node{other} alloc] initWithOwner:nil] autorelease];
    return [NSString stringWithFormat:@"%lu %@", (unsigned long)total, [node summary]];"#
            ),
        };
        writeln!(
            text,
            "/// Step {m} of the work on `input`.\n- (NSString *)node{n}Step{m}:(NSString *)input {{\n{body}\n}}\n"
        )
    }

    /// Each round is five statements: an object of its own, and a branch that replaces a shared one.
    fn long_method(self, text: &mut String) -> std::fmt::Result {
        let n = self.number;
        writeln!(text, "- (NSString *)build:(int)mode {{\n    NSString *last = nil;")?;
        for s in 0..self.statements / 5 {
            writeln!(
                text,
                r#"    NSString *row{s} = [[NSString alloc] initWithFormat:@"%d", {s}];
    [items{n} addObject:row{s}];
    if (mode == {s}) last = [self summary];
    [row{s} release];"#
            )?;
        }
        writeln!(text, "    return last;\n}}\n")
    }
}
