//! Converts JSON into a table of cells.
//!
//! An object becomes a row if it has a quote, has a strike or an option symbol, and contains no other such object. The
//! row inherits the expiry, strike, call/put type and underlying from the enclosing objects, and from enclosing keys
//! such as "calls", "2026-03-20" or "215.0". If the document has no such objects, it is read as named columns of equal
//! length, or as a list of rows that are themselves lists.

mod tree;

use crate::error::{Cause, Detailed, Fault};
use crate::input::table::cells::{Cell, Cells, SourcePosition};
use crate::input::table::names::{self, FIELDS, Field, QUOTE_STYLES};
use crate::input::table::symbol::Symbol;
use crate::time::moment::Moment;
use tree::{JsonTree, ValueId};

/// The fields that nested objects inherit.
const INHERITED: [Field; 8] = [
    Field::Maturity,
    Field::Expiry,
    Field::Days,
    Field::Strike,
    Field::Kind,
    Field::Forward,
    Field::Discount,
    Field::Style,
];

pub(crate) fn is_json(text: &str) -> bool {
    let mut marks = text.chars().filter(|c| !c.is_whitespace());
    matches!((marks.next(), marks.next()), (Some('{'), Some('"' | '}')) | (Some('['), Some('{' | '[' | ']')))
}

/// What the value under a key means.
#[derive(Clone, Copy, PartialEq)]
enum KeyRole {
    Quote,
    Strike,
    Symbol,
    /// The time of the row, or of the download if it is in an enclosing object.
    Time,
    Inherited,
    /// Any other known field, which applies only to its own row.
    RowOnly,
}

struct Key {
    letters: String,
    role: Option<KeyRole>,
}

impl Key {
    fn new(text: &str) -> Key {
        let letters = names::letters(text);
        let is = |field: Field| names::is_among(FIELDS[field as usize], &letters);
        let bare = names::KINDS
            .iter()
            .flat_map(|kind| kind.1.split(' '))
            .flat_map(|tag| [letters.strip_prefix(tag), letters.strip_suffix(tag)]);
        let is_quote = |name: &str| {
            QUOTE_STYLES.iter().any(|style| {
                names::is_among(style.value, name) || style.ask.is_some_and(|ask| names::is_among(ask, name))
            })
        };
        let role = match () {
            () if is_quote(&letters) || bare.flatten().any(is_quote) => Some(KeyRole::Quote),
            () if is(Field::Strike) || is(Field::Moneyness) => Some(KeyRole::Strike),
            () if names::is_among(names::SYMBOL, &letters) => Some(KeyRole::Symbol),
            () if is(Field::QuotedAt) || is(Field::LastTrade) => Some(KeyRole::Time),
            () if INHERITED.into_iter().any(is)
                || [names::ROOT, names::SPOT].iter().any(|list| names::is_among(list, &letters)) =>
            {
                Some(KeyRole::Inherited)
            }
            () => FIELDS.iter().any(|list| names::is_among(list, &letters)).then_some(KeyRole::RowOnly),
        };
        Key { letters: letters.clone(), role }
    }
}

/// A column's name, its role and a value.
type JsonField<'a> = (&'a str, KeyRole, &'a str);

