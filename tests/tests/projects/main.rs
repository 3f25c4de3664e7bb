//! Projects as people have them: their build files, their files as saved, and writing without loss.

mod advice;
mod flag_files;
mod installed;
#[cfg(target_os = "linux")]
mod interrupted;
#[cfg(unix)]
mod machine;
mod pbxproj;
mod saved;
#[cfg(all(target_arch = "x86_64", target_os = "linux", target_env = "gnu"))]
mod scripts;
mod steps;
mod support;
#[cfg(unix)]
mod writing;
mod xcode_flags;
mod xcode_formats;
mod xcode_platforms;
mod xcode_update;
