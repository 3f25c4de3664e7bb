//! Folds the flags that describe a target into one triple.

use std::path::Path;

/// What `-target`, `-arch` and the `-m*-version-min` flags said.
#[derive(Default)]
pub(crate) struct TargetFlags {
    pub(crate) triple: Option<String>,
    pub(crate) arch: Option<String>,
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

impl TargetFlags {
    /// `None` stands for the host. As in clang, a version in `-target` wins over the other flags.
    pub(crate) fn into_triple(self, sysroot: Option<&Path>) -> Option<String> {
        if let Some(triple) = self.triple {
            let mut parts: Vec<String> = triple.split('-').map(String::from).collect();
            if let Some(((os, _), version)) = self.deployment {
                let is_unversioned = |part: &&mut String| ["darwin", "macosx", os].contains(&part.as_str());
                if let Some(part) = parts.iter_mut().find(is_unversioned) {
                    *part = format!("{os}{version}");
                }
            }
            return Some(parts.join("-"));
        }
        // Only Apple's systems have `-arch`, and their SDKs parse for no other target.
        let implied = || sysroot.and_then(platform_of_sdk).or(self.arch.as_ref().map(|_| MACOS));
        let ((os, environment), version) = self.deployment.or_else(|| Some((implied()?, String::new())))?;
        let runs_on_a_mac = os == "macos" || !environment.is_empty();
        let usual_arch = if runs_on_a_mac && !cfg!(target_arch = "aarch64") { "x86_64" } else { "arm64" };
        Some(format!("{}-apple-{os}{version}{environment}", self.arch.as_deref().unwrap_or(usual_arch)))
    }
}

/// The system of an Apple triple, and its version.
pub(crate) fn apple_system(triple: &str) -> Option<(&str, &str)> {
    let part = triple.split_once("-apple-")?.1.split('-').next()?;
    let (os, version) = part.split_at(part.find(|it: char| it.is_ascii_digit()).unwrap_or(part.len()));
    Some((if matches!(os, "macosx" | "darwin") { "macos" } else { os }, version))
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
    ];
    named.into_iter().find(|(prefix, _)| name.starts_with(prefix)).map(|(_, platform)| platform)
}
