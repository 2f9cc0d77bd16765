//! Messages with placeholders for maturities and for the names of the reader's options, which are filled in later.
//!
//! Only a builder knows that maturity 0.25 is "SPXW 2026-03-20", and only a front end knows that it calls the option
//! `as_of` "--as-of". So a message is a list of parts, and no code searches its text.

use std::fmt;

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Message(Vec<Phrase>);

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Phrase {
    Text(String),
    /// In years.
    Maturity(f64),
    /// The name of one of the reader's options, such as `as_of`.
    #[cfg(feature = "read")]
    Option(&'static str),
    /// How to fix the error. It ends the message, after a semicolon.
    Advice(Message),
}

/// Joins format strings and anything that converts to a [`Message`], such as a [`Phrase`].
macro_rules! message {
    (@ $message:ident) => {};
    (@ $message:ident $text:literal $(, $($rest:tt)*)?) => {
        $message.push(format!($text));
        $crate::error::message!(@ $message $($($rest)*)?);
    };
    (@ $message:ident $part:expr $(, $($rest:tt)*)?) => {
        $message.push($part);
        $crate::error::message!(@ $message $($($rest)*)?);
    };
    ($($parts:tt)+) => {{
        let mut message = $crate::error::Message::default();
        $crate::error::message!(@ message $($parts)+);
        message
    }};
}
pub(crate) use message;

impl Message {
    pub fn push(&mut self, more: impl Into<Message>) {
        self.0.extend(more.into().0);
    }

    /// Replaces each phrase for which `text_for` returns a text.
    pub fn substituted(self, text_for: &impl Fn(&Phrase) -> Option<String>) -> Message {
        let replace = |phrase| match phrase {
            Phrase::Advice(advice) => Phrase::Advice(advice.substituted(text_for)),
            phrase => text_for(&phrase).map_or(phrase, Phrase::Text),
        };
        Message(self.0.into_iter().map(replace).collect())
    }

    /// Sets the advice, replacing any earlier advice.
    pub fn with_advice(mut self, advice: impl Into<Message>) -> Message {
        self.0.retain(|phrase| !matches!(phrase, Phrase::Advice(_)));
        self.0.push(Phrase::Advice(advice.into()));
        self
    }
}

impl From<Phrase> for Message {
    fn from(phrase: Phrase) -> Message {
        Message(vec![phrase])
    }
}

impl From<String> for Message {
    fn from(text: String) -> Message {
        Phrase::Text(text).into()
    }
}

impl From<&str> for Message {
    fn from(text: &str) -> Message {
        text.to_owned().into()
    }
}

impl fmt::Display for Message {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|phrase| match phrase {
            Phrase::Text(text) => formatter.write_str(text),
            Phrase::Maturity(maturity) => write!(formatter, "maturity {maturity:?}"),
            #[cfg(feature = "read")]
            Phrase::Option(name) => write!(formatter, "`{name}`"),
            Phrase::Advice(advice) => write!(formatter, "; {advice}"),
        })
    }
}
