//! Folds the flags that describe a target into one triple.

use std::path::Path;

/// What `-target`, `-arch` and the `-m*-version-min` flags said.
#[derive(Default)]
pub(crate) struct TargetFlags {
    pub(crate) triple: Option<String>,
    pub(crate) archs: Vec<String>,
    pub(crate) deployment: Option<(Platform, String)>,
}

/// The system of a triple, and the environment that follows its version.
pub(crate) type Platform = (&'static str, &'static str);

pub(crate) const MACOS: Platform = ("macos", "");
pub(crate) const IOS: Platform = ("ios", "");
pub(crate) const IOS_SIMULATOR: Platform = ("ios", "-simulator");
pub(crate) const TVOS: Platform = ("tvos", "");
pub(crate) const TVOS_SIMULATOR: Platform = ("tvos", "-simulator");
pub(crate) const WATCHOS: Platform = ("watchos", "");
pub(crate) const WATCHOS_SIMULATOR: Platform = ("watchos", "-simulator");
pub(crate) const VISIONOS: Platform = ("xros", "");
pub(crate) const VISIONOS_SIMULATOR: Platform = ("xros", "-simulator");

/// On a Mac, these have the legacy runtime, and so no ARC.
pub(crate) fn is_legacy(arch: &str) -> bool {
    arch == "i386" || arch.starts_with("ppc")
}

/// Sorts first the architecture that a file is read for: one that has ARC, and of those Intel's, which keeps
/// to the deployment target. An arm64 Mac has at least macOS 11, and so all that the other has.
pub(crate) fn reading_order(arch: &str) -> impl Ord + use<> {
    (is_legacy(arch), !arch.starts_with("x86_64"), !matches!(arch, "arm64" | "arm64e"))
}

pub(crate) fn is_universal(archs: &[String]) -> bool {
    ["x86_64", "arm64"].iter().all(|family| archs.iter().any(|arch| arch.starts_with(family)))
}

/// Whether dispatch queues and their like are plain pointers on this Mac, which ARC does not count.
pub(crate) fn has_plain_dispatch(triple: &str) -> bool {
    let Some(("macos", version)) = apple_system(triple) else { return false };
    let minor = version.strip_prefix("10.").and_then(|rest| rest.split('.').next()?.parse::<u16>().ok());
    minor.is_some_and(|minor| minor < 8)
}

impl TargetFlags {
    /// `None` stands for the host. As in clang, a version in `-target` wins over the other flags.
    ///
    /// Beside `-arch` it does not win over an older one. Such flags are those of a build on a Mac, with a
    /// `-target` added to read them elsewhere. Taking too new a system would leak there, and nothing would say so.
    pub(crate) fn into_triple(self, sysroot: Option<&Path>) -> Option<String> {
        let arch = self.archs.iter().map(String::as_str).min_by_key(|arch| reading_order(arch));
        if let Some(triple) = self.triple {
            let mut parts: Vec<String> = triple.split('-').map(String::from).collect();
            let system = apple_system(&triple).filter(|_| arch.is_some());
            if let Some((arch, _)) = arch.zip(system) {
                parts[0] = arch.into();
            }
            if let Some(((os, _), version)) = self.deployment {
                let numbers =
                    |text: &str| text.split('.').map(|it| it.parse().ok()).collect::<Vec<Option<u16>>>();
                let is_older = system.is_some_and(|own| own.0 == os && numbers(&version) < numbers(own.1));
                let gives_way = |part: &&mut String| {
                    ["darwin", "macosx", os].contains(&part.as_str()) || is_older && part.starts_with(os)
                };
                if let Some(part) = parts.iter_mut().find(gives_way) {
                    *part = format!("{os}{version}");
                }
            }
            return Some(parts.join("-"));
        }
        // Only Apple's systems have `-arch`, and their SDKs parse for no other target.
        let implied = || sysroot.and_then(platform_of_sdk).or(arch.map(|_| MACOS));
        let ((os, environment), version) = self.deployment.or_else(|| Some((implied()?, String::new())))?;
        let runs_on_a_mac = os == "macos" || !environment.is_empty() && os != "xros";
        let usual_arch = if runs_on_a_mac && !cfg!(target_arch = "aarch64") { "x86_64" } else { "arm64" };
        Some(format!("{}-apple-{os}{version}{environment}", arch.unwrap_or(usual_arch)))
    }
}

/// The system of an Apple triple, and its version.
pub(crate) fn apple_system(triple: &str) -> Option<(&str, &str)> {
    let part = triple.split_once("-apple-")?.1.split('-').next()?;
    let (os, version) = part.split_at(part.find(|it: char| it.is_ascii_digit()).unwrap_or(part.len()));
    let os = match os {
        "macosx" | "darwin" => "macos",
        "visionos" => "xros",
        _ => os,
    };
    Some((os, version))
}

/// A triple with no version, such as `-isysroot` implies, does not replace a deployment target.
pub(crate) fn overlaid(lower: Option<String>, upper: Option<&str>) -> Option<String> {
    let Some(upper) = upper else { return lower };
    match (lower.as_deref().and_then(apple_system), apple_system(upper)) {
        (Some((os, version)), Some((same, ""))) if os == same => {
            let is_system = |part: &str| ["macosx", "darwin", os].contains(&part);
            let part = |part: &str| if is_system(part) { format!("{os}{version}") } else { part.to_owned() };
            // No arm64 Mac runs an old system, so that architecture would hide the version.
            let parts = upper.split('-').map(part).collect::<Vec<String>>().join("-");
            if os == "macos" && upper.starts_with("arm64") { lower } else { Some(parts) }
        }
        _ => Some(upper.to_owned()),
    }
}

fn platform_of_sdk(sysroot: &Path) -> Option<Platform> {
    sysroot.join("System/Library/Frameworks").is_dir().then(|| platform_by_name(sysroot).unwrap_or(MACOS))
}

pub(crate) fn platform_by_name(sysroot: &Path) -> Option<Platform> {
    let name = sysroot.file_name()?.to_string_lossy();
    let named = [
        ("MacOSX", MACOS),
        ("iPhoneOS", IOS),
        ("iPhoneSimulator", IOS_SIMULATOR),
        ("AppleTVOS", TVOS),
        ("AppleTVSimulator", TVOS_SIMULATOR),
        ("WatchOS", WATCHOS),
        ("WatchSimulator", WATCHOS_SIMULATOR),
        ("XROS", VISIONOS),
        ("XRSimulator", VISIONOS_SIMULATOR),
    ];
    named.into_iter().find(|(prefix, _)| name.starts_with(prefix)).map(|(_, platform)| platform)
}
