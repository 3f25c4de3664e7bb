//! The machine and operating system that a file is compiled for.

mod predefines;
#[cfg(test)]
mod tests;

use std::path::{Path, PathBuf};

use objc_arc_project::CompileFlags;

/// What a target triple says. Any triple is accepted: an unknown processor is taken for a 64-bit
/// one, and an unknown system for a plain Unix.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub struct Target {
    arch: Arch,
    os: Os,
    environment: Environment,
    /// The deployment version of an Apple system.
    version: Version,
    /// `-fobjc-weak`
    pub(crate) weak_in_mrc: bool,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Arch {
    X86_64,
    I386,
    Arm64,
    /// The arm64 instruction set with 32-bit pointers, on watches.
    Arm64_32,
    Armv7,
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Os {
    Linux,
    Mac,
    Ios,
    Tv,
    Watch,
    Vision,
    Other,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
enum Environment {
    Native,
    Gnu,
    Simulator,
    Catalyst,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Version(u16, u16, u16);

impl Target {
    /// The `-target` of `flags`, or else the host.
    pub(crate) fn new(flags: &CompileFlags) -> Self {
        Self {
            weak_in_mrc: flags.weak_in_mrc,
            ..flags.target.as_deref().map_or_else(Self::host, Self::parse)
        }
    }

    fn host() -> Self {
        let environment = if cfg!(target_env = "gnu") { "gnu" } else { "" };
        Self::parse(&format!("{}-{}-{environment}", std::env::consts::ARCH, std::env::consts::OS))
    }

    fn parse(triple: &str) -> Self {
        let triple = triple.to_ascii_lowercase();
        let mut parts = triple.split('-');
        let arch = Arch::named(parts.next().unwrap_or_default());
        let (mut os, mut version, mut environment) = (Os::Other, None, Environment::Native);
        for part in parts {
            let (name, digits) = part.split_at(part.find(|c: char| c.is_ascii_digit()).unwrap_or(part.len()));
            if name == "darwin" {
                (os, version) = (Os::Mac, Version::parse(digits).map(Version::of_darwin));
            } else if let Some(named) = Os::named(name) {
                (os, version) = (named, Version::parse(digits));
            } else if let Some(named) = Environment::named(name) {
                environment = named;
            }
        }
        let is_intel = matches!(arch, Arch::X86_64 | Arch::I386);
        if is_intel
            && matches!(os, Os::Ios | Os::Tv | Os::Watch | Os::Vision)
            && environment == Environment::Native
        {
            environment = Environment::Simulator;
        }
        let mut version = version.unwrap_or(os.default_version());
        if (arch, os) == (Arch::Arm64, Os::Mac) {
            version = version.max(Version(11, 0, 0));
        }
        Self { arch, os, environment, version, weak_in_mrc: false }
    }

    pub fn is_apple(&self) -> bool {
        !matches!(self.os, Os::Linux | Os::Other)
    }

    /// Whether the target's runtime has zeroing weak references.
    pub fn supports_weak(&self) -> bool {
        match self.os {
            Os::Mac => !self.has_fragile_abi() && self.version >= Version(10, 7, 0),
            Os::Ios => self.version >= Version(5, 0, 0),
            _ => true,
        }
    }

    pub(crate) fn pointer_bits(&self) -> u32 {
        match self.arch {
            Arch::I386 | Arch::Armv7 | Arch::Arm64_32 => 32,
            Arch::X86_64 | Arch::Arm64 | Arch::Other => 64,
        }
    }

    /// Only 32-bit Intel macOS has the legacy runtime, whose ivar offsets are fixed when compiled.
    pub(crate) fn has_fragile_abi(&self) -> bool {
        (self.arch, self.os) == (Arch::I386, Os::Mac)
    }

    /// The answer to `__is_target_PART(name)`.
    pub(crate) fn is(&self, part: &str, name: &str) -> bool {
        let name = name.to_ascii_lowercase();
        match (part, name.as_str()) {
            // These name variants that need their own triple, which nothing here tells apart.
            ("arch", "arm64e" | "x86_64h") => false,
            ("arch", name) => self.arch != Arch::Other && Arch::named(name) == self.arch,
            ("vendor", name) => name == if self.is_apple() { "apple" } else { "unknown" },
            ("os", "darwin") => self.is_apple(),
            ("os", name) => Os::named(name) == Some(self.os),
            ("environment", "unknown") => self.environment == Environment::Native,
            ("environment", name) => Environment::named(name) == Some(self.environment),
            _ => false,
        }
    }

    /// The default header folders and framework folders that exist, in search order.
    pub(crate) fn system_dirs(&self, flags: &CompileFlags) -> (Vec<PathBuf>, Vec<PathBuf>) {
        let root = match &flags.sysroot {
            Some(sysroot) => sysroot.as_path(),
            None if self.os == Self::host().os => Path::new("/"),
            None => return (Vec::new(), Vec::new()),
        };
        let existing = |folders: &[&str]| -> Vec<PathBuf> {
            folders.iter().map(|folder| root.join(folder)).filter(|folder| folder.is_dir()).collect()
        };
        let multiarch = match self.arch {
            Arch::X86_64 => "usr/include/x86_64-linux-gnu",
            Arch::I386 => "usr/include/i386-linux-gnu",
            Arch::Arm64 => "usr/include/aarch64-linux-gnu",
            Arch::Armv7 => "usr/include/arm-linux-gnueabihf",
            Arch::Arm64_32 | Arch::Other => "include",
        };
        let headers = if self.os == Os::Linux {
            existing(&["usr/local/include", multiarch, "usr/include"])
        } else {
            existing(&["usr/local/include", "usr/include"])
        };
        // Looked for on any target, since `-isysroot` often names an Apple SDK with no `-target`.
        (headers, existing(&["System/Library/Frameworks", "Library/Frameworks"]))
    }
}

impl Arch {
    fn named(name: &str) -> Self {
        match name {
            "x86_64" | "x86_64h" | "amd64" => Self::X86_64,
            "x86" | "i386" | "i486" | "i586" | "i686" => Self::I386,
            "arm64" | "arm64e" | "aarch64" => Self::Arm64,
            "arm64_32" | "aarch64_32" => Self::Arm64_32,
            _ if name == "arm" || name.starts_with("armv") || name.starts_with("thumb") => Self::Armv7,
            _ => Self::Other,
        }
    }
}

impl Os {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "linux" => Self::Linux,
            "macos" | "macosx" => Self::Mac,
            "ios" | "iphoneos" => Self::Ios,
            "tvos" => Self::Tv,
            "watchos" => Self::Watch,
            "xros" | "visionos" => Self::Vision,
            _ => return None,
        })
    }

    /// Apple's clang takes a missing version from the SDK, so this is a recent one.
    fn default_version(self) -> Version {
        match self {
            Self::Mac => Version(11, 0, 0),
            Self::Ios | Self::Tv => Version(14, 0, 0),
            Self::Watch => Version(7, 0, 0),
            Self::Vision => Version(1, 0, 0),
            Self::Linux | Self::Other => Version(0, 0, 0),
        }
    }
}

impl Environment {
    fn named(name: &str) -> Option<Self> {
        match name {
            "simulator" => Some(Self::Simulator),
            "macabi" => Some(Self::Catalyst),
            _ => name.starts_with("gnu").then_some(Self::Gnu),
        }
    }
}

impl Version {
    fn parse(text: &str) -> Option<Self> {
        let mut numbers = text.split('.').map(|number| number.parse::<u16>().ok());
        let major = numbers.next()??;
        Some(Self(major, numbers.next().flatten().unwrap_or(0), numbers.next().flatten().unwrap_or(0)))
    }

    /// The macOS that shipped with a version of the kernel.
    fn of_darwin(Self(kernel, ..): Self) -> Self {
        if kernel < 20 { Self(10, kernel.saturating_sub(4), 0) } else { Self(kernel - 9, 0, 0) }
    }
}
