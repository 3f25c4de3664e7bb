//! Changes a project so that each file is compiled as it now has to be, and every other file as before.
//!
//! A target that has no file to change is left alone. One that has is switched to ARC if most of its files
//! are ARC, or if none is left for a later run; until then each ARC file has a flag of its own. The result
//! is read again, and every file's mode is compared with the one that was meant.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use super::edit::{Editor, New};
use super::flags::{ARC, COLLECTION, last_switch};
use super::members::{self, EXCEPTION_SET, FLAGS_BY_PATH, Slot};
use super::plist::{Node, Value};
use super::{Configuration, Member, Target, XcodeProject};
use crate::{dispatch, text};

/// How a file that a command has dealt with is to be compiled.
#[derive(Debug, Clone, Copy, Default)]
pub(crate) struct Wanted {
    /// Nothing, for as it is now.
    pub(crate) arc: Option<bool>,
    pub(crate) arc_exceptions: bool,
    /// It is ARC, and retains or releases dispatch objects.
    pub(crate) counts_dispatch: bool,
}

pub(crate) struct Update {
    pub(crate) bytes: Vec<u8>,
    /// What else a person has to change.
    pub(crate) obstacles: Vec<String>,
}

type Wishes<'a> = HashMap<&'a Path, Wanted>;

/// What the targets that share a file's flags need of them.
#[derive(Default)]
struct Need<'a> {
    old: &'a str,
    /// The flag that it must have. With none, its targets give it the right mode.
    flag: Option<bool>,
    lacks_exceptions: bool,
    splits_dispatch: bool,
}

fn wanted(wishes: &Wishes<'_>, member: &Member) -> Option<Wanted> {
    wishes.get(member.path.as_deref()?).copied()
}

/// The value, if every configuration has the same.
fn agreed(all: &[Configuration], value: impl Fn(&Configuration) -> Option<bool>) -> Option<bool> {
    all.iter().map(value).reduce(|first, second| first.filter(|_| first == second))?
}

