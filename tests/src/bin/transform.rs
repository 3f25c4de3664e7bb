//! The work of `cargo xtask transform`. It is a program of its own so that `xtask` needs no frontend.

use std::path::Path;
use std::process::ExitCode;

use objc_arc_tests::transform::survey;

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [first, end, kept, flags @ ..] = arguments.as_slice()
        && let (Ok(first), Ok(end)) = (first.parse(), end.parse())
    {
        let tally = survey(first..end, flags, Path::new(kept));
        println!("{tally}");
        let Some(failure) = tally.failure() else { return ExitCode::SUCCESS };
        eprintln!("{failure}");
        return ExitCode::FAILURE;
    }
    eprintln!("usage: transform FIRST END FOLDER [FLAG...], which `cargo xtask transform` fills in");
    ExitCode::from(2)
}
