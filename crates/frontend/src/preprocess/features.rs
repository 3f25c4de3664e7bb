//! Clang 19's answers to `__has_feature` and the like, for Objective-C with blocks and no modules.

use super::target::Target;

/// The built-in macros that [`answer`] evaluates.
pub(crate) const QUERIES: &[&str] = &[
    "__has_feature",
    "__has_extension",
    "__has_attribute",
    "__has_builtin",
    "__has_c_attribute",
    "__has_cpp_attribute",
    "__has_declspec_attribute",
    "__has_warning",
    "__is_identifier",
    "__building_module",
    "__is_target_arch",
    "__is_target_vendor",
    "__is_target_os",
    "__is_target_environment",
    "__is_target_variant_os",
    "__is_target_variant_environment",
];

const FEATURES: &str = "arc_cf_code_audited assume_nonnull attribute_analyzer_noreturn \
    attribute_availability attribute_availability_app_extension attribute_availability_driverkit \
    attribute_availability_in_templates attribute_availability_swift attribute_availability_tvos \
    attribute_availability_watchos attribute_availability_with_message \
    attribute_availability_with_replacement attribute_availability_with_strict \
    attribute_availability_with_version_underscores attribute_cf_consumed \
    attribute_cf_returns_not_retained attribute_cf_returns_on_parameters attribute_cf_returns_retained \
    attribute_deprecated_with_message attribute_deprecated_with_replacement attribute_diagnose_if_objc \
    attribute_ext_vector_type attribute_ns_consumed attribute_ns_consumes_self \
    attribute_ns_returns_not_retained attribute_ns_returns_retained attribute_objc_ivar_unused \
    attribute_objc_method_family attribute_overloadable attribute_unavailable_with_message \
    attribute_unused_on_fields blocks c_alignas c_alignof c_atomic c_generic_selections c_static_assert \
    c_thread_local c_thread_safety_attributes enumerator_attributes nullability nullability_on_arrays \
    nullability_nullable_result objc_arc_fields objc_array_literals objc_bool objc_boxed_expressions \
    objc_boxed_nsvalue_expressions objc_bridge_id objc_bridge_id_on_typedefs objc_class_property \
    objc_default_synthesize_properties objc_dictionary_literals objc_fixed_enum objc_generics \
    objc_generics_variance objc_instancetype objc_kindof objc_property_explicit_atomic \
    objc_protocol_qualifier_mangling ownership_holds ownership_returns ownership_takes tls";

/// Every feature is an extension too.
const EXTENSIONS: &str = "c_attributes cxx_binary_literals \
    cxx_fixed_enum gnu_asm gnu_asm_goto_with_outputs objc_c_static_assert \
    overloadable_unmarked pragma_clang_attribute_external_declaration \
    pragma_clang_attribute_namespaces statement_attributes_with_gnu_syntax swiftcc";

const ATTRIBUTES: &str = "NSObject acquire_capability address_space alias align_value aligned \
    alloc_align alloc_size always_inline analyzer_noreturn annotate argument_with_type_tag artificial \
    assume_aligned availability blocks callback capability cdecl cf_audited_transfer cf_consumed \
    cf_returns_not_retained cf_returns_retained cf_unknown_transfer cleanup cold common const \
    constructor convergent counted_by deprecated destructor diagnose_if disable_tail_calls enable_if \
    enum_extensibility error ext_vector_type external_source_symbol fallthrough fastcall flag_enum \
    flatten format format_arg gnu_inline guarded_by hot ibaction iboutlet iboutletcollection \
    internal_linkage leaf lockable malloc may_alias mig_server_routine min_vector_width minsize mode \
    ms_abi musttail naked no_instrument_function no_sanitize no_sanitize_address no_sanitize_memory \
    no_sanitize_thread no_stack_protector no_thread_safety_analysis nocommon nodebug noderef \
    noduplicate noescape noinline nonnull noreturn not_tail_called nothrow ns_consumed ns_consumes_self \
    ns_error_domain ns_returns_autoreleased ns_returns_not_retained ns_returns_retained \
    objc_arc_weak_reference_unavailable objc_boxable objc_bridge objc_bridge_mutable \
    objc_bridge_related objc_class_stub objc_designated_initializer objc_direct objc_direct_members \
    objc_exception objc_externally_retained objc_gc objc_independent_class objc_method_family \
    objc_non_runtime_protocol objc_nonlazy_class objc_ownership objc_precise_lifetime \
    objc_protocol_requires_explicit_implementation objc_requires_property_definitions \
    objc_requires_super objc_returns_inner_pointer objc_root_class objc_runtime_name \
    objc_runtime_visible objc_subclassing_restricted optnone os_consumed os_consumes_this \
    os_returns_not_retained os_returns_retained os_returns_retained_on_non_zero \
    os_returns_retained_on_zero overloadable ownership_holds ownership_returns ownership_takes packed \
    pass_object_size pointer_with_type_tag preserve_all preserve_most pure regparm release_capability \
    requires_capability retain returns_nonnull returns_twice section sentinel stdcall swift_async \
    swift_async_error swift_async_name swift_attr swift_bridge swift_bridged_typedef swift_error \
    swift_name swift_newtype swift_objc_members swift_private swift_wrapper swiftcall sysv_abi target \
    tls_model transparent_union type_tag_for_datatype unavailable uninitialized unused used \
    vector_size visibility warn_unused_result warning weak weak_import weakref";

