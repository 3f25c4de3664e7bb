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

fn platform_of_sdk(sysroot: &Path) -> Option<Platform> {
    let name = sysroot.file_name()?.to_string_lossy();
    let named = [
        ("iPhoneOS", IOS),
        ("iPhoneSimulator", IOS_SIMULATOR),
        ("AppleTVOS", TVOS),
        ("AppleTVSimulator", TVOS_SIMULATOR),
        ("WatchOS", WATCHOS),
        ("WatchSimulator", WATCHOS_SIMULATOR),
    ];
    let platform = named.into_iter().find(|(prefix, _)| name.starts_with(prefix));
    sysroot.join("System/Library/Frameworks").is_dir().then(|| platform.map_or(MACOS, |(_, found)| found))
}
