//! Splits the program into files with a shared header, and leaves some of them MRC.
//!
//! Each class gets a file. Functions and variables are dealt out, and stay `static` if no other file names
//! them. All that is left of the text is the header, which gains declarations of what was taken out.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use fastrand::Rng;
use objc_arc_frontend::Symbol;
use objc_arc_frontend::lex::tokenize;
use objc_arc_frontend::sema::{MethodSource, Ref, SegmentId, Subject};
use objc_arc_frontend::source::FileId;
use objc_arc_frontend::syntax::{ContainerId, DeclId, Declaration, Item, Storage, TokenRange, TypeKind};

use super::Change;
use crate::transform::source::{Edit, MAIN, Source, edited};

const HEADER: &str = "Shared.h";
const SUPPORT: &str = "support.m";

/// Something at file scope that cannot stay in a header.
struct Piece {
    place: Range<usize>,
    /// The functions or variables that it declares.
    names: Vec<Symbol>,
    /// The file that it goes to, once that is known.
    home: Option<String>,
    /// What stands for it in the header if other files need it.
    declaration: String,
    /// Its text if other files need it.
    public_text: String,
}

pub(super) fn apply(source: &Source<'_>, rng: &mut Rng) -> Option<Change> {
    let mut pieces = pieces(source)?;
    let homes = deal(source, &mut pieces, rng);
    let common = edited(source.text, pieces.iter().map(|it| (it.place.clone(), String::new())).collect());
    let mut files: BTreeMap<String, String> = BTreeMap::new();
    let mut header: Vec<Edit> = Vec::new();
    let mut mentions: Vec<(&str, BTreeSet<&str>)> = vec![(HEADER, words(&common))];
    mentions
        .extend(pieces.iter().zip(&homes).map(|(it, home)| (&**home, words(&source.text[it.place.clone()]))));
    for (piece, home) in pieces.iter().zip(&homes) {
        let mut others = mentions.iter().filter(|(file, _)| file != home);
        let is_shared = piece.names.is_empty()
            || others.any(|(_, words)| piece.names.iter().any(|name| words.contains(name.as_str())));
        let text = if is_shared { &piece.public_text } else { &source.text[piece.place.clone()] };
        let file = files.entry(home.clone()).or_insert_with(|| format!("#import \"{HEADER}\"\n\n"));
        file.extend([text, "\n"]);
        header.push((piece.place.clone(), if is_shared { piece.declaration.clone() } else { String::new() }));
    }

    let mut mrc: Vec<String> = files.keys().cloned().collect();
    rng.shuffle(&mut mrc);
    mrc.truncate(rng.usize(..mrc.len()));
    mrc.sort();
    let left = if mrc.is_empty() { "none".to_owned() } else { mrc.join(" ") };
    let form = format!("{} files, MRC: {left}", files.len());
    files.insert(HEADER.to_owned(), edited(source.text, header));
    Some(Change { form, files: files.into_iter().collect(), mrc })
}

fn words(text: &str) -> BTreeSet<&'static str> {
    tokenize(text, FileId::SCRATCH).iter().map(|token| token.symbol.as_str()).collect()
}

/// The file of each piece. A prototype goes where its definition does.
fn deal(source: &Source<'_>, pieces: &mut [Piece], rng: &mut Rng) -> Vec<String> {
    let mut files: Vec<String> = pieces.iter().filter_map(|piece| piece.home.clone()).collect();
    files.extend([MAIN, SUPPORT].map(str::to_owned));
    // Some programs keep all their C together, and some have it everywhere.
    let scatters = rng.bool();
    for index in 0..pieces.len() {
        if pieces[index].home.is_some() {
            continue;
        }
        let names = &pieces[index].names;
        let is_named = |piece: &&Piece| {
            let words = words(&source.text[piece.place.clone()]);
            names.iter().any(|name| words.contains(name.as_str()))
        };
        let earlier =
            pieces[..index].iter().find(|piece| piece.names.iter().any(|name| names.contains(name)));
        let home = match earlier {
            Some(earlier) => earlier.home.clone(),
            None if scatters => rng.choice(&files).cloned(),
            None => pieces.iter().filter(is_named).find_map(|piece| piece.home.clone()),
        };
        pieces[index].home = home.or(Some(MAIN.to_owned()));
    }
    pieces.iter().filter_map(|piece| piece.home.clone()).collect()
}

