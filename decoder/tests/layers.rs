//! The source can be read from the bottom up: no two modules import from each other, directly or through others.
//!
//! An import counts for the module that defines the name, whichever parent passes it on, and a folder counts as one
//! among its siblings. A file and the `mod.rs` of a folder around it may use each other's own items. Tests are left
//! out, and so are the `$crate` paths in a macro's body.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

/// The names from the crate's root down to a module or an item.
type Names = Vec<String>;

#[derive(Default)]
struct Module {
    /// Its `mod` declarations, in order.
    children: Vec<String>,
    /// The names of its own items.
    items: Vec<String>,
    /// What `use` brings in from its own crate, with the name that each goes by.
    uses: Vec<(Names, String)>,
    /// The paths that its code spells out in place.
    paths: Vec<(Names, String)>,
}

#[derive(Default)]
struct Crate(BTreeMap<Names, Module>);

/// Words, `::` and single other characters, outside comments and tests.
fn tokens(code: &str) -> Vec<String> {
    let mut lines = code.lines().take_while(|line| *line != "mod tests {").map(str::trim);
    let mut tokens: Vec<String> = Vec::new();
    while let Some(line) = lines.next() {
        if line == "#[cfg(test)]" {
            lines.next();
        } else if !line.starts_with("//") {
            let is_word = |c: &char| c.is_alphanumeric() || *c == '_';
            let characters: Vec<char> = line.chars().collect();
            let runs = characters.chunk_by(|a, b| is_word(a) && is_word(b) || [*a, *b] == [':', ':']);
            tokens.extend(runs.filter(|run| *run != [' ']).map(String::from_iter));
        }
    }
    tokens
}

