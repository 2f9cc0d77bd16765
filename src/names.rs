//! A macro that gives each value of an enumeration a stable name, which the bindings and the command line print.

/// Gives an enumeration its `name` method, from a list that must cover every value to compile.
macro_rules! names {
    ($enumeration:ident: $($value:ident => $name:literal,)+) => {
        impl $enumeration {
            /// The name in snake_case, for tables and for other programs. It never changes.
            pub fn name(self) -> &'static str {
                match self { $(Self::$value => $name,)+ }
            }
        }
    };
}
pub(crate) use names;
