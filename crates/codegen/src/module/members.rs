//! Protocols, and the lists of what an interface declares.

use std::fmt::Write;

use objc_arc_frontend::arc::{Ownership, default_property_ownership, property_ownership};
use objc_arc_frontend::sema::{Method, MethodSource, Ref};
use objc_arc_frontend::syntax::{ContainerId, ContainerKind, PropertyId};
use objc_arc_frontend::{Symbol, sym};

use super::symbols::label;
use super::{Module, quote};

/// What stands in a protocol's `isa` until it is loaded.
const PROTOCOL_VERSION: u32 = 4;

impl Module<'_> {
    /// Defines a list, unless it is empty, and gives its address. `COUNT` and `STRIDE` in `values` stand
    /// for the number and the size of its entries.
    pub(super) fn list(&mut self, header: &str, values: &str, entry: &str, entries: &[String]) -> String {
        if entries.is_empty() {
            return "0".to_owned();
        }
        let (name, count) = (self.fresh("_List"), entries.len());
        let values =
            values.replace("COUNT", &count.to_string()).replace("STRIDE", &format!("sizeof({entry})"));
        _ = writeln!(
            self.data,
            "static struct {{ {header} {entry} entries[{count}]; }} {name} = {{{values}, {{{}}}}};",
            entries.join(", ")
        );
        format!("&{name}")
    }

    /// The protocols, properties and class properties of a class or category.
    pub(super) fn declared_lists(
        &mut self,
        containers: &[Ref<ContainerId>],
        implementation: Option<Ref<ContainerId>>,
    ) -> [String; 3] {
        [
            self.protocol_list(containers),
            self.property_list(containers, implementation, |is_class, _| !is_class),
            self.property_list(containers, implementation, |is_class, _| is_class),
        ]
    }

    fn protocol_list(&mut self, containers: &[Ref<ContainerId>]) -> String {
        let env = self.env;
        let names = containers.iter().flat_map(|&each| &env[each].protocols).map(|name| name.symbol);
        let defined = names.filter(|&name| env.protocol(name).is_some());
        let entries: Vec<String> = defined.map(|name| format!("&{}", self.protocol(name))).collect();
        self.list("void *next; long count;", "0, COUNT", "void *", &entries)
    }

    /// The protocols that `containers` name, and all that those inherit.
    fn adopted(&self, containers: &[Ref<ContainerId>]) -> Vec<Ref<ContainerId>> {
        let (mut all, mut next) = (containers.to_vec(), 0);
        while let Some(&container) = all.get(next) {
            for protocol in
                self.env[container].protocols.iter().filter_map(|name| self.env.protocol(name.symbol))
            {
                if !all.contains(&protocol) {
                    all.push(protocol);
                }
            }
            next += 1;
        }
        all.split_off(containers.len())
    }

    /// `is_wanted` is told whether a property is the class's, and whether it is optional.
    fn property_list(
        &mut self,
        containers: &[Ref<ContainerId>],
        implementation: Option<Ref<ContainerId>>,
        is_wanted: impl Fn(bool, bool) -> bool,
    ) -> String {
        let env = self.env;
        let name = |id: Ref<PropertyId>| env[id.with(env[id].decl)].name.map(|name| name.symbol);
        let mut properties: Vec<Ref<PropertyId>> = Vec::new();
        for id in
            containers.iter().flat_map(|&each| env[each].properties.iter().map(move |&id| each.with(id)))
        {
            if is_wanted(env[id].modifier(sym::CLASS).is_some(), env[id].optional) {
                // An extension's declaration says more than the interface's.
                match properties.iter_mut().find(|known| name(**known) == name(id)) {
                    Some(known) => *known = id,
                    None => properties.push(id),
                }
            }
        }
        // A category has the properties of its protocols, and a class those that it says it implements.
        for protocol in self.adopted(containers).into_iter().filter(|_| implementation.is_some()) {
            for id in env[protocol].properties.iter().map(|&id| protocol.with(id)) {
                let is_implemented = implementation.is_some_and(|each| {
                    env[each].kind == ContainerKind::CategoryImplementation
                        || env[each].property_impls.iter().any(|it| Some(it.property.symbol) == name(id))
                });
                let is_new = properties.iter().all(|&known| name(known) != name(id));
                if is_implemented && is_new && is_wanted(env[id].modifier(sym::CLASS).is_some(), false) {
                    properties.push(id);
                }
            }
        }
        let entries: Vec<String> = properties
            .into_iter()
            .filter_map(|id| Some(self.property_entry(id, name(id)?, implementation)))
            .collect();
        self.list("int count, stride; void *next;", "COUNT, STRIDE, 0", "struct _Arc_Property", &entries)
    }

    fn property_entry(
        &mut self,
        id: Ref<PropertyId>,
        name: Symbol,
        implementation: Option<Ref<ContainerId>>,
    ) -> String {
        let (declared, ty) = (&self.env[id], self.env.decl_type(id.with(self.env[id].decl)));
        let has = |modifier: &str| declared.modifier(Symbol::new(modifier)).is_some();
        let listed = implementation
            .and_then(|each| self.env[each].property_impls.iter().find(|it| it.property.symbol == name));
        let syntheses =
            implementation.map(|each| self.env.syntheses(self.env[each].name.symbol)).unwrap_or_default();
        let ivar = syntheses.iter().find(|each| each.property.name == name).map(|each| each.ivar);
        let implied = default_property_ownership(&ty, !has("readonly"), self.env.mode());
        let ownership = property_ownership(declared, &ty).or(implied);
        let named = |modifier: Symbol| declared.modifier(modifier).and_then(|each| each.selector);
        let parts = [
            Some(format!("T{}", self.encode_with_class(&ty))),
            has("readonly").then(|| "R".to_owned()),
            match ownership {
                Some(Ownership::Strong) if has("copy") => Some("C".to_owned()),
                Some(Ownership::Strong) => Some("&".to_owned()),
                Some(Ownership::Weak) => Some("W".to_owned()),
                _ => None,
            },
            listed.filter(|each| each.ivar.is_none()).map(|_| "D".to_owned()),
            has("nonatomic").then(|| "N".to_owned()),
            named(sym::GETTER).map(|getter| format!("G{getter}")),
            named(sym::SETTER).map(|setter| format!("S{setter}")),
            ivar.map(|ivar| format!("V{ivar}")),
        ];
        let texts =
            [name.to_string(), parts.into_iter().flatten().collect::<Vec<_>>().join(","), self.encode(&ty)];
        let setter = if has("readonly") {
            "0".to_owned()
        } else {
            self.described(&self.env.method(MethodSource::Setter(id))).0
        };
        format!(
            "{{{}, {}, {setter}}}",
            texts.map(quote).join(", "),
            self.described(&self.env.method(MethodSource::Getter(id))).0
        )
    }

    /// A method's typed selector, and its types as a literal.
    pub(super) fn described(&mut self, method: &Method) -> (String, String) {
        let types = self.encode_signature(&method.signature, &["@", ":"]);
        (self.typed_selector(method.selector, &types), quote(self.encode_method_in_full(&method.signature)))
    }

    fn description_list(&mut self, protocol: Ref<ContainerId>, is_class: bool, optional: bool) -> String {
        let (env, mut sources) = (self.env, Vec::new());
        let methods = env[protocol].methods.iter().map(|&id| protocol.with(id));
        sources.extend(methods.filter(|&id| env[id].optional == optional).map(MethodSource::Declared));
        for id in env[protocol]
            .properties
            .iter()
            .map(|&id| protocol.with(id))
            .filter(|&id| env[id].optional == optional)
        {
            sources.push(MethodSource::Getter(id));
            sources.extend(env[id].modifier(sym::READONLY).is_none().then_some(MethodSource::Setter(id)));
        }
        sources.retain(|&source| env.method(source).is_class == is_class);
        let described = sources.into_iter().map(|source| self.described(&env.method(source)));
        let entries: Vec<String> =
            described.map(|(selector, types)| format!("{{{selector}, {types}}}")).collect();
        self.list("int count, stride;", "COUNT, STRIDE", "struct _Arc_Description", &entries)
    }

    /// Every unit that uses a protocol defines it, and the runtime keeps one.
    fn protocol(&mut self, name: Symbol) -> String {
        self.once(format!("protocol {name}"), &format!("_Protocol_{name}_"), |this, symbol| {
            this.metadata(&format!("extern struct _Arc_Protocol {symbol} {};", label(&format!("._OBJC_PROTOCOL_{name}"))));
            let Some(id) = this.env.protocol(name) else {
                return this.invalid(format!("cannot find the definition of the protocol `{name}`"));
            };
            let mut lists = vec![this.protocol_list(&[id])];
            for (is_class, optional) in [(false, false), (true, false), (false, true), (true, true)] {
                lists.push(this.description_list(id, is_class, optional));
            }
            for wanted in [(false, false), (false, true), (true, false), (true, true)] {
                lists.push(this.property_list(&[id], None, |is_class, optional| (is_class, optional) == wanted));
            }
            _ = writeln!(
                this.data,
                "struct _Arc_Protocol {symbol} __attribute__((weak)) _Arc_section(protocols) = {{{PROTOCOL_VERSION}, {}, {{{}}}}};",
                quote(name.as_str()),
                lists.join(", ")
            );
        })
    }

    pub(crate) fn protocol_object(&mut self, name: Symbol) -> String {
        self.once(format!("protocol reference {name}"), "_ProtocolReference", |this, reference| {
            let protocol = this.protocol(name);
            this.metadata(&format!(
                "static _Id volatile {reference} _Arc_section(protocol_refs) = (_Id)&{protocol};"
            ));
        })
    }
}
