//! The words of dates in English, French, German, Spanish, Italian, Portuguese and Dutch.

/// The names of the months, without accents. English is first in each row.
const MONTHS: [&[&str]; 12] = [
    &["january", "janvier", "januar", "janner", "enero", "gennaio", "janeiro", "januari"],
    &["february", "fevrier", "februar", "febrero", "febbraio", "fevereiro", "februari"],
    &["march", "mars", "marz", "maerz", "mrz", "marzo", "marco", "maart", "mrt"],
    &["april", "avril", "abril", "aprile"],
    &["may", "mai", "mayo", "maggio", "maio", "mei"],
    &["june", "juin", "juni", "junio", "giugno", "junho"],
    &["july", "juillet", "juli", "julio", "luglio", "julho"],
    &["august", "aout", "agosto", "augustus"],
    &["september", "septembre", "septiembre", "setiembre", "settembre", "setembro"],
    &["october", "octobre", "oktober", "octubre", "ottobre", "outubro"],
    &["november", "novembre", "noviembre", "novembro"],
    &["december", "decembre", "dezember", "diciembre", "dicembre", "dezembro"],
];

#[rustfmt::skip]
const WEEKDAYS: [&str; 50] = [
    "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday",
    "lundi", "mardi", "mercredi", "jeudi", "vendredi", "samedi", "dimanche",
    "montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag",
    "lunes", "martes", "miercoles", "jueves", "viernes", "sabado", "domingo",
    "lunedi", "martedi", "mercoledi", "giovedi", "venerdi", "sabato", "domenica",
    "segunda", "terca", "quarta", "quinta", "sexta", "feira",
    "maandag", "dinsdag", "woensdag", "donderdag", "vrijdag", "zaterdag", "zondag",
    "sonnabend", "weds",
];

/// The endings of ordinals, and words for "of".
const WITHIN_DATE: [&str; 9] = ["st", "nd", "rd", "th", "er", "\u{ba}", "of", "de", "del"];

/// Words for "at".
const BEFORE_TIME: [&str; 10] = ["t", "at", "a", "um", "las", "la", "alle", "ore", "as", "om"];

/// Words for "o'clock".
const AFTER_TIME: [&str; 4] = ["uhr", "uur", "h", "hrs"];

/// Applies a test to the word in lower case without accents. No word of a date has more than 16 bytes.
fn folded<T: Default>(word: &str, test: impl FnOnce(&str) -> T) -> T {
    let (mut bytes, mut size) = ([0; 20], 0);
    for letter in word.chars() {
        if size >= 16 {
            return T::default();
        }
        let plain = match letter {
            'à' | 'á' | 'ä' | 'À' | 'Á' | 'Ä' => 'a',
            'é' | 'É' => 'e',
            'ì' | 'Ì' => 'i',
            'û' | 'Û' => 'u',
            'ç' | 'Ç' => 'c',
            other => other.to_ascii_lowercase(),
        };
        size += plain.encode_utf8(&mut bytes[size..]).len();
    }
    str::from_utf8(&bytes[..size]).map(test).unwrap_or_default()
}

/// The number of a month from its name, or from an unambiguous prefix of at least three letters.
pub(crate) fn month_number(name: &str) -> Option<i8> {
    folded(name, |name| {
        let months = || MONTHS.iter().zip(1..).filter(|_| name.len() >= 3);
        let english = months().find(|(names, _)| names[0].starts_with(name));
        let found = english.or_else(|| {
            let mut all = months().filter(|(names, _)| names.iter().any(|full| full.starts_with(name)));
            all.next().filter(|_| all.next().is_none())
        });
        found.map(|(_, number)| number)
    })
}

/// Whether a word is the name of a weekday or an abbreviation of it. That includes "mar", which is Tuesday in three
/// languages but March in most.
pub(super) fn is_weekday(word: &str) -> bool {
    folded(word, |word| word.len() >= 2 && WEEKDAYS.iter().any(|day| day.starts_with(word)))
}

pub(super) fn is_within_date(word: &str) -> bool {
    folded(word, |word| WITHIN_DATE.contains(&word))
}

pub(super) fn is_before_time(word: &str) -> bool {
    folded(word, |word| BEFORE_TIME.contains(&word))
}

pub(super) fn is_after_time(word: &str) -> bool {
    folded(word, |word| AFTER_TIME.contains(&word))
}
