//! Projects as people have them: their build files, their files as saved, and writing without loss.

mod advice;
mod flag_files;
#[cfg(target_os = "linux")]
mod interrupted;
#[cfg(unix)]
mod machine;
mod pbxproj;
mod saved;
mod steps;
mod support;
#[cfg(unix)]
mod writing;
mod xcode_flags;
mod xcode_update;
