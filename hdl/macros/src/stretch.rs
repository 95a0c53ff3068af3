//! Cuts `update` into stretches, and puts each behind a test of whether what it reads has changed.
//!
//! The statements stay the user's own Rust, in their order. `feegate_hdl`'s `stepping` tells why
//! leaving some out is exact.

use std::collections::{BTreeMap, BTreeSet};

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};
use syn::visit::{self, Visit};
use syn::{Block, Expr, Macro, Member, Stmt};

use crate::{key, total};

/// This many stretches share a first test.
const ROW: usize = 6;

/// A step of the way from `self` to a signal. An index stands for all of its array.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Step {
    Field(syn::Ident),
    Element,
}

type Path = Vec<Step>;

/// The signals that some statements read and assign.
#[derive(Default)]
struct Uses {
    reads: BTreeSet<Path>,
    targets: BTreeSet<Path>,
    /// An `assert!` or a `println!` may hold any Rust.
    reads_anything: bool,
}

/// The body of `Source::run_stretches`, for an `update` that the reader has accepted.
pub fn guarded(update: &Block) -> TokenStream {
    let uses: Vec<_> = update.stmts.iter().map(Uses::of).collect();
    let (mut stretches, mut first) = (Vec::new(), 0);
    while first < uses.len() {
        let (mut next, mut end) = (first, first + 1);
        while next < end {
            let last = uses.iter().rposition(|it| it.overlaps(&uses[next]));
            end = end.max(last.map_or(0, |last| last + 1));
            next += 1;
        }
        stretches.push(Block {
            stmts: update.stmts[first..end].to_vec(),
            ..*update
        });
        first = end;
    }
    let row = |row: &[Block]| {
        let mut uses = Uses::default();
        row.iter().for_each(|body| uses.visit_block(body));
        let (guard, stretches) = (uses.guard(), row.iter().cloned().map(stretch));
        quote!(if #guard { #(#stretches)* })
    };
    stretches.chunks(ROW).map(row).collect()
}

/// Likewise, for any other `update`, which runs whole.
pub fn whole() -> TokenStream {
    quote! {
        __derived::Fields::hold_fields(self);
        ::feegate_hdl::prelude::Logic::update(self);
        <Self as __derived::Fields>::drive_fields(__activity);
        *__effects = __derived::Fields::assigned_fields(self, *__effects);
    }
}

/// Whether a field that `checks` reads is among `__changed`.
pub fn reads_a_change(checks: &Block) -> TokenStream {
    let mut uses = Uses::default();
    uses.visit_block(checks);
    let read = fields(&uses.reads);
    quote!(__changed & (#read | __derived::EVERYTHING) != 0)
}

fn stretch(mut body: Block) -> TokenStream {
    let mut uses = Uses::default();
    uses.visit_block(&body);
    if uses.targets.is_empty() && !uses.reads_anything {
        return TokenStream::new();
    }
    total::expand_for_speed(&mut body);
    let (guard, assigned) = (uses.guard(), fields(&uses.targets));
    let holds = (uses.targets.iter())
        .map(|path| on_each(path, &|it| quote!(__derived::Part::hold(&mut #it);)));
    let effects = uses.targets.iter().map(|path| {
        let (field, names) = (fields([path]), names(path).collect::<Vec<_>>());
        let note = on_each(
            path,
            &|it| quote!(__effect = __effect | __derived::Part::assigned(&mut #it);),
        );
        let drive = names.first().map(|&owner| {
            let (input, offset) = (names.get(1).map_or(0, |it| key(it)), offset(owner));
            quote!(__derived::drive::<#input, _>(&self.#owner, &mut __activity[#offset..]);)
        });
        quote! {
            let mut __effect = __derived::Effect::NONE;
            #note
            if __effect.due {
                #drive
            }
            __effects.add(#field, __effect);
        }
    });
    quote! {
        if #guard {
            if __effects.busy & #assigned != 0 {
                #(#holds)*
            }
            #body;
            #(#effects)*
        }
    }
}

/// The set of the fields of `self` that `paths` start with, as a constant.
fn fields<'a>(paths: impl IntoIterator<Item = &'a Path>) -> TokenStream {
    let keys: BTreeSet<_> = (paths.into_iter().filter_map(|path| names(path).next()))
        .map(key)
        .collect();
    quote!(const { __derived::fields(<Self as __derived::Fields>::SLOTS, &[#(#keys),*]) })
}

/// Where the activity of a field's blocks starts, as a constant.
fn offset(field: &syn::Ident) -> TokenStream {
    let key = key(field);
    quote!(const { __derived::offset(<Self as __derived::Fields>::SLOTS, #key) })
}

fn names(path: &Path) -> impl Iterator<Item = &syn::Ident> {
    path.iter().filter_map(|step| match step {
        Step::Field(name) => Some(name),
        Step::Element => None,
    })
}

/// `operation` on every signal that `path` can lead to.
fn on_each(path: &[Step], operation: &dyn Fn(TokenStream) -> TokenStream) -> TokenStream {
    let (mut place, mut arrays) = (quote!(self), Vec::new());
    for step in path {
        match step {
            Step::Field(name) => place.extend(quote!(.#name)),
            Step::Element => arrays.push(std::mem::replace(&mut place, quote!((*__element)))),
        }
    }
    arrays.iter().rfold(
        operation(place),
        |body, array| quote!(for __element in #array.iter_mut() { #body }),
    )
}

impl Uses {
    fn of(statement: &Stmt) -> Self {
        let mut uses = Self::default();
        uses.visit_stmt(statement);
        uses
    }

    fn overlaps(&self, other: &Self) -> bool {
        let meet = |a: &Path, b: &Path| a.starts_with(b) || b.starts_with(a);
        (self.targets.iter()).any(|a| other.targets.iter().any(|b| meet(a, b)))
    }

    /// A path with a second name may be a child's output, which has its own record of changes.
    fn guard(&self) -> TokenStream {
        if self.reads_anything {
            return quote!(true);
        }
        let (own, others): (Vec<_>, Vec<_>) =
            (self.reads.iter()).partition(|path| names(path).count() < 2);
        let mut children = BTreeMap::<_, BTreeSet<_>>::new();
        for path in others {
            if let [child, port, ..] = names(path).collect::<Vec<_>>()[..] {
                children.entry(child).or_default().insert(key(port));
            }
        }
        let changed = quote!((__changed | __effects.changed));
        let tests = children.into_iter().map(|(child, ports)| {
            let (offset, ports) = (offset(child), ports.into_iter());
            let field = fields([&vec![Step::Field(child.clone())]]);
            quote! {
                #changed & #field != 0
                    && (#(__derived::has_published::<#ports, _>(&self.#child, &__activity[#offset..]))|*)
            }
        });
        let own = fields(own);
        quote!(#changed & (#own | __derived::EVERYTHING) != 0 #(|| #tests)*)
    }
}

impl Visit<'_> for Uses {
    fn visit_expr(&mut self, code: &Expr) {
        match code {
            Expr::Assign(assignment) => self.targets.extend(path(&assignment.left).map(signal)),
            Expr::MethodCall(call) if call.method == "val" => {
                self.reads.extend(path(&call.receiver))
            }
            _ => {}
        }
        visit::visit_expr(self, code);
    }

    fn visit_macro(&mut self, invocation: &Macro) {
        self.reads_anything |= invocation.path.to_token_stream().to_string() != "comment";
    }
}

fn path(code: &Expr) -> Option<Path> {
    let (mut path, step) = match code {
        Expr::Path(start) if start.path.is_ident("self") => return Some(Vec::new()),
        Expr::Index(element) => (path(&element.expr)?, Step::Element),
        Expr::Field(syn::ExprField {
            base,
            member: Member::Named(name),
            ..
        }) => (path(base)?, Step::Field(name.clone())),
        _ => return None,
    };
    path.push(step);
    Some(path)
}

/// What a target's `next` belongs to. If something else is called `next` too, it is a part that
/// holds that signal.
fn signal(mut target: Path) -> Path {
    let is_next = |step: &Step| matches!(step, Step::Field(name) if name == "next");
    let next = target.iter().skip(1).position(is_next);
    target.truncate(next.map_or(0, |next| next + 1));
    target
}