/// Receives the entries of one row. Later entries override earlier ones.
type Sink<'s, 'a> = dyn FnMut(&[JsonField<'a>]) -> Detailed<()> + 's;

struct Flattener<'a> {
    tree: &'a JsonTree,
    keys: &'a [Key],
    /// The entries inherited from the enclosing objects.
    context: Vec<JsonField<'a>>,
    /// The outermost time, which is that of the download.
    download_time: Option<&'a str>,
}

pub(crate) fn cells(text: &str) -> Detailed<Cells> {
    let tree = JsonTree::parse(text)?;
    let keys: Vec<Key> = tree.keys().iter().map(|key| Key::new(key)).collect();
    let mut walk = Flattener { tree: &tree, keys: &keys, context: Vec::new(), download_time: None };
    let mut columns: Vec<&str> = Vec::new();
    let mut name = |entries: &[_]| {
        entries.iter().for_each(|&(name, _, _): &JsonField| {
            columns.extend(Some(name).filter(|name| !columns.contains(name)))
        });
        Ok(())
    };
    if !walk.visit(tree.root(), &mut name)? {
        return tabular(&tree, &keys);
    }
    let mut cells = Cells::new();
    let has_times = columns.iter().any(|name| Key::new(name).role == Some(KeyRole::Time));
    if let Some(download_time) = walk.download_time.filter(|_| !has_times) {
        let moment = Moment::parse(download_time, None).ok().filter(|_| download_time.parse::<f64>().is_ok());
        let written = moment.map_or(download_time.to_owned(), |moment| match moment.time {
            Some(_) => moment.instant(&crate::time::calendar::NEW_YORK).to_string(),
            None => moment.date.to_string(),
        });
        cells.push_from(SourcePosition { line: 0, column: 0 }, [Cell::Text(&format!("as of {written}"))])?;
    }
    cells.push_from(SourcePosition { line: 0, column: 0 }, columns.iter().map(|name| Cell::Text(name)))?;
    let mut push = |entries: &[JsonField]| {
        let value = |name: &&str| {
            Cell::Text(entries.iter().rfind(|entry| entry.0 == *name).map_or("", |entry| entry.2))
        };
        cells.push_row(columns.iter().map(value))
    };
    walk.visit(tree.root(), &mut push)?;
    cells.has_numbers = true;
    Ok(cells)
}

impl<'a> Flattener<'a> {
    /// Passes the rows under this node to `sink`, and returns whether there were any.
    fn visit(&mut self, node: ValueId, sink: &mut Sink<'_, 'a>) -> Detailed<bool> {
        let (tree, outer) = (self.tree, self.context.len());
        for entry @ (name, role, value) in self.scalars(node, false).collect::<Vec<_>>() {
            match role {
                KeyRole::Strike | KeyRole::Inherited => self.context.push(entry),
                KeyRole::Symbol if Symbol::parse(value).is_none() => {
                    self.context.push(("underlyingsymbol", KeyRole::Inherited, value))
                }
                KeyRole::Time if names::is_among(FIELDS[Field::LastTrade as usize], name) => {
                    self.context.push(entry)
                }
                _ => {}
            }
        }
        let mut has_rows = false;
        for child in tree.children(node).filter(|&child| tree.scalar(child).is_none()) {
            let depth = self.context.len();
            self.context.extend(tree.key(child).and_then(|key| meaning(&tree.keys()[key])));
            has_rows |= self.visit(child, sink)?;
            self.context.truncate(depth);
        }
        self.context.truncate(outer);
        if has_rows {
            // In an enclosing object, a key named just "time" is the time of the download if it parses as a date and
            // time.
            let is_time =
                |&child: &ValueId| tree.key(child).is_some_and(|key| self.keys[key].letters == "time");
            let bare = tree.children(node).filter(is_time).find_map(|child| tree.scalar(child));
            self.download_time = self
                .scalars(node, false)
                .find(|entry| entry.1 == KeyRole::Time)
                .map(|entry| entry.2)
                .or(self.download_time)
                .or(bare.filter(|text| Moment::parse(text, None).is_ok_and(|moment| moment.time.is_some())));
            return Ok(true);
        }
        // Only nested objects with a key add to this row. Objects in a list are separate rows, or are ignored.
        let inner =
            tree.children(node).filter(|&child| tree.key(child).is_some() && tree.scalar(child).is_none());
        let nested = inner.flat_map(|child| {
            self.scalars(
                child,
                tree.key(child).is_some_and(|key| self.keys[key].letters.starts_with("underlying")),
            )
        });
        let own: Vec<JsonField> = nested.chain(self.scalars(node, false)).collect();
        let gives_strike = |entry: &JsonField| {
            entry.1 == KeyRole::Strike || (entry.1 == KeyRole::Symbol && Symbol::parse(entry.2).is_some())
        };
        let is_row = own.iter().any(|entry| entry.1 == KeyRole::Quote)
            && self.context.iter().chain(&own).any(gives_strike);
        if is_row {
            self.context.extend(own);
            sink(&self.context)?;
            self.context.truncate(outer);
        }
        Ok(is_row)
    }

    /// The members of an object whose keys are recognised and whose values are non-empty scalars. If the object
    /// describes the underlying (`is_underlying`), only its price is returned.
    fn scalars(&self, node: ValueId, is_underlying: bool) -> impl Iterator<Item = JsonField<'a>> + use<'a> {
        let (tree, keys) = (self.tree, self.keys);
        tree.children(node).filter_map(move |child| {
            let (key, value) =
                (&keys[tree.key(child)?], tree.scalar(child).filter(|value| !value.is_empty())?);
            match is_underlying {
                true => names::is_among("price last value", &key.letters).then_some((
                    "underlyingprice",
                    KeyRole::Inherited,
                    value,
                )),
                false => Some((key.letters.as_str(), key.role?, value)),
            }
        })
    }
}

/// The call/put type, strike or expiry that a key implies for everything nested under it.
fn meaning(key: &str) -> Option<JsonField<'_>> {
    let date = key.split(':').next().filter(|_| !key.contains([' ', 'T'])).unwrap_or(key);
    let start = &key[..key.bytes().take(4).take_while(u8::is_ascii_alphabetic).count()];
    if let Some(kind) =
        names::kind_of(start).or_else(|| names::kind_of(start.get(..3)?)).filter(|_| start.len() > 1)
    {
        // CE and PE are kept as written, since they also identify the exchange as Indian.
        let word = if kind == crate::OptionKind::Call { "call" } else { "put" };
        Some(("callput", KeyRole::Inherited, if start.len() == 2 { start } else { word }))
    } else if key.contains('.') && key.parse::<f64>().is_ok() {
        Some(("strike", KeyRole::Strike, key))
    } else {
        (date.len() >= 7 && Moment::parse(date, None).is_ok()).then_some((
            "expirydate",
            KeyRole::Inherited,
            date,
        ))
    }
}

