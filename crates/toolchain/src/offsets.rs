//! The offsets of instance variables that clang's code takes from classes of another compiler.
//!
//! For GNUstep 1.x, clang reads each from a symbol that the class's own object is to define. GCC defines
//! none. Under ARC the program would still link, and read the offset as zero. So it gets one more object,
//! which looks them up.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fmt::Write;
use std::path::{Path, PathBuf};

use crate::tool::{self, Tool};
use crate::{Error, objects};

const PRELUDE: &str = "\
void *objc_lookUpClass(const char *), *class_getInstanceVariable(void *, const char *);
long ivar_getOffset(void *);
static void settle(int *offset, const char *class, const char *name) {
    void *ivar = class_getInstanceVariable(objc_lookUpClass(class), name);
    if (ivar) *offset = ivar_getOffset(ivar);
}
";

/// It is to be linked last. `None` if the objects and archives among `inputs` need none.
pub(crate) fn object<'a>(inputs: impl Iterator<Item = &'a OsString>) -> Result<Option<PathBuf>, Error> {
    let is_object = |input: &&OsString| Path::new(input).extension().is_some_and(|it| it == "o" || it == "a");
    let inputs: Vec<&OsString> = inputs.filter(is_object).collect();
    if inputs.is_empty() {
        return Ok(None);
    }
    let listing = tool::run(Tool::symbol_lister()?.command().arg("-Pg").args(inputs), &[])?.stdout;
    let Some(text) = source(&String::from_utf8_lossy(&listing)) else { return Ok(None) };
    let gcc = Tool::gcc()?;
    objects::object(&gcc.key().with(&text), |object| {
        let mut command = gcc.command();
        command.args(["-fPIC", "-x", "c", "-c", "-", "-o"]).arg(object);
        Ok(tool::run(&mut command, text.as_bytes())?.status.success())
    })
}

/// `listing` is what `nm -P` prints.
fn source(listing: &str) -> Option<String> {
    let (mut wanted, mut defined) = (BTreeSet::new(), BTreeSet::new());
    for line in listing.lines() {
        let Some((symbol, rest)) = line.split_once(' ') else { continue };
        let Some(name) = symbol.strip_prefix("__objc_ivar_offset_") else { continue };
        let name = name.strip_prefix("value_").unwrap_or(name);
        // A symbol of GNUstep 2.0 has the type as a third part.
        if let Some(ivar) = name.split_once('.').filter(|(_, ivar)| !ivar.contains('.')) {
            if rest.starts_with(['U', 'V']) { &mut wanted } else { &mut defined }.insert(ivar);
        }
    }
    let (mut variables, mut calls) = (String::new(), String::new());
    for (index, (class, ivar)) in wanted.difference(&defined).enumerate() {
        _ = writeln!(
            variables,
            "__attribute__((weak)) int value{index} __asm__(\"__objc_ivar_offset_value_{class}.{ivar}\"), \
             *place{index} __asm__(\"__objc_ivar_offset_{class}.{ivar}\") = &value{index};"
        );
        _ = writeln!(calls, "settle(&value{index}, \"{class}\", \"{ivar}\");");
    }
    // Once before any `+load` of clang's, after those of libraries and of our compiler, whose priority is
    // 101. And again after the objects that GCC compiled.
    let constructors = "__attribute__((constructor(102))) static void early(void) { settle_all(); }\n\
                        __attribute__((constructor)) static void late(void) { settle_all(); }\n";
    let text = format!("{PRELUDE}{variables}static void settle_all(void) {{\n{calls}}}\n{constructors}");
    (!calls.is_empty()).then_some(text)
}