impl XcodeProject {
    /// Nothing, if all is as wanted. Fails with the reason.
    pub(crate) fn update(&self, wishes: &Wishes<'_>) -> Result<Option<Update>, String> {
        let mut editor = Editor::new(self.as_xml.as_ref().unwrap_or(&self.bytes), self.syntax);
        let (mut needs, mut obstacles) = (BTreeMap::<&Slot, Need<'_>>::new(), BTreeSet::new());
        for target in self.targets.iter().filter(|target| !self.suits(target, wishes)) {
            let all = self.configurations(target);
            let is_objective = |member: &&Member| all.iter().any(|it| it.language_of(member).is_objective());
            let members: Vec<&Member> = target.members.iter().filter(is_objective).collect();
            let mode = |member: &Member| {
                wanted(wishes, member).and_then(|it| it.arc).or_else(|| agreed(all, |it| it.arc_of(member)))
            };
            let arc_count = members.iter().filter(|member| mode(member) == Some(true)).count();
            let is_settled = |member: &&Member| member.path.is_none() || wanted(wishes, member).is_some();
            let is_worthwhile =
                arc_count * 2 >= members.len() || arc_count > 0 && members.iter().all(is_settled);
            let switches =
                is_worthwhile && members.iter().all(|it| mode(it).is_some()) && self.can_switch(target);
            for member in members {
                let Some(arc) = mode(member) else { continue };
                let base =
                    if switches { Some(true) } else { agreed(all, |it| it.arc(it.language_of(member))) };
                let wish = wanted(wishes, member).unwrap_or_default();
                let is_due = wish.arc.is_some() && agreed(all, |it| it.arc_of(member)) != wish.arc;
                // `-fno-objc-arc` in a target without ARC does no harm, and tells a reader something.
                if !is_due && !wish.arc_exceptions && !wish.counts_dispatch && base != Some(true) {
                    continue;
                }
                let need = needs.entry(&member.slot).or_default();
                need.old = &member.flags;
                // A setting in the file's flags could stand for anything.
                if base != Some(arc) || is_due && member.flags.contains('$') {
                    need.flag = Some(arc);
                }
                need.splits_dispatch |=
                    wish.counts_dispatch && all.iter().any(|it| it.splits_dispatch(member));
                need.lacks_exceptions |=
                    wish.arc_exceptions && !all.iter().all(|it| it.arc_exceptions_of(member));
            }
            if arc_count > 0 {
                self.set_target(&mut editor, target, switches);
                let named = |obstacle: String| format!("in the target `{}`, {obstacle}", target.name);
                obstacles.extend(all.iter().flat_map(Configuration::obstacles).map(named));
            }
        }
        if needs.is_empty() {
            return Ok(None);
        }
        self.keep_shared_flags(&mut needs, wishes);
        self.set_flags(&mut editor, &needs);
        let bytes =
            editor.finish().ok_or("its targets share objects that would have to change in two ways")?;
        let bytes = if self.as_xml.is_some() { super::binary::from_xml(&bytes)? } else { bytes };
        self.confirm(&bytes, wishes)?;
        Ok(Some(Update { bytes, obstacles: obstacles.into_iter().collect() }))
    }

    fn suits(&self, target: &Target, wishes: &Wishes<'_>) -> bool {
        target.members.iter().all(|member| {
            let Some(wish) = wanted(wishes, member) else { return true };
            self.configurations(target).iter().all(|it| {
                (wish.arc.is_none() || it.arc_of(member) == wish.arc)
                    && (!wish.arc_exceptions || it.arc_exceptions_of(member))
                    && !(wish.counts_dispatch && it.splits_dispatch(member))
                    || !it.language_of(member).is_objective()
            })
        })
    }

    fn own_configurations<'a>(&'a self, id: &str) -> impl Iterator<Item = (&'a str, &'a Node)> + use<'a> {
        self.objects.get(id).into_iter().flat_map(|owner| self.objects.configurations(owner))
    }

    /// Not if the setting would fail to reach a file, or would reach one that is not listed, such as the
    /// product of a build rule.
    fn can_switch(&self, target: &Target) -> bool {
        let all = self.configurations(target);
        let own: Vec<(&str, &Node)> = self.own_configurations(&target.id).collect();
        let others = self.targets.iter().map(|it| &it.id).filter(|id| **id != target.id);
        let mut foreign = others.chain([&self.objects.project]).flat_map(|id| self.own_configurations(id));
        let has_rules =
            self.objects.get(&target.id).is_some_and(|it| it.texts_at("buildRules").next().is_some());
        let is_own = |it: &Configuration| own.iter().any(|(_, node)| node.text_at("name") == Some(&it.name));
        all.iter().all(|it| is_own(it) && !it.overrides_arc())
            && !has_rules
            && !foreign.any(|(id, _)| own.iter().any(|(own, _)| *own == id))
    }

    /// Garbage collection excludes ARC. Code that only supports it runs without.
    fn set_target(&self, editor: &mut Editor<'_>, target: &Target, switches: bool) {
        let mut seen = BTreeSet::new();
        for (_, node) in self.own_configurations(&target.id).filter(|(id, _)| seen.insert(*id)) {
            let is_named = |it: &&Configuration| node.text_at("name") == Some(&it.name);
            let Some(now) = self.configurations(target).iter().find(is_named) else { continue };
            let changes = [
                (switches && !now.settings.is_on(ARC)).then_some((ARC, "YES")),
                (now.settings.text(COLLECTION) == "supported").then_some((COLLECTION, "unsupported")),
            ];
            let changes = changes.into_iter().flatten().map(|(key, value)| (key, Some(value.to_owned())));
            set_inside(editor, node, "buildSettings", changes.collect());
        }
    }

    /// A generator may list one build file in several targets. Its flag must then hold in each.
    fn keep_shared_flags<'a>(&'a self, needs: &mut BTreeMap<&'a Slot, Need<'a>>, wishes: &Wishes<'_>) {
        let mut users: BTreeMap<&Slot, Vec<(&Target, &Member)>> = BTreeMap::new();
        for target in &self.targets {
            target
                .members
                .iter()
                .for_each(|member| users.entry(&member.slot).or_default().push((target, member)));
        }
        for (slot, need) in needs {
            if let Some([(target, member), _, ..]) = users.get(slot).map(Vec::as_slice) {
                let now = || agreed(self.configurations(target), |it| it.arc_of(member));
                need.flag = wanted(wishes, member).and_then(|it| it.arc).or_else(now);
            }
        }
    }

    fn set_flags(&self, editor: &mut Editor<'_>, needs: &BTreeMap<&Slot, Need<'_>>) {
        let mut in_folders: BTreeMap<&str, BTreeMap<&str, Changes<'_>>> = BTreeMap::new();
        for (slot, need) in needs {
            let flags = need.flags();
            if flags == need.old {
                continue;
            }
            let flags = Some(flags).filter(|flags| !flags.is_empty());
            match slot {
                Slot::BuildFile(id) => {
                    let Some(file) = self.objects.get(id) else { continue };
                    set_inside(editor, file, "settings", vec![("COMPILER_FLAGS", flags)]);
                }
                Slot::Folder { group, target, path } => {
                    in_folders.entry(group).or_default().entry(target).or_default().push((path, flags));
                }
            }
        }
        for (id, by_target) in in_folders {
            let Some(group) = self.objects.get(id) else { continue };
            let mut added = Vec::new();
            for (target, changes) in by_target {
                match members::exceptions(&self.objects, group, target) {
                    Some(set) => set_inside(editor, set, FLAGS_BY_PATH, changes),
                    None => added.push(self.add_exceptions(editor, id, target, changes)),
                }
            }
            match group.get("exceptions") {
                Some(list @ Node { value: Value::List(items), .. }) => {
                    added.iter().for_each(|id| editor.prepend(list, items.first(), id));
                }
                _ if !added.is_empty() => editor.set(group, "exceptions", New::List(added)),
                _ => {}
            }
        }
    }

    /// Gives the id of the new object, which is the same on every run.
    fn add_exceptions(
        &self,
        editor: &mut Editor<'_>,
        group: &str,
        target: &str,
        changes: Changes<'_>,
    ) -> String {
        let mut id = format!("{group} {target}");
        loop {
            id = format!("{:024X}", xxhash_rust::xxh3::xxh3_128(id.as_bytes()) >> 32);
            if self.objects.get(&id).is_none() {
                break;
            }
        }
        let pairs = [
            ("isa", New::Text(EXCEPTION_SET.into())),
            (FLAGS_BY_PATH, table(changes)),
            ("target", New::Text(target.into())),
        ];
        editor.set(
            &self.objects.table,
            &id,
            New::Table(pairs.map(|(key, value)| (key.into(), value)).into()),
        );
        id
    }

    fn confirm(&self, bytes: &[u8], wishes: &Wishes<'_>) -> Result<(), String> {
        let new = Self::parse(&self.bundle, bytes.to_vec())?;
        for (before, after) in self.targets.iter().zip(&new.targets) {
            let configurations = || self.configurations(before).iter().zip(new.configurations(after));
            let is_kept = |(old, member): (&Member, &Member)| {
                wanted(wishes, old).is_some_and(|wish| wish.arc.is_some())
                    || configurations().all(|(was, is)| {
                        !was.language_of(old).is_objective() || was.arc_of(old) == is.arc_of(member)
                    })
            };
            if !new.suits(after, wishes) || !before.members.iter().zip(&after.members).all(is_kept) {
                return Err(format!("no edit was found that gives each file of `{}` its mode", before.name));
            }
        }
        Ok(())
    }
}

