//! `objc-arc explain`

use anyhow::{Result, anyhow};
use objc_arc_frontend::diagnostics::{rule, rules};

use super::{Context, Verdict};
use crate::codes;
use crate::render::{self, View};

/// How alike a mistyped code must be to a real one for that to be suggested.
const MIN_LIKENESS: f32 = 0.6;

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// A diagnostic's code, such as `unbridged-conversion`; without one, every code is listed
    code: Option<String>,
    /// Print the page of all the codes of `check`, in Markdown
    #[arg(long, conflicts_with = "code")]
    all: bool,
}

pub(super) fn run(arguments: &Arguments, context: &Context) -> Result<Verdict> {
    let view = View::of_stdout(&context.folder);
    match &arguments.code {
        Some(code) if let Some(code) = codes::find(code) => {
            render::to_stdout(|out| render::rules::explain_briefly(out, &code))?;
        }
        Some(code) => {
            let rule = rule(code).ok_or_else(|| unknown_code(code))?;
            render::to_stdout(|out| render::rules::explain(out, rule, &view))?;
        }
        None if arguments.all => render::to_stdout(render::rules::page)?,
        None => render::to_stdout(render::rules::list)?,
    }
    Ok(Verdict::Success)
}

pub(super) fn unknown_code(code: &str) -> anyhow::Error {
    if let Some(other) = codes::find(code) {
        return anyhow!("`{code}` is a code of `objc-arc {}`, and cannot be set here", other.command);
    }
    let codes: Vec<&str> = rules().map(|rule| rule.code).chain(codes::all().map(|it| it.name)).collect();
    match similar::get_close_matches(code, &codes, 1, MIN_LIKENESS).first() {
        Some(close) => anyhow!("there is no code `{code}`; did you mean `{close}`?"),
        None => anyhow!("there is no code `{code}`; `objc-arc explain` lists them"),
    }
}
