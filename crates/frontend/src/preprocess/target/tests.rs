use objc_arc_project::CompileFlags;

use super::Target;

fn flags(triple: &str) -> CompileFlags {
    let mut flags = CompileFlags::default();
    flags.target = Some(triple.into());
    flags
}

fn value(flags: &CompileFlags, name: &str) -> Option<String> {
    let text = Target::new(flags).predefines(flags);
    let prefix = format!("#define {name} ");
    text.lines().find_map(|line| line.strip_prefix(&prefix)).map(String::from)
}

#[test]
fn weak_needs_a_recent_modern_runtime() {
    for (triple, expected) in [
        ("x86_64-apple-macosx10.6.8", false),
        ("x86_64-apple-darwin10", false),
        ("x86_64-apple-macos10.7", true),
        ("x86_64-apple-macos", true),
        ("i386-apple-macos10.9", false),
        ("armv7-apple-ios4.3", false),
        ("i386-apple-ios5.0-simulator", true),
        ("x86_64-unknown-linux-gnu", true),
    ] {
        assert_eq!(Target::new(&flags(triple)).supports_weak(), expected, "{triple}");
    }
}

#[test]
fn macros_follow_the_triple() {
    for (triple, name, expected) in [
        ("x86_64-apple-macos10.6.8", "__ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__", Some("1068")),
        ("x86_64-apple-macos10.13", "__ENVIRONMENT_MAC_OS_X_VERSION_MIN_REQUIRED__", Some("101300")),
        ("armv7-apple-ios4.3", "__ENVIRONMENT_IPHONE_OS_VERSION_MIN_REQUIRED__", Some("40300")),
        ("armv7-apple-ios4.3", "__SIZE_MAX__", Some("4294967295UL")),
        ("x86_64-apple-ios12", "TARGET_OS_SIMULATOR", Some("1")),
        ("arm64-apple-macos11", "__INT64_TYPE__", Some("long long int")),
        ("aarch64-linux-gnu", "__INT64_TYPE__", Some("long int")),
        ("aarch64-linux-gnu", "__APPLE__", None),
        ("i386-apple-macos10.6", "__OBJC2__", None),
        ("-.-9999999999.-", "__POINTER_WIDTH__", Some("64")),
    ] {
        assert_eq!(value(&flags(triple), name).as_deref(), expected, "{name} on {triple}");
    }
}

#[test]
fn a_strict_standard_leaves_plain_names_free() {
    let mut flags = flags("x86_64-linux-gnu");
    assert_eq!(value(&flags, "linux").as_deref(), Some("1"));
    flags.standard = Some("c99".into());
    assert_eq!(value(&flags, "linux"), None);
    assert_eq!(value(&flags, "__STDC_VERSION__").as_deref(), Some("199901L"));
}

#[test]
fn another_system_does_not_see_the_headers_of_the_host() {
    let flags = flags("arm64-apple-ios12");
    assert_eq!(Target::new(&flags).system_dirs(&flags), (vec![], vec![]));
}