/// In the order of the text. `None` if something at file scope cannot be taken apart.
fn pieces(source: &Source<'_>) -> Option<Vec<Piece>> {
    let mut pieces: Vec<Piece> = Vec::new();
    for (segment, contents) in source.analysis.project_segments() {
        let tree = contents.tree();
        for item in &tree.items {
            match item {
                &Item::Container(id) if tree[id].kind.is_implementation() => {
                    pieces.push(implementation(source, Ref::new(segment, id))?);
                }
                Item::Declaration(declaration)
                    if declaration.decls.iter().any(|&id| tree[id].storage != Storage::Typedef) =>
                {
                    pieces.push(globals(source, segment, declaration)?);
                }
                _ => {}
            }
        }
    }
    pieces.sort_by_key(|piece| piece.place.start);
    // What stands inside an `@implementation` moves with it.
    pieces.dedup_by(|next, last| next.place.start < last.place.end);
    Some(pieces)
}

/// The header gets an extension with the methods that only the `@implementation` made known.
fn implementation(source: &Source<'_>, container: Ref<ContainerId>) -> Option<Piece> {
    let (env, place) = (source.env(), source.container(container)?);
    let class = env.class(env[container].name.symbol);
    let mut methods = String::new();
    for method in env[container].methods.iter().map(|&id| &env[container.with(id)]) {
        let find = |class: Symbol| env.class_method(class, method.selector, method.is_class);
        let is_declared = find(class.name).is_some_and(|found| match found.source {
            MethodSource::Declared(it) => !env[it.with(env[it].container)].kind.is_implementation(),
            MethodSource::Getter(_) | MethodSource::Setter(_) => true,
        });
        if !is_declared && class.superclass().and_then(find).is_none() {
            methods += &format!(
                "{};\n",
                &source.text[source.analysis.span(container.segment, method.range).range()]
            );
        }
    }
    let declaration =
        if methods.is_empty() { methods } else { format!("@interface {} ()\n{methods}@end", class.name) };
    let (home, public_text) = (Some(format!("{}.m", class.name)), source.text[place.clone()].to_owned());
    Some(Piece { place, names: Vec::new(), home, declaration, public_text })
}

fn globals(source: &Source<'_>, segment: SegmentId, declaration: &Declaration) -> Option<Piece> {
    let (tree, tokens) = (source.env().tree(segment), source.analysis.segment(segment).tokens());
    // `struct pair { ... } origin;` would define its type twice.
    if matches!(tree[declaration.base].kind, TypeKind::Record(id) if tree[id].fields.is_some()) {
        return None;
    }
    let first = *declaration.decls.first()?;
    let mut place = tokens.span(declaration.range).range();
    place.end = body_end(source, Ref::new(segment, first)).unwrap_or(place.end);

    let specifiers = tree[first].specifiers;
    let is_linkage =
        |&index: &u32| matches!(tokens.all()[index as usize].symbol.as_str(), "static" | "inline");
    let linkage = (specifiers.start..specifiers.end).filter(is_linkage).map(|index| {
        let word = tokens.span(TokenRange::at(index)).range();
        (word.start - place.start..word.end - place.start, String::new())
    });
    let linkage: Vec<Edit> = linkage.collect();
    let public = |end: usize| edited(&source.text[place.start..end], linkage.clone()).trim().to_owned();
    let declarators: Vec<&str> =
        declaration.decls.iter().map(|&id| &source.text[tokens.span(tree[id].declarator).range()]).collect();
    let is_function = matches!(tree[tree[first].ty].kind, TypeKind::Function { .. });
    let storage = if is_function || tree[first].storage == Storage::Extern { "" } else { "extern " };
    let names: Vec<Symbol> = declaration.decls.iter().filter_map(|&id| Some(tree[id].name?.symbol)).collect();
    Some(Piece {
        home: names.iter().any(|name| name.as_str() == "main").then(|| MAIN.to_owned()),
        declaration: format!(
            "{storage}{} {};",
            public(tokens.span(specifiers).end as usize),
            declarators.join(", ")
        ),
        public_text: public(place.end),
        names,
        place,
    })
}

fn body_end(source: &Source<'_>, function: Ref<DeclId>) -> Option<usize> {
    source.bodies().find_map(|body| match body.subject() {
        Subject::Function(decl, root) if decl == function => Some(source.place(body, root)?.end),
        _ => None,
    })
}