/// Reads a path or a tree of them, such as `a::{b, c::d as e}`, that continues `path`. Returns the tokens after it.
fn read_paths<'a>(mut path: Names, tokens: &'a [&'a str], found: &mut Vec<(Names, String)>) -> &'a [&'a str] {
    let [first, rest @ ..] = tokens else { return tokens };
    let mut rest = rest;
    match *first {
        "{" => {
            while !matches!(rest, [] | ["}", ..]) {
                rest = read_paths(path.clone(), rest, found);
                rest = rest.strip_prefix(&[","]).unwrap_or(rest);
            }
            return rest.get(1..).unwrap_or_default();
        }
        "crate" => path.clear(),
        "super" => _ = path.pop(),
        "self" => {}
        name => path.push(name.to_owned()),
    }
    let (name, rest) = match rest {
        ["::", rest @ ..] => return read_paths(path, rest, found),
        ["as", name, rest @ ..] => (name.to_string(), rest),
        _ => (path.last().cloned().unwrap_or_default(), rest),
    };
    found.push((path, name));
    rest
}

impl Crate {
    /// `source` gives a module's code.
    fn new(source: impl Fn(&[String]) -> String) -> Crate {
        let (mut modules, mut due) = (Crate::default(), vec![Names::new()]);
        while let Some(names) = due.pop() {
            let tokens = tokens(&source(&names));
            let words: Vec<&str> = tokens.iter().map(String::as_str).collect();
            let declarations = words.windows(3).filter(|three| three[0] == "mod" && three[2] == ";");
            let children: Vec<String> = declarations.map(|three| three[1].to_owned()).collect();
            let (mut paths, mut uses, mut rest) = (Vec::new(), Vec::new(), &words[..]);
            while let [before, after @ ..] = rest {
                let is_own =
                    |word: &str| matches!(word, "crate" | "super" | "self") || children.contains(&word.into());
                let is_path = !matches!(*before, "::" | "$") && matches!(after, [first, "::", ..] if is_own(first));
                let found = if *before == "use" { &mut uses } else { &mut paths };
                rest = if is_path { read_paths(names.clone(), after, found) } else { after };
            }
            due.extend(children.iter().map(|child| [&names[..], std::slice::from_ref(child)].concat()));
            let kinds = ["struct", "enum", "trait", "type", "fn", "const", "static"];
            let items =
                words.windows(2).filter(|two| kinds.contains(&two[0])).map(|two| two[1].to_owned()).collect();
            modules.0.insert(names, Module { children, paths, items, uses });
        }
        modules
    }

    fn open(folder: &str) -> Crate {
        let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(folder).join("src");
        Crate::new(|names| {
            let path = root.join(names.join("/"));
            let files = ["mod.rs", "lib.rs", "main.rs"].map(|file| path.join(file));
            let mut files = files.into_iter().chain([path.with_extension("rs")]);
            files
                .find_map(|file| std::fs::read_to_string(file).ok())
                .unwrap_or_else(|| panic!("{path:?} is missing"))
        })
    }

    /// The module that defines what a path names.
    fn home(&self, path: &[String]) -> Names {
        let depth = (0..=path.len()).rfind(|&depth| self.0.contains_key(&path[..depth])).unwrap();
        let (module, [name, rest @ ..]) = path.split_at(depth) else { return path.to_vec() };
        let passed_on = self.0[module].uses.iter().find_map(|(from, known_as)| {
            let source = &from[..from.len().saturating_sub(1)];
            let items = &self.0.get(source).filter(|_| source != module)?.items;
            let by_glob = (known_as == "*" && items.contains(name)).then(|| source.to_vec());
            (known_as == name).then(|| [from, rest].concat()).or(by_glob)
        });
        passed_on.map_or(module.to_vec(), |path| self.home(&path))
    }

    /// Each module with a sibling that it imports from, and an example.
    fn imports(&self) -> BTreeMap<(Names, Names), String> {
        let mut imports = BTreeMap::new();
        for (user, module) in &self.0 {
            for (path, name) in module.uses.iter().chain(&module.paths) {
                let home = self.home(path);
                if let Some(level) = user.iter().zip(&home).position(|(one, other)| one != other) {
                    let example = format!("{} uses {name} from {}", user.join("::"), home.join("::"));
                    imports.entry((user[..=level].to_vec(), home[..=level].to_vec())).or_insert(example);
                }
            }
        }
        imports
    }

    /// The imports that are part of a circle.
    fn circles(&self) -> Vec<String> {
        let mut imports = self.imports();
        // A released name is passed on from where it used to be.
        imports.retain(|(_, home), _| home != &["released"]);
        let leads_back = |(user, home): &(Names, Names)| {
            let (mut seen, mut due) = (BTreeSet::new(), vec![home]);
            while let Some(next) = due.pop() {
                due.extend(imports.keys().filter(|(from, to)| from == next && seen.insert(to)).map(|(_, to)| to));
            }
            seen.contains(user)
        };
        imports.iter().filter(|(pair, _)| leads_back(pair)).map(|(_, example)| example.clone()).collect()
    }
}

#[test]
fn the_decoders_folders_follow_the_flow_of_the_data() {
    let decoder = Crate::open("decoder");
    let place = |module: &Names| decoder.0[&Names::new()].children.iter().position(|child| *child == module[0]);
    let imports: Vec<_> = decoder.imports().into_iter().filter(|((user, _), _)| user.len() == 1).collect();
    assert!(imports.len() > 20, "only {} imports were found", imports.len());
    for ((user, home), example) in imports {
        assert!(place(&home) < place(&user), "{example}, which comes later");
    }
}

#[test]
fn no_modules_import_from_each_other() {
    let circles = ["decoder", "reports", "senders", "harness", "cli"].map(|folder| {
        let modules = Crate::open(folder);
        assert!(!modules.imports().is_empty(), "no imports were found in {folder}");
        modules.circles().iter().map(|import| format!("{folder}: {import}\n")).collect::<String>()
    });
    assert!(circles.concat().is_empty(), "these imports form circles:\n{}", circles.concat());
}

#[test]
fn a_circle_is_found_however_it_is_spelled() {
    // `a` uses `b`, and `b` uses `c`.
    let circles = |in_c: &str| {
        Crate::new(|names| {
            let code = match &*names.join("::") {
                "" => "mod outer;\npub use outer::{A as Renamed, Own};",
                "outer" => "mod a; mod b; mod c;\npub use a::A;\npub use b::*;\npub struct Own(c::C);",
                "outer::a" => "use super::b::B;\npub struct A;",
                "outer::b" => "pub struct B(super::c::C);",
                _ => in_c,
            };
            format!("// A module.\nuse std::fmt;\n{code}")
        })
        .circles()
        .len()
    };
    for import in ["super::a::A", "super::{Own, A}", "crate::outer::{\n    a::{self},\n}", "crate::Renamed"] {
        assert_eq!(circles(&format!("use {import};")), 3, "{import}");
    }
    assert_eq!(circles("fn make() { print!(\"{}\", super::B::new()) }"), 2);
    for harmless in
        ["use crate::Own;", "// use super::A;", "#[cfg(test)]\nuse super::A;", "mod tests {\nuse super::A;"]
    {
        assert_eq!(circles(harmless), 0, "{harmless}");
    }
}