/// Without their `__builtin_`.
const BUILTINS: &str = "COLUMN FILE FUNCTION LINE __CFStringMakeConstantString \
    __NSStringMakeConstantString abort abs add_overflow addressof align_down align_up alloca assume \
    assume_aligned available bcmp bitreverse16 bitreverse32 bitreverse64 bitreverse8 bswap16 bswap32 \
    bswap64 bzero choose_expr classify_type clz clzl clzll complex constant_p convertvector copysign \
    copysignf copysignl ctz ctzl ctzll debugtrap dynamic_object_size expect expect_with_probability \
    extract_return_addr fabs fabsf fabsl ffs ffsl ffsll flt_rounds fpclassify frame_address huge_val \
    huge_valf huge_vall inf inff infl is_aligned isfinite isgreater isgreaterequal isinf isinf_sign \
    isless islessequal islessgreater isnan isnormal isunordered memchr memcmp memcpy memmove memset \
    mul_overflow nan nanf nanl nans object_size offsetof os_log_format os_log_format_buffer_size \
    parity popcount popcountl popcountll prefetch readcyclecounter return_address rotateleft32 \
    rotateleft64 rotateright32 rotateright64 sadd_overflow saddl_overflow saddll_overflow \
    shufflevector signbit smul_overflow smull_overflow smulll_overflow sqrt sqrtf ssub_overflow \
    ssubl_overflow ssubll_overflow strchr strcmp strcpy strlen strncmp sub_overflow trap \
    types_compatible_p uadd_overflow uaddl_overflow uaddll_overflow umul_overflow umull_overflow \
    umulll_overflow unpredictable unreachable usub_overflow usubl_overflow usubll_overflow va_arg \
    va_copy va_end va_start";

/// The `NAME` of each `__builtin___NAME_chk`.
const FORTIFIED: &str = "fprintf memccpy memcpy memmove mempcpy memset printf snprintf sprintf stpcpy \
    stpncpy strcat strcpy strlcat strlcpy strncat strncpy vfprintf vprintf vsnprintf vsprintf";

const KEYWORDS: &str = "asm auto break case char const continue default do double else enum extern \
    float for goto if inline int long register restrict return short signed sizeof static struct \
    switch typedef typeof union unsigned void volatile while _Alignas _Alignof _Atomic _BitInt _Bool \
    _Complex _Float16 _Generic _Imaginary _Nonnull _Noreturn _Null_unspecified _Nullable \
    _Nullable_result _Static_assert _Thread_local __alignof __alignof__ __asm __asm__ __attribute \
    __attribute__ __auto_type __bridge __bridge_retained __bridge_transfer __complex__ __const \
    __const__ __contravariant __covariant __extension__ __float128 __fp16 __func__ __imag__ __inline \
    __inline__ __int128 __kindof __label__ __objc_no __objc_yes __private_extern__ __real__ __restrict \
    __restrict__ __signed __signed__ __thread __typeof __typeof__ __volatile __volatile__";

