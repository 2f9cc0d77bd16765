//! Interprets a header row: which column holds what. A "side" is the set of columns that quote one option. A row has
//! one side, or two if it has both a call and a put.

use super::cells::quoted;
use super::column::Column;
use super::delta::{self, DeltaColumns};
use super::names::{self, AT_THE_MONEY, FIELDS, Field, KINDS, QUOTE_STYLES, QuoteStyle, VOLS_AS_PRICES};
use crate::error::{Message, message};
use crate::input::options::hints::{Hints, Quotes};
use crate::input::options::table::QUOTES;
use crate::market::data::OptionKind::{self, Call, Put};

/// The columns that quote one option of a row.
#[derive(Clone, Debug)]
pub(crate) struct OptionColumns {
    /// Call or put, if the header says which.
    pub kind: Option<OptionKind>,
    pub is_vol: bool,
    /// The price or vol, or the bid if there is an ask.
    pub value: Column,
    pub ask: Option<Column>,
    /// The column of strikes, if each side has its own.
    pub strike: Option<Column>,
}

#[derive(Clone, Debug)]
pub(crate) struct Header {
    pub all: Vec<Column>,
    fields: [Option<Column>; FIELDS.len()],
    pub sides: Vec<OptionColumns>,
    /// Whether two sides have the same column names, and the calls are assumed to be on the left by convention.
    pub has_assumed_kinds: bool,
    /// The columns of risk reversals and butterflies, for an FX-style table. Its only side is then the at-the-money
    /// vol.
    pub by_delta: Option<Vec<DeltaColumns>>,
}

