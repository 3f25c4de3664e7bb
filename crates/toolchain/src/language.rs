//! The kinds of source file.

use std::path::Path;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Language {
    ObjectiveC,
    ObjectiveCxx,
    C,
    Cxx,
    Assembly,
}

impl Language {
    /// By its extension. `None` for an object, a library or anything else.
    pub fn of(path: &Path) -> Option<Self> {
        Some(match path.extension()?.to_str()? {
            "m" | "mi" => Self::ObjectiveC,
            "mm" | "M" => Self::ObjectiveCxx,
            "c" | "i" => Self::C,
            "cc" | "cpp" | "cxx" | "C" => Self::Cxx,
            "s" | "S" => Self::Assembly,
            _ => return None,
        })
    }

    /// What `-x` calls it.
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::ObjectiveC => "objective-c",
            Self::ObjectiveCxx => "objective-c++",
            Self::C => "c",
            Self::Cxx => "c++",
            Self::Assembly => "assembler-with-cpp",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        [Self::ObjectiveC, Self::ObjectiveCxx, Self::C, Self::Cxx, Self::Assembly]
            .into_iter()
            .find(|it| it.name() == name)
    }

    pub(crate) fn is_objective(self) -> bool {
        matches!(self, Self::ObjectiveC | Self::ObjectiveCxx)
    }

    pub(crate) fn is_cxx(self) -> bool {
        matches!(self, Self::ObjectiveCxx | Self::Cxx)
    }
}
