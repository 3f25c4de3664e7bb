//! Classes and categories: their methods, and the metadata that describes them.

use objc_arc_frontend::Symbol;
use objc_arc_frontend::sema::{Method, MethodSource, Ref};
use objc_arc_frontend::syntax::{Container, ContainerId, ContainerKind};

use super::gcc::NAMES_SUPERCLASS;
use super::symbols::label;
use super::{Module, quote};
use crate::lower;

/// `-[Class(Category) selector]`
pub(crate) fn method_title(container: &Container, method: &Method) -> String {
    let category = container.category.map(|name| format!("({})", name.symbol)).unwrap_or_default();
    format!(
        "{}[{}{category} {}]",
        if method.is_class { '+' } else { '-' },
        container.name.symbol,
        method.selector
    )
}

/// The entries of the lists of instance and class methods.
type Methods = [Vec<String>; 2];

impl Module<'_> {
    pub(super) fn container(&mut self, id: Ref<ContainerId>) {
        let container = &self.env[id];
        let (class, at) = (container.name.symbol, self.analysis.span(id.segment, container.name.range()));
        if !container.kind.is_implementation() {
            return;
        }
        self.has_metadata = true;
        let mut methods = Methods::default();
        for method in container.methods.iter().map(|&method| id.with(method)) {
            let Some(&body) = self.method_bodies.get(&method) else { continue };
            self.at = self.analysis.span(id.segment, self.env[method].range);
            let declared = self.env.method(MethodSource::Declared(method));
            let name = self.method_function(container, &declared, &mut methods);
            self.in_body(body, |this| lower::method(this, body, method, &name));
        }
        self.at = at;
        match container.kind {
            ContainerKind::Implementation if self.env.class(class).implementation != Some(id) => {
                self.invalid(format!("`{class}` is implemented twice"));
            }
            ContainerKind::Implementation => self.class(id, methods),
            _ => self.category(id, &methods),
        }
    }

    /// Declares the function of a method, under the name that clang gives it, and lists it.
    fn method_function(&mut self, container: &Container, method: &Method, methods: &mut Methods) -> String {
        let title = method_title(container, method);
        let category = container.category.map_or("", |name| name.symbol.as_str());
        let kind = if method.is_class { 'c' } else { 'i' };
        let mut name =
            format!("_{kind}_{}_{category}_{}", container.name.symbol, method.selector).replace(':', "_");
        match self.known.insert(format!("method {name}"), title.clone()) {
            Some(earlier) if earlier == title => self.invalid(format!("`{title}` is defined twice")),
            Some(_) => name = self.fresh(&name),
            None => {}
        }
        let prototype = self.function(&method.signature, &name, &["_Id", "_Sel"], None);
        self.declare(&format!("static {prototype};"));
        let (selector, types) = self.described(method);
        methods[usize::from(method.is_class)].push(format!("{{{name}, {selector}, {types}}}"));
        name
    }

    fn method_list(&mut self, entries: &[String]) -> String {
        self.list("void *next; int count; long stride;", "0, COUNT, STRIDE", "struct _Arc_Method", entries)
    }

    fn class(&mut self, id: Ref<ContainerId>, mut methods: Methods) {
        let (container, class) = (&self.env[id], self.env.class(self.env[id].name.symbol));
        for synthesis in self.env.syntheses(class.name).iter() {
            for (method, body) in self.accessors(class.name, synthesis) {
                let name = self.method_function(container, &method, &mut methods);
                let head = self.function(
                    &method.signature,
                    &name,
                    &["_Id self", "_Sel _cmd"],
                    Some(&["value".to_owned()]),
                );
                self.define_data(&format!("static {head} {{ {body} }}"));
            }
        }
        if let Some(body) = self.ivar_destructor(class.name) {
            let name = format!("_Destroy_{}", class.name);
            self.define_data(&format!("static void {name}(_Id self, _Sel _cmd) {{ {body}}}"));
            methods[0].push(format!(
                "{{{name}, {}}}",
                self.typed_selector(Symbol::new(".cxx_destruct"), "v16@0:8")
            ));
        }
        let (superclass, info) = match class.superclass() {
            Some(parent) if self.options.gcc_classes => {
                self.require_class(parent);
                (quote(parent.as_str()), NAMES_SUPERCLASS)
            }
            parent => (parent.map_or("0".to_owned(), |parent| self.class_object(parent)), 0),
        };
        if self.options.gcc_classes {
            self.provide_class(class.name);
        }
        if let Some(parent) = class.superclass().filter(|&parent| self.env.class(parent).interface.is_none())
        {
            self.invalid(format!(
                "cannot find the interface of `{parent}`, the superclass of `{}`",
                class.name
            ));
        }
        let is_own = |each: &Ref<ContainerId>| {
            matches!(self.env[*each].kind, ContainerKind::Interface | ContainerKind::Extension)
        };
        let declaring: Vec<Ref<ContainerId>> = class.containers.iter().copied().filter(is_own).collect();
        let (ivars, size) = self.ivar_list(class.name);
        let [instance_methods, class_methods] = methods.map(|entries| self.method_list(&entries));
        let [protocols, properties, class_properties] = self.declared_lists(&declaring, Some(id));
        let (symbol, name) = (self.class_symbol(class.name), quote(class.name.as_str()));
        let reference = label(&format!("._OBJC_REF_CLASS_{}", class.name));
        self.define_data(&format!(
            "static struct _Arc_Class {symbol}_meta = {{.name = {name}, .info = 1, .methods = {class_methods}, \
             .properties = {class_properties}}}; \
             struct _Arc_Class {symbol} = {{&{symbol}_meta, {superclass}, {name}, .info = {info}, .size = -{size}, \
             .ivars = {ivars}, .methods = {instance_methods}, .protocols = {protocols}, .properties = {properties}}}; \
             static void *{symbol}_entry _Arc_section(classes) = &{symbol}; \
             void *{symbol}_reference {reference} _Arc_section(class_refs) = &{symbol};"
        ));
    }

    fn category(&mut self, id: Ref<ContainerId>, methods: &Methods) {
        let container = &self.env[id];
        let name = |container: &Container| container.category.map_or("", |name| name.symbol.as_str());
        let class = self.env.class(container.name.symbol);
        if class.interface.is_none() {
            self.invalid(format!("cannot find the interface of `{}`", class.name));
        }
        let is_own = |each: &Ref<ContainerId>| {
            self.env[*each].kind == ContainerKind::Category && name(&self.env[*each]) == name(container)
        };
        let declaring: Vec<Ref<ContainerId>> = class.containers.iter().copied().filter(is_own).collect();
        let lists = [self.method_list(&methods[0]), self.method_list(&methods[1])].join(", ");
        let declared = self.declared_lists(&declaring, Some(id)).join(", ");
        let (symbol, names) =
            (self.fresh("_Category"), [name(container), class.name.as_str()].map(quote).join(", "));
        self.define_data(&format!(
            "static struct _Arc_Category {symbol} _Arc_section(cats) = {{{names}, {{{lists}, {declared}}}}};"
        ));
    }
}
