//! Writes random MRC programs in which every retain is balanced.
//!
//! A program prints the tag of each object that it uses. ARC may free an object sooner or later than MRC
//! did, so the number of live objects is printed only where no pool is in place, and a `dealloc` prints
//! only where its order is fixed.

mod bodies;
mod classes;

use fastrand::Rng;

use bodies::Writer;

const PRELUDE: &str = include_str!("prelude.h");
const FUNCTIONS: usize = 4;

/// The text of a whole program.
pub fn mrc_program(seed: u64) -> String {
    let mut random = Rng::with_seed(seed);
    let mut text = classes::source(&mut random);
    let mut writer = Writer::new(random);
    let mut main = String::new();
    for _ in 0..FUNCTIONS {
        text += &writer.function();
        main += &writer.scenario();
    }
    text += &format!("\nint main(void) {{\n{main}return alive;\n}}\n");
    format!("#define SEED {}u\n{PRELUDE}\n{}", seed as u32, indented(&text))
}

/// So that a failing program can be read.
fn indented(text: &str) -> String {
    let mut depth = 0;
    let indent = |line: &str| {
        let own = depth - usize::from(line.starts_with('}'));
        depth = depth + line.matches('{').count() - line.matches('}').count();
        format!("{}{line}\n", "    ".repeat(own))
    };
    text.lines().map(indent).collect()
}