/// The value of `query(argument)`, or `None` when `query` is not one of [`QUERIES`].
pub(crate) fn answer(query: &str, argument: &str, target: &Target, arc: bool) -> Option<i64> {
    let argument = argument.trim();
    // `__name__` is another spelling of a feature or an attribute.
    let name = argument.strip_prefix("__").and_then(|name| name.strip_suffix("__")).unwrap_or(argument);
    let holds = match query {
        "__has_feature" => has_feature(name, target, arc),
        "__has_extension" => {
            has_feature(name, target, arc)
                || lists(EXTENSIONS, name)
                || name == "define_target_os_macros" && target.is_apple()
        }
        "__has_attribute" => lists(ATTRIBUTES, name),
        "__has_builtin" => has_builtin(argument),
        "__has_c_attribute" => return Some(standard_attribute_date(name)),
        // Such a test only guards a pragma that silences the warning.
        "__has_warning" => argument.trim_start_matches('"').starts_with("-W"),
        "__is_identifier" => {
            argument.starts_with(|c: char| c == '_' || c.is_alphabetic()) && !lists(KEYWORDS, argument)
        }
        "__has_cpp_attribute" | "__has_declspec_attribute" | "__building_module" => false,
        _ if QUERIES.contains(&query) => target.is(query.strip_prefix("__is_target_")?, argument),
        _ => return None,
    };
    Some(holds.into())
}

fn lists(table: &str, name: &str) -> bool {
    table.split(' ').any(|entry| entry == name)
}

fn has_feature(name: &str, target: &Target, arc: bool) -> bool {
    match name {
        "objc_arc" => arc,
        "objc_arc_weak" => arc && target.supports_weak(),
        "objc_nonfragile_abi" | "objc_subscripting" | "objc_weak_class" => !target.has_fragile_abi(),
        _ => lists(FEATURES, name),
    }
}

fn has_builtin(name: &str) -> bool {
    if let Some(name) = name.strip_prefix("__builtin_") {
        let fortified = name.strip_prefix("__").and_then(|name| name.strip_suffix("_chk"));
        return fortified.map_or_else(|| lists(BUILTINS, name), |name| lists(FORTIFIED, name));
    }
    ["__sync_", "__atomic_", "__c11_atomic_"].iter().any(|family| name.starts_with(family))
        || name.starts_with("__is_target_") && QUERIES.contains(&name)
}

fn standard_attribute_date(name: &str) -> i64 {
    match name {
        "deprecated" => 201_904,
        "fallthrough" => 201_910,
        "nodiscard" => 202_003,
        "maybe_unused" => 202_106,
        "noreturn" | "_Noreturn" => 202_202,
        _ => 0,
    }
}

#[cfg(test)]
mod tests {
    use objc_arc_project::CompileFlags;

    use super::*;

    fn ask(query: &str, argument: &str, triple: &str, arc: bool) -> Option<i64> {
        let mut flags = CompileFlags::default();
        flags.target = Some(triple.into());
        answer(query, argument, &Target::new(&flags), arc)
    }

    #[test]
    fn arc_features_follow_the_mode_and_the_target() {
        assert_eq!(ask("__has_feature", "objc_arc", "arm64-apple-ios12", false), Some(0));
        assert_eq!(ask("__has_extension", "__objc_arc__", "arm64-apple-ios12", true), Some(1));
        assert_eq!(ask("__has_feature", "objc_arc_weak", "arm64-apple-ios12", true), Some(1));
        assert_eq!(ask("__has_feature", "objc_arc_weak", "armv7-apple-ios4", true), Some(0));
    }

    #[test]
    fn each_kind_of_query_is_answered() {
        for (query, argument, expected) in [
            ("__has_feature", "modules", 0),
            ("__has_feature", "", 0),
            ("__has_attribute", "__ns_consumed__", 1),
            ("__has_builtin", "__builtin___memcpy_chk", 1),
            ("__has_builtin", "__builtin_fclose", 0),
            ("__has_c_attribute", "nodiscard", 202_003),
            ("__is_identifier", "_Nullable", 0),
            ("__is_target_arch", "aarch64", 1),
            ("__is_target_os", "darwin", 1),
            ("__is_target_os", "macos", 0),
            ("__is_target_environment", "simulator", 1),
            ("__is_target_variant_os", "ios", 0),
        ] {
            assert_eq!(
                ask(query, argument, "arm64-apple-ios14-simulator", true),
                Some(expected),
                "{argument}"
            );
        }
        assert_eq!(ask("__has_include", "x", "x86_64-linux", true), None);
    }
}
