//! The names of enumerations, which every front end prints in its tables. They never change.

/// Gives an enumeration its `name` method, from one list that does not compile without every value.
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
