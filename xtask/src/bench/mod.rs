//! `cargo xtask bench`

mod compiler;
mod lsp;
mod runtime;

use anyhow::Result;

#[derive(clap::Subcommand)]
pub(crate) enum Benchmark {
    /// Compare the runtime's speed and memory with those of libobjc2
    Runtime(runtime::Arguments),
    /// Compare our programs and our builds with those of clang on libobjc2
    Compiler(compiler::Arguments),
    /// Compare the language server's speed and memory with those of clangd
    Lsp(lsp::Arguments),
}

pub(crate) fn run(benchmark: &Benchmark) -> Result<()> {
    match benchmark {
        Benchmark::Runtime(arguments) => runtime::run(arguments),
        Benchmark::Compiler(arguments) => compiler::run(arguments),
        Benchmark::Lsp(arguments) => lsp::run(arguments),
    }
}
