//! Converts between Rust enumerations and their integer constants in the C header.

/// An enumeration whose values have numbers in the header.
pub(super) trait Numbered: Sized {
    fn number(self) -> i32;
    fn from_number(number: i32) -> Option<Self>;
}

/// Implements both conversions from one list. A missing variant is a compile error.
macro_rules! numbered {
    ($enumeration:ident: $($number:ident => $value:ident,)+) => {
        impl $crate::ffi::numbered::Numbered for $enumeration {
            fn number(self) -> i32 {
                match self { $(Self::$value => $number,)+ }
            }

            fn from_number(number: i32) -> Option<Self> {
                match number { $($number => Some(Self::$value),)+ _ => None }
            }
        }
    };
}
pub(super) use numbered;
