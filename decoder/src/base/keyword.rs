//! Enums that users name by a word, in flags, scripts and JSON.

/// Declares a public enum with `ALL`, `name`, `Display` and `FromStr`.
macro_rules! keywords {
    ($(#[$meta:meta])* $name:ident, $what:literal { $($(#[$doc:meta])* $variant:ident = $word:literal,)+ }) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum $name {
            $(#[doc = concat!("`", $word, "`")] #[doc = ""] $(#[$doc])* $variant,)+
        }

        impl $name {
            /// Every value.
            pub const ALL: &[$name] = &[$($name::$variant),+];

            /// The word that names it.
            pub const fn name(self) -> &'static str {
                match self {
                    $($name::$variant => $word,)+
                }
            }
        }

        impl std::fmt::Display for $name {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $name {
            type Err = $crate::base::Error;

            fn from_str(word: &str) -> $crate::base::Result<$name> {
                let exact = $name::ALL.iter().find(|value| value.name() == word);
                let spelling = $crate::base::keyword::spelling;
                let loose = || $name::ALL.iter().find(|value| spelling(value.name()) == spelling(word));
                exact.or_else(loose).copied().ok_or_else(|| {
                    let cause = format!("unknown {} {}", $what, $crate::base::error::excerpt(word));
                    $crate::base::Error::new(cause, format!("Choose from: {}.", [$($word),+].join(", ")))
                })
            }
        }
    };
}

pub(crate) use keywords;

/// What is left of a word when its case and its punctuation do not count: `R/W` is `rw`.
pub(crate) fn spelling(word: &str) -> String {
    word.to_lowercase().replace('²', "2").replace('+', "plus").replace(|c: char| !c.is_alphanumeric(), "")
}
