//! `objc-arc lsp`

use anyhow::{Context as _, Result};
use objc_arc_lsp::Ending;

use super::{Context, Verdict};

#[derive(clap::Args)]
pub(crate) struct Arguments {
    /// Has no effect; some editors add it
    #[arg(long)]
    stdio: bool,
}

pub(super) fn run(context: &Context) -> Result<Verdict> {
    Ok(match objc_arc_lsp::serve(context.flags.clone()).context("cannot start the server")? {
        Ending::Orderly => Verdict::Success,
        Ending::Abrupt => Verdict::NeedsAttention,
    })
}
