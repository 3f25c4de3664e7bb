//! Where routines and properties are declared.

use objc_arc_frontend::sema::{Global, Method, MethodSource, Owner, Ref, SegmentId, Subject};
use objc_arc_frontend::syntax::{
    Container, ContainerId, ContainerKind, DeclId, ExprId, ExprKind, PropertyId, TokenRange,
};
use objc_arc_frontend::{Analysis, Symbol};

use super::Routine;

/// One declaration or definition of a routine.
pub(crate) struct Declaration {
    pub(crate) segment: SegmentId,
    pub(crate) range: TokenRange,
    pub(crate) parameters: Vec<DeclId>,
    pub(crate) is_definition: bool,
    pub(crate) property: Option<Ref<PropertyId>>,
}

impl Routine {
    /// Those that its own unit sees, but for the SDK's.
    pub(crate) fn declarations(&self) -> Vec<Declaration> {
        match (self.types().method(), self.types().function()) {
            (Some(method), _) => self.declarations_of_method(method, Some(method.owner.name())),
            (_, Some(function)) => self.declarations_of_function(function),
            _ => Vec::new(),
        }
    }

    /// The same for what it calls.
    pub(crate) fn declarations_of_callee(&self, call: ExprId) -> Vec<Declaration> {
        match (self.types().send(call), &self.tree()[call].kind) {
            (Some(send), ExprKind::Message { arguments, .. })
                if send.selector.as_str().starts_with("performSelector:")
                    && let ExprKind::Selector(selector) =
                        self.tree()[self.tree().without_parens(arguments[0])].kind =>
            {
                let mut methods = [false, true]
                    .into_iter()
                    .flat_map(|is_class| self.env().methods_named(selector, is_class));
                methods.next().map(|method| self.declarations_of_method(&method, send.class))
            }
            (Some(send), _) => {
                send.method.as_ref().map(|method| self.declarations_of_method(method, send.class))
            }
            (None, &ExprKind::Call { callee, .. }) => self
                .types()
                .global(self.tree().without_parens(callee))
                .map(|function| self.declarations_of_function(function)),
            _ => None,
        }
        .unwrap_or_default()
    }

    fn declarations_of_method(&self, method: &Method, class: Option<Symbol>) -> Vec<Declaration> {
        let (env, class) = (self.env(), class.map(|class| self.env().class(class)));
        let is_related = |owner: Owner| !matches!((owner, &class), (Owner::Class(owner), Some(class)) if !class.lineage.contains(&owner));
        let declaration = |source: MethodSource| match source {
            MethodSource::Declared(at) => {
                let is_definition = env[at.with(env[at].container)].kind.is_implementation();
                let is_own = matches!(self.body.subject(), Subject::Method(own, _) if own == at);
                let parameters = env[at].parameters.clone();
                (is_own || !is_definition).then_some(Declaration {
                    segment: at.segment,
                    range: env[at].range,
                    parameters,
                    is_definition,
                    property: None,
                })
            }
            MethodSource::Getter(at) => Some(Declaration {
                segment: at.segment,
                range: env[at].range,
                parameters: Vec::new(),
                is_definition: false,
                property: Some(at),
            }),
            MethodSource::Setter(_) => None,
        };
        let related =
            env.methods_named(method.selector, method.is_class).filter(|other| is_related(other.owner));
        related
            .filter_map(|other| declaration(other.source))
            .filter(|each| !env.is_system(each.segment))
            .collect()
    }

    fn declarations_of_function(&self, function: &Global) -> Vec<Declaration> {
        let env = self.env();
        let declaration = |&at: &Ref<DeclId>| Declaration {
            segment: at.segment,
            range: env[at].specifiers,
            parameters: env.tree(at.segment).parameters(env[at].ty).to_vec(),
            is_definition: matches!(self.body.subject(), Subject::Function(own, _) if own == at),
            property: None,
        };
        function.declarations.iter().filter(|at| !env.is_system(at.segment)).map(declaration).collect()
    }

    /// Whether it is the getter or the setter of a declared property.
    pub(crate) fn is_accessor(&self) -> bool {
        self.types().method().is_some_and(|own| {
            let class = self.env().class(own.owner.name());
            self.env().methods_named(own.selector, own.is_class).any(|other| {
                !matches!(other.source, MethodSource::Declared(_))
                    && !matches!(other.owner, Owner::Class(owner) if !class.lineage.contains(&owner))
            })
        })
    }
}

/// The properties of the classes and categories that a unit implements.
pub(crate) fn implemented_properties(analysis: &Analysis) -> Vec<Ref<PropertyId>> {
    let env = analysis.env();
    let is_implemented = |container: &&Container| {
        let is_it = |other: &Ref<ContainerId>| {
            env[*other].kind.is_implementation()
                && env[*other].category.map(|name| name.symbol) == container.category.map(|name| name.symbol)
        };
        !container.properties.is_empty()
            && container.kind != ContainerKind::Protocol
            && env.class(container.name.symbol).containers.iter().any(is_it)
    };
    let mut found = Vec::new();
    for (id, segment) in analysis.project_segments() {
        let containers =
            segment.tree().container_ids().map(|container| &segment.tree()[container]).filter(is_implemented);
        found.extend(
            containers.flat_map(|container| &container.properties).map(|&property| Ref::new(id, property)),
        );
    }
    found
}
