//! `cargo xtask bench`

mod compiler;
mod lsp;
mod measure;
mod project;
mod runtime;
mod scale;
mod shapes;
mod throughput;
mod tree;

use anyhow::Result;

pub(crate) use measure::binary;

#[derive(clap::Subcommand)]
pub(crate) enum Benchmark {
    /// Compare `migrate` and `check` with clang, on a project with an SDK
    Project(project::Arguments),
    /// Count the lines that `migrate` and `check` read in a second, with no SDK
    Throughput(throughput::Arguments),
    /// See how the time and memory of `migrate` grow with generated code
    Scale(scale::Arguments),
    /// Compare the runtime's speed and memory with those of libobjc2
    Runtime(runtime::Arguments),
    /// Compare our programs and our builds with those of clang on libobjc2
    Compiler(compiler::Arguments),
    /// Compare the language server's speed and memory with those of clangd
    Lsp(lsp::Arguments),
}

pub(crate) fn run(benchmark: &Benchmark) -> Result<()> {
    match benchmark {
        Benchmark::Project(arguments) => project::run(arguments),
        Benchmark::Throughput(arguments) => throughput::run(arguments),
        Benchmark::Scale(arguments) => scale::run(arguments),
        Benchmark::Runtime(arguments) => runtime::run(arguments),
        Benchmark::Compiler(arguments) => compiler::run(arguments),
        Benchmark::Lsp(arguments) => lsp::run(arguments),
    }
}
