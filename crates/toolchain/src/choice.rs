//! Which Foundation a program is built on.

use std::ffi::OsString;
use std::path::PathBuf;

use crate::error::HOW_TO_INSTALL;
use crate::lack::{Lack, explain_embedded, explain_gnustep};
use crate::{Error, Foundation, FoundationChoice, Gnustep, Outcome, Toolchain};

#[derive(Debug, Clone)]
pub(crate) enum Base {
    Embedded(Foundation),
    Gnustep(Gnustep),
}

impl Base {
    pub(crate) fn include_dirs(&self) -> Vec<PathBuf> {
        match self {
            Self::Embedded(foundation) => foundation.include_dirs().into(),
            Self::Gnustep(gnustep) => gnustep.include_dirs().into(),
        }
    }

    pub(crate) fn clang_flags(&self) -> Vec<OsString> {
        match self {
            Self::Embedded(foundation) => foundation.clang_flags(),
            Self::Gnustep(gnustep) => gnustep.clang_flags(),
        }
    }
}

/// A toolchain that has gone over to GNUstep Base by itself.
#[derive(Debug)]
pub(crate) struct Switch {
    toolchain: Box<Toolchain>,
    note: String,
}

impl Toolchain {
    /// What to tell the user, if this toolchain has chosen GNUstep Base by itself.
    pub fn choice(&self) -> Option<&str> {
        self.switch.get().map(|switch| switch.note.as_str())
    }

    /// Makes the choice that `other` has made, if this toolchain is free to.
    pub fn follow(&self, other: &Self) {
        if let Some(Switch { toolchain, note }) = other.switch.get().filter(|_| self.is_free()) {
            let toolchain = Box::new(Self::on(self.options.clone(), toolchain.foundation.clone()));
            _ = self.switch.set(Switch { toolchain, note: note.clone() });
        }
    }

    fn is_free(&self) -> bool {
        self.options.foundation == FoundationChoice::Automatic
            && matches!(self.foundation, Some(Base::Embedded(_)))
    }

    /// Takes a step of a build. If the embedded Foundation lacks something that GNUstep Base has, takes it
    /// again on that, as it will every later step.
    pub(crate) fn attempt<T>(
        &self,
        step: impl Fn(&Self) -> Result<Outcome<T>, Error>,
    ) -> Result<Outcome<T>, Error> {
        if let Some(switch) = self.switch.get() {
            return switch.toolchain.attempt(step);
        }
        let first = step(self)?;
        let lacks = Lack::all(&first);
        match &self.foundation {
            _ if lacks.is_empty() => return Ok(first),
            Some(Base::Embedded(_)) => {}
            Some(Base::Gnustep(_)) => return Ok(explain_gnustep(first)),
            None => return Ok(first),
        }
        let gnustep = match Gnustep::find() {
            Ok(gnustep) if self.is_free() => gnustep,
            Ok(_) => return Ok(explain_embedded(first, "`--foundation gnustep` builds on GNUstep Base")),
            Err(_) => return Ok(explain_embedded(first, &format!("for the rest, {HOW_TO_INSTALL}"))),
        };
        let library = gnustep.library().display().to_string();
        let other = Self::on(self.options.clone(), Some(Base::Gnustep(gnustep)));
        let second = match step(&other) {
            Err(error) if first.product.is_some() => return Ok(explain_embedded(first, &error.to_string())),
            second => second?,
        };
        let remaining = Lack::all(&second);
        // A missing header hides every other lack.
        let is_worse = first.product.is_some() && second.product.is_none()
            || remaining.iter().any(|lack| lack.is_header && !lack.is_among(&lacks));
        let Some(cured) = lacks.iter().find(|lack| !is_worse && !lack.is_among(&remaining)) else {
            if first.product.is_some() && second.product.is_some() {
                // The second attempt has written over the result of the first.
                return step(self);
            }
            return Ok(explain_embedded(first, "the program does not build on GNUstep Base either"));
        };
        let lack = cured.describe();
        let note =
            format!("note: building on GNUstep Base ({library}), since the embedded Foundation lacks {lack}");
        let mut second = explain_gnustep(second);
        second.messages.insert_str(0, &format!("{note}\n"));
        _ = self.switch.set(Switch { toolchain: Box::new(other), note });
        Ok(second)
    }
}