impl Need<'_> {
    /// The other flags keep their spelling.
    fn flags(&self) -> String {
        let (values, places): (Vec<String>, Vec<_>) = text::placed_words(self.old).into_iter().unzip();
        let is_right = last_switch(&values, "objc-arc") == self.flag;
        if is_right && !self.lacks_exceptions && !self.splits_dispatch {
            return self.old.to_owned();
        }
        let is_replaced = |word: &str| match word {
            "-fobjc-arc" | "-fno-objc-arc" => !is_right,
            "-fobjc-arc-exceptions" | "-fno-objc-arc-exceptions" => self.lacks_exceptions,
            _ => false,
        };
        let kept = values.iter().zip(places).filter(|(word, _)| !is_replaced(word));
        let mode =
            self.flag.filter(|_| !is_right).map(|arc| if arc { "-fobjc-arc" } else { "-fno-objc-arc" });
        let added = mode.into_iter().chain(self.lacks_exceptions.then_some("-fobjc-arc-exceptions"));
        let added = added.chain(self.splits_dispatch.then_some(dispatch::FLAG));
        kept.map(|(_, place)| &self.old[place]).chain(added).collect::<Vec<&str>>().join(" ")
    }
}

/// Keys in their order, each with its new value or none.
type Changes<'a> = Vec<(&'a str, Option<String>)>;

fn table(changes: Changes<'_>) -> New {
    New::Table(changes.into_iter().filter_map(|(key, value)| Some((key.into(), New::Text(value?)))).collect())
}

/// Changes the table at `key` of `owner`, which is made if it is missing and removed if it ends up empty.
fn set_inside(editor: &mut Editor<'_>, owner: &Node, key: &str, changes: Changes<'_>) {
    let adds = changes.iter().any(|(_, value)| value.is_some());
    let is_changed = |name: &str| changes.iter().any(|(changed, _)| *changed == name);
    match owner.get(key).filter(|inner| matches!(inner.value, Value::Table(_))) {
        _ if changes.is_empty() => {}
        None if adds => editor.set(owner, key, table(changes)),
        None => {}
        Some(inner) if !adds && inner.pairs().iter().all(|pair| is_changed(&pair.key)) => {
            editor.remove(owner, key)
        }
        Some(inner) => {
            for (name, value) in changes {
                match value {
                    Some(text) => editor.set(inner, name, New::Text(text)),
                    None => editor.remove(inner, name),
                }
            }
        }
    }
}