impl Header {
    /// Interprets a row as a header. `above` is the text of the row above it. An error holds the number of recognised
    /// columns and the reason why the row is not a valid header.
    pub fn new<'a>(
        cells: impl Iterator<Item = &'a str>,
        above: &str,
        hints: &Hints,
    ) -> Result<Header, (usize, Message)> {
        let column = |(index, cell): (usize, &str)| Column {
            index,
            name: cell.chars().take(200).collect(),
            letters: names::letters(cell),
        };
        let all: Vec<Column> = cells.enumerate().map(column).collect();
        let fields = FIELDS.map(|list| named(&all, list).next().cloned());
        let mut header = Header { all, fields, sides: Vec::new(), has_assumed_kinds: false, by_delta: None };
        header.find_sides(above, hints);
        let fault = header.choose_strike_axis().err().map(Message::from).or_else(|| header.fault(hints));
        match fault {
            Some(fault) => Err((header.columns().count() + usize::from(header.may_have_symbols()), fault)),
            None => Ok(header),
        }
    }

    pub fn get(&self, field: Field) -> Option<&Column> {
        self.fields[field as usize].as_ref()
    }

    /// The columns that bear any of these names, best first.
    pub fn named<'a>(&'a self, list: &'a str) -> impl Iterator<Item = &'a Column> {
        named(&self.all, list)
    }

    fn has_all(&self, list: &str) -> bool {
        list.split(' ').all(|name| self.named(name).next().is_some())
    }

    pub fn is_cboe(&self) -> bool {
        self.has_all("calls puts")
            && self.sides.iter().all(|side| names::kind_of(&side.value.letters).is_none())
    }

    pub fn is_option_metrics(&self) -> bool {
        self.has_all("exdate strikeprice cpflag")
    }

    fn may_have_symbols(&self) -> bool {
        self.named(names::SYMBOL).any(|column| column.letters != "calls" || self.is_cboe())
    }

    fn find_sides(&mut self, above: &str, hints: &Hints) {
        let of = |wanted: Quotes| QUOTE_STYLES.into_iter().filter(move |style| style.quotes == wanted);
        let mut styles: Vec<QuoteStyle> = hints.quotes.iter().copied().flat_map(of).collect();
        // If the user listed several types of quotes, the table was probably made for this library. A column named
        // "vol" is then the volatility and not a vendor's volume, so it is tried first.
        if hints.quotes.len() > 1 {
            let first = styles.iter().position(|style| style.quotes == Quotes::Vol);
            first.into_iter().for_each(|first| styles.swap(first, first + 1));
        }
        match hints.required_quotes() {
            Some(required_quotes) => {
                styles.extend(VOLS_AS_PRICES.into_iter().filter(|style| style.quotes == required_quotes))
            }
            None => styles.extend(QUOTE_STYLES),
        }
        // If nothing says whether the options are calls or puts, a column of vols is preferred to a column of prices.
        let lacks_kind = self.get(Field::Kind).is_none() && !self.may_have_symbols() && hints.kind.is_none();
        let has_vols = QUOTE_STYLES
            .iter()
            .any(|style| style.quotes == Quotes::Vol && self.named(style.value).next().is_some());
        for &style in &styles {
            let is_outranked =
                style.quotes == Quotes::Price && lacks_kind && has_vols && hints.required_quotes().is_none();
            let plain = self.plain_sides(style);
            if let [left, right] = &plain[..]
                && self.get(Field::Kind).is_none()
            {
                return self.take_both(left.clone(), right.clone(), above);
            }
            let tagged = KINDS.iter().filter_map(|&(kind, tags)| self.tagged_side(style, Some(kind), tags));
            self.sides =
                if plain.is_empty() || is_outranked { tagged.collect() } else { plain[..1].to_vec() };
            if !self.sides.is_empty() {
                return;
            }
        }
        if hints.required_quotes().is_none_or(|required_quotes| required_quotes == Quotes::Price) {
            let bare = |(kind, list)| Some(side(QUOTE_STYLES[2], Some(kind), self.named(list).next()?, None));
            self.sides = [(Call, "call calls"), (Put, "put puts")].into_iter().filter_map(bare).collect();
        }
        if self.sides.is_empty() && self.among([Field::Strike, Field::Moneyness, Field::Delta]).count() > 0 {
            let qualified = |style| self.tagged_side(style, None, names::QUALIFIERS);
            self.sides = styles.into_iter().find_map(qualified).into_iter().collect();
        }
    }

    /// Finds the most preferred of the style's column names that the header has, and returns one side for each column
    /// with that name.
    fn plain_sides(&self, style: QuoteStyle) -> Vec<OptionColumns> {
        let like_the_best = |list: &'static str| {
            let best = self.named(list).next();
            self.all.iter().filter(move |column| best.is_some_and(|best| best.letters == column.letters))
        };
        let values = like_the_best(style.value);
        match style.ask {
            Some(asks) => {
                values.zip(like_the_best(asks)).map(|(bid, ask)| side(style, None, bid, Some(ask))).collect()
            }
            None => values.map(|value| side(style, None, value, None)).collect(),
        }
    }

    /// The side whose column names have one of the `tags` as a prefix or suffix, as in call_bid.
    fn tagged_side(&self, style: QuoteStyle, kind: Option<OptionKind>, tags: &str) -> Option<OptionColumns> {
        let is_tagged = |column: &Column, word: &str| {
            let rests = [column.letters.strip_prefix(word), column.letters.strip_suffix(word)];
            rests.into_iter().flatten().any(|rest| names::is_among(tags, rest))
        };
        let find = |list: &str| {
            list.split_ascii_whitespace()
                .find_map(|word| self.all.iter().find(|column| is_tagged(column, word)))
        };
        let ask = match style.ask {
            Some(list) => Some(find(list)?),
            None => None,
        };
        Some(side(style, kind, find(style.value)?, ask))
    }

    /// Takes two sides with the same column names as calls and puts, in the order in which this row or the one above
    /// names them.
    fn take_both(&mut self, left: OptionColumns, right: OptionColumns, above: &str) {
        let own: Vec<OptionKind> = self.all.iter().flat_map(|column| names::kinds_in(&column.name)).collect();
        let first = [own, names::kinds_in(above).collect()]
            .into_iter()
            .find_map(|kinds| (kinds.contains(&Call) && kinds.contains(&Put)).then(|| kinds[0]));
        let kinds = if first == Some(Put) { [Put, Call] } else { [Call, Put] };
        let strikes: Vec<&Column> =
            self.get(Field::Strike).map_or(Vec::new(), |strike| self.named(&strike.letters).collect());
        let strike = |number: usize| (strikes.len() == 2).then(|| strikes[number].clone());
        let mut sides = [
            OptionColumns { kind: Some(kinds[0]), strike: strike(0), ..left },
            OptionColumns { kind: Some(kinds[1]), strike: strike(1), ..right },
        ];
        sides.sort_by_key(|side| side.kind == Some(Put));
        (self.sides, self.has_assumed_kinds) = (sides.into(), first.is_none());
    }

    /// Chooses the column that locates each quote: the strike if there is one, otherwise the moneyness, otherwise the
    /// delta. If there is none of these, looks for an at-the-money vol with risk reversals and butterflies.
    fn choose_strike_axis(&mut self) -> Result<(), String> {
        let are_vols = self.sides.iter().all(|side| side.is_vol && side.ask.is_none());
        let strike_fields = [Field::Strike, Field::Moneyness, Field::Delta];
        let first = strike_fields
            .into_iter()
            .find(|&field| self.get(field).is_some() && (field != Field::Delta || are_vols));
        strike_fields
            .into_iter()
            .filter(|&field| Some(field) != first)
            .for_each(|field| self.fields[field as usize] = None);
        let at_the_money = QuoteStyle { quotes: Quotes::Vol, value: AT_THE_MONEY, ask: None };
        let mut tags = ["", "mid", "bid"].into_iter();
        let found = tags.find_map(|tag| {
            delta::tagged(&self.all, tag, |letters| names::is_among(AT_THE_MONEY, letters)).next()
        });
        if let (None, true, Some((value, ask))) = (first, self.sides.is_empty(), found) {
            self.sides = vec![side(at_the_money, None, value, ask)];
            self.by_delta = Some(delta::by_delta(&self.all)?);
        }
        Ok(())
    }

    fn fault(&self, hints: &Hints) -> Option<Message> {
        let is_repeated = |column: &&Column| self.named(&column.letters).nth(1).is_some();
        let has_two_sides =
            matches!(&self.sides[..], [one, other] if one.value.letters == other.value.letters);
        let has_strike_axis =
            [Field::Strike, Field::Moneyness, Field::Delta].iter().any(|&field| self.get(field).is_some());
        if self.sides.is_empty() && hints.required_quotes().is_some() {
            Some(message!("has no column for what ", QUOTES, " asks"))
        } else if self.sides.is_empty() {
            Some("has no column for the quotes, such as bid and ask, price or implied_vol".into())
        } else if !(has_strike_axis || self.by_delta.is_some() || self.may_have_symbols()) {
            Some("has no column for the strike".into())
        } else {
            let repeated = self.columns().find(is_repeated).filter(|_| !has_two_sides)?;
            Some(
                format!(
                    "has {} twice; give the columns distinct names, such as call_bid and put_bid",
                    quoted(&repeated.name)
                )
                .into(),
            )
        }
    }

    pub fn values(&self) -> impl Iterator<Item = &Column> {
        self.sides.iter().flat_map(|side| [Some(&side.value), side.ask.as_ref()]).flatten()
    }

    /// The risk reversals and butterflies, without their asks.
    pub fn delta_values(&self) -> impl Iterator<Item = &Column> {
        self.by_delta.iter().flatten().flat_map(|columns| [&columns.risk_reversal.0, &columns.butterfly.0])
    }

    pub fn among<const N: usize>(&self, fields: [Field; N]) -> impl Iterator<Item = &Column> {
        fields.into_iter().filter_map(|field| self.get(field))
    }

    /// The columns that every row must have, apart from risk reversals and butterflies.
    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        self.fields[..Field::Style as usize].iter().flatten().chain(self.values())
    }
}

fn named<'a>(all: &'a [Column], list: &'a str) -> impl Iterator<Item = &'a Column> {
    list.split_ascii_whitespace()
        .flat_map(move |word| all.iter().filter(move |column| column.letters == word))
}

fn side(style: QuoteStyle, kind: Option<OptionKind>, value: &Column, ask: Option<&Column>) -> OptionColumns {
    let is_vol = matches!(style.quotes, Quotes::BidAskVol | Quotes::Vol);
    OptionColumns { kind, is_vol, value: value.clone(), ask: ask.cloned(), strike: None }
}
