//! Calls of the compiler's own functions, most of which GCC has under the same name.

use objc_arc_frontend::sema::Resolution;
use objc_arc_frontend::syntax::{ExprId, ExprKind};

use super::{Lowerer, Value};
use crate::module::quote;

const PREFIXES: [&str; 4] = ["__builtin_", "__c11_atomic_", "__atomic_", "__sync_"];
/// How the names of those begin that have no side effects, and so may stand in a constant.
const PURE: &str = "expect constant_p classify_type object_size inf nan huge_val is signbit fpclassify clz \
    ctz clrsb ffs popcount parity bswap fabs copysign complex strlen LINE FILE FUNCTION __CFString";
/// How the names of those begin that only clang has.
const CLANG_ONLY: &str = "bitreverse rotate shufflevector elementwise_ reduce_ nontemporal_ os_log dump_struct \
    readcyclecounter addc subc operator_ matrix_ align_ is_aligned canonicalize COLUMN";

fn starts_with_any(name: &str, starts: &str) -> bool {
    name.strip_prefix("__builtin_").is_some_and(|bare| starts.split(' ').any(|start| bare.starts_with(start)))
}

pub(super) fn is_pure(name: &str) -> bool {
    starts_with_any(name, PURE)
}

/// GCC's name for a builtin. Arguments are adjusted to suit.
fn translate(name: &str, arguments: &mut Vec<String>) -> String {
    match name.strip_prefix("__c11_atomic_") {
        Some("init") => {
            arguments.push("0".to_owned());
            "__atomic_store_n".to_owned()
        }
        Some("is_lock_free") => {
            arguments.push("0".to_owned());
            "__atomic_always_lock_free".to_owned()
        }
        Some(bare @ ("load" | "store" | "exchange")) => format!("__atomic_{bare}_n"),
        Some(bare) if bare.starts_with("compare_exchange") && arguments.len() > 3 => {
            arguments.insert(3, u8::from(bare.ends_with("weak")).to_string());
            "__atomic_compare_exchange_n".to_owned()
        }
        Some(bare) => format!("__atomic_{bare}"),
        None => match name {
            "__builtin_debugtrap" => "__builtin_trap",
            "__builtin_assume" => "(void)",
            "__builtin_unpredictable" => "",
            same => same,
        }
        .to_owned(),
    }
}

impl Lowerer<'_, '_> {
    pub(super) fn is_builtin(&self, callee: ExprId) -> bool {
        matches!(self.types.resolution(callee), Resolution::Undeclared)
            && matches!(self.tree[callee].kind, ExprKind::Name(name) if PREFIXES.iter().any(|it| name.as_str().starts_with(it)))
    }

    pub(super) fn builtin(
        &mut self,
        expr: ExprId,
        callee: ExprId,
        arguments: &[ExprId],
        is_used: bool,
    ) -> Value {
        let ExprKind::Name(name) = self.tree[callee].kind else { return Value::void() };
        match (name.as_str(), arguments) {
            (name, _) if starts_with_any(name, CLANG_ONLY) => {
                return self.unsupported(callee, &format!("`{name}`"));
            }
            ("__builtin_FUNCTION", _) => return Value::fixed(quote(&self.title)),
            ("__builtin___CFStringMakeConstantString", &[text]) => return self.string_literal(text),
            ("__builtin_constant_p" | "__builtin_object_size", &[operand, ..])
                if self.usage.has_effects(operand) =>
            {
                return Value::fixed(if arguments.len() == 1 { "0" } else { "(-1ul)" });
            }
            // GCC wants the name of the last parameter and nothing else, and does not read it.
            ("__builtin_va_start", &[list, ..]) => {
                let list = self.value(list).code;
                self.run(format!("__builtin_va_start({list}, {})", self.last_parameter));
                return Value::void();
            }
            _ => {}
        }
        let mut values: Vec<String> = self.operands(arguments).into_iter().map(|value| value.code).collect();
        let value = Value::load(format!("{}({})", translate(name.as_str(), &mut values), values.join(", ")));
        if is_pure(name.as_str()) {
            return value;
        }
        if is_used && !self.types.ty(expr).is_void() {
            return self.spill(value, true);
        }
        self.run(value.code);
        Value::void()
    }
}
