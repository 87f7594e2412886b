//! What the names in an expression stand for.

use std::borrow::Cow;
use std::cell::RefCell;

use super::ExpressionError;
use crate::symbols::types::{Definition, Kind, Type, Types};
use crate::symbols::{Variable, matches_name, raw_global};
use crate::values::Object;
use crate::{Program, Scope, Term, text};

/// Names that every program has, unless it declares its own.
const BUILT_IN: [(&str, Type, u64); 7] = [
    ("true", Type::BOOL, 1),
    ("false", Type::BOOL, 0),
    ("HIGH", Type::I32, 1),
    ("LOW", Type::I32, 0),
    ("null", Type::U32, 0),
    ("nullptr", Type::U32, 0),
    ("NULL", Type::U32, 0),
];

#[derive(Clone)]
pub(super) struct Names<'a> {
    program: &'a Program,
    pub types: &'a Types,
    scope: Scope,
    locals: Vec<&'a Variable>,
    /// A local that has been looked up although its declaration has not run yet.
    pub unset_local: RefCell<Option<String>>,
}

impl<'a> Names<'a> {
    pub fn new(program: &'a Program, scope: Scope) -> Self {
        let symbols = program.symbols();
        let locals = symbols.locals(scope, program.position(scope.pc)).unwrap_or_default();
        Self { program, types: &symbols.types, scope, locals, unset_local: RefCell::default() }
    }

    /// A variable, an enumerator or a built-in constant. An enumerator of `expected` comes before
    /// those of other types.
    pub fn value(&self, name: &str, expected: Option<Type>) -> Option<Object> {
        let built_in = || {
            let &(_, ty, bits) = BUILT_IN.iter().find(|(other, ..)| *other == name)?;
            Some(Object::computed(
                if ty == Type::I32 { self.types.int() } else { ty },
                Term::Const(bits),
            ))
        };
        let library_global = || self.global(name, false);
        (self.variable(name))
            .or_else(|| self.enumerator(name, expected))
            .or_else(built_in)
            .or_else(library_global)
    }

    fn variable(&self, name: &str) -> Option<Object> {
        let local =
            |name| self.locals.iter().find(|local| local.name == name).map(|v| self.object(v));
        let of_this = || local("this")?.target(self.types)?.find_member(self.types, name);
        let plain = name.trim_start_matches("::");
        let found = local(name).or_else(of_this).or_else(|| self.global(plain, true));
        found.or_else(|| {
            // The text format writes a `$` before its names.
            let name = name.strip_prefix('$')?;
            self.wasm_variable(name).or_else(|| local(name)).or_else(|| self.global(name, true))
        })
    }

    fn object(&self, variable: &Variable) -> Object {
        if variable
            .declared_at
            .is_some_and(|at| self.program.is_before_first_write(self.scope.pc, at))
        {
            self.unset_local.replace(Some(variable.name.clone()));
        }
        Object::new(variable.ty, variable.storage_at(self.scope.pc))
    }

    fn global(&self, name: &str, is_user: bool) -> Option<Object> {
        let file = self.program.position(self.scope.pc).map(|position| position.file);
        let globals = self.program.symbols().globals.iter().rev();
        let found =
            globals.filter(|global| global.is_user == is_user && matches_name(&global.name, name));
        found
            .max_by_key(|global| (global.name == name, global.file == file))
            .map(|v| self.object(v))
    }

    fn wasm_variable(&self, name: &str) -> Option<Object> {
        let index = |prefix| name.strip_prefix(prefix)?.parse::<u32>().ok();
        let local =
            || self.program.wasm_locals(self.scope.pc).into_iter().nth(index("local")? as usize);
        let variable = local().or_else(|| raw_global(self.program, index("global")?))?;
        Some(self.object(&variable))
    }

    fn enumerator(&self, name: &str, expected: Option<Type>) -> Option<Object> {
        let (owner, name) = name.rsplit_once("::").or(name.rsplit_once('.')).unwrap_or(("", name));
        let owner = owner.rsplit("::").next().unwrap_or(owner);
        let expected = expected.map(|ty| (ty, self.types.resolve(ty)));
        let all = self.types.all().map(|(ty, definition)| (ty, Cow::Borrowed(definition)));
        expected.into_iter().chain(all).find_map(|(ty, definition)| {
            let Kind::Enum { enumerators, .. } = &definition.kind else { return None };
            let (_, value) = enumerators.iter().find(|(other, _)| other == name)?;
            let bits = if definition.size > 4 { *value as u64 } else { u64::from(*value as u32) };
            (owner.is_empty() || owner == definition.name)
                .then(|| Object::computed(ty, Term::Const(bits)))
        })
    }

    pub fn find_type(&self, name: &str) -> Option<Type> {
        if name.is_empty() || self.variable(name).is_some() {
            return None;
        }
        let own = name.rsplit("::").next().unwrap_or(name);
        let is_named = |definition: &Definition| definition.name == own;
        let declared =
            || self.types.all().find(|(_, definition)| is_named(definition)).map(|(ty, _)| ty);
        self.types.named(name).or_else(declared)
    }

    /// The text of an object-like `#define` in one of the program's files, the user's first.
    pub fn definition(&self, name: &str) -> Option<String> {
        // The build defines this one, from the board's profile.
        if name == "WHATIF_LED_PIN" {
            return Some(self.program.board().led_pin.to_string());
        }
        let files = self.program.files().iter();
        let files =
            files.clone().filter(|file| file.is_user).chain(files.filter(|file| !file.is_user));
        let files = files.filter(|file| !file.is_assembly() && !file.has_extension(&["ts", "rs"]));
        let lines = files.filter_map(|file| file.text()).flat_map(str::lines);
        let mut bodies = lines.filter_map(|line| {
            let line = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("define")?;
            let body = line.trim_start().strip_prefix(name)?.strip_prefix([' ', '\t'])?;
            Some(body.split("//").next()?.split("/*").next()?.trim())
        });
        // Of two definitions, only the preprocessor knows which one holds.
        bodies.next().filter(|first| bodies.all(|other| other == *first)).map(str::to_owned)
    }

    pub fn unknown(&self, name: &str) -> ExpressionError {
        let symbols = self.program.symbols();
        let in_function = self.program.function_at(self.scope.pc).is_some();
        let place = match in_function {
            true => format!("at {}", self.program.describe(self.scope.pc)),
            false => "outside a function".to_owned(),
        };
        if symbols.has_local(name) {
            let error =
                ExpressionError::new(format!("`{name}` is a local that is not in scope {place}"));
            return ExpressionError { is_out_of_scope: true, ..error };
        }
        let globals = symbols.globals.iter().filter(|global| global.is_user);
        let variables = self.locals.iter().copied().chain(globals);
        let variables = variables.map(|v| v.name.rsplit("::").next().unwrap_or(&v.name));
        let enumerators = self.types.all().flat_map(|(_, definition)| match &definition.kind {
            Kind::Enum { enumerators, .. } => enumerators.as_slice(),
            _ => &[],
        });
        let known = variables.clone().chain(enumerators.map(|(name, _)| name.as_str()));
        let hint = match text::nearest(name, known.chain(BUILT_IN.map(|(name, ..)| name))) {
            Some(nearest) => format!("did you mean `{nearest}`?"),
            None if variables.clone().next().is_none() => "the program has none there".to_owned(),
            None if variables.clone().all(|name| name.starts_with('$')) => {
                "no variable there has a name, so use `$local0`, `$global0` or `pin(13)`".to_owned()
            }
            None => format!("there are {}", text::list(variables)),
        };
        ExpressionError::new(format!("no variable `{name}` {place}; {hint}"))
    }
}
