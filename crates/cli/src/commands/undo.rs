//! `objc-arc migrate --undo`

use std::path::PathBuf;

use anyhow::Result;

use super::{Context, Verdict};
use crate::render::{self, Format, View};
use crate::write::Writer;

pub(super) fn run(paths: &[PathBuf], format: Format, context: &Context) -> Result<Verdict> {
    let restored = Writer::new(paths)?.undo()?;
    let view = View::of_stdout(&context.folder);
    render::to_stdout(|out| match format {
        Format::Text => render::summary::undone(out, &restored, &view),
        Format::Json => render::json::undone(out, &restored, &view),
        Format::Sarif => render::sarif::print(out, &[], &view),
        Format::Github => Ok(()),
    })?;
    Ok(Verdict::Success)
}