/// Converts the first node that has the form of a table. That is either an object of named columns, or a list of rows,
/// which may have a list of column names beside it.
fn tabular(tree: &JsonTree, keys: &[Key]) -> Detailed<Cells> {
    let mut cells = Cells::new();
    let is_list =
        |node: ValueId| tree.children(node).next().is_some_and(|first| tree.scalar(first).is_some());
    let texts = |node: ValueId| tree.children(node).map(|child| Cell::Text(tree.scalar(child).unwrap_or("")));
    for node in tree.containers() {
        let is_known =
            |child: &ValueId| is_list(*child) && tree.key(*child).is_some_and(|key| keys[key].role.is_some());
        let columns: Vec<ValueId> = tree.children(node).filter(is_known).take(100).collect();
        let rows = tree.children(node).find(|&child| {
            tree.children(child).next().is_some_and(|row| tree.key(row).is_none() && is_list(row))
        });
        if columns.len() > 1 {
            cells.push_row(
                columns.iter().filter_map(|&column| Some(Cell::Text(&tree.keys()[tree.key(column)?]))),
            )?;
            let mut values: Vec<_> = columns.iter().map(|&column| texts(column)).collect();
            for _ in tree.children(columns[0]) {
                cells.push_row(values.iter_mut().map(|column| column.next().unwrap_or(Cell::Text(""))))?;
            }
        } else if let Some(rows) = rows {
            let is_names = |child: &ValueId| {
                tree.key(*child)
                    .is_some_and(|key| names::is_among("columns fields headers", &keys[key].letters))
            };
            tree.children(node)
                .find(is_names)
                .into_iter()
                .chain(tree.children(rows))
                .try_for_each(|row| cells.push_row(texts(row)))?;
        } else {
            continue;
        }
        cells.has_numbers = true;
        return Ok(cells);
    }
    Err(Fault::new(
        Cause::Layout,
        "the JSON has no quotes: objects with a bid and an ask, a price or a vol, and a strike or a symbol, are needed",
    ))
}
