//! Rust compares names in Unicode's normalization form C (NFC), so `ŷ` is one name whether it is saved as one
//! character or as `y` and a combining circumflex.
//!
//! In a macro rustc normalizes every `Ident`, so a user's build needs no Unicode tables. A tool that runs the compiler
//! by itself turns on the feature `nfc`.

/// `name` in NFC.
#[cfg(feature = "nfc")]
pub fn nfc(name: &str) -> String {
    unicode_normalization::UnicodeNormalization::nfc(name).collect()
}

/// `name` as it is: rustc brings it into NFC when it becomes an `Ident`.
#[cfg(not(feature = "nfc"))]
pub fn nfc(name: &str) -> String {
    name.to_owned()
}
