//! The small `printf` of the author's senders.

use lcdscope_decoder::{Error, Result};

use super::escapes::{code, escaped};

/// A value for [`TextSender::printf`](super::TextSender::printf).
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Argument {
    /// For `%d`, `%x`, `%k`, `%c`, `%p` and `%P`.
    Number(i32),
    /// For `%s`, and with one character for `%c`.
    Text(String),
}

impl From<i32> for Argument {
    fn from(number: i32) -> Argument {
        Argument::Number(number)
    }
}

impl From<&str> for Argument {
    fn from(text: &str) -> Argument {
        Argument::Text(text.to_owned())
    }
}

impl From<char> for Argument {
    fn from(character: char) -> Argument {
        Argument::Text(character.to_string())
    }
}

/// An integer with a point so many places from the right.
///
/// ```
/// assert_eq!(lcdscope_harness::sender::fixed_point(-13278, 2), "-132.78");
/// assert_eq!(lcdscope_harness::sender::fixed_point(5, 2), "0.05");
/// ```
pub fn fixed_point(value: i32, decimals: u8) -> String {
    let mut digits = format!("{:0width$}", value.unsigned_abs(), width = usize::from(decimals) + 1);
    if decimals > 0 {
        digits.insert(digits.len() - usize::from(decimals), '.');
    }
    if value < 0 { format!("-{digits}") } else { digits }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Piece {
    Code(u8),
    Column(u8),
    Row(u8),
    BlankRow,
}

pub(super) fn pieces(format: &str, arguments: &[Argument], decimals: u8) -> Result<Vec<Piece>> {
    let (mut pieces, mut arguments, mut characters) = (Vec::new(), arguments.iter(), format.chars().peekable());
    while let Some(character) = characters.next() {
        match characters.next_if(|&next| character == '%' && (escaped(next).is_some() || "scdxkpPl".contains(next)))
        {
            None => pieces.push(Piece::Code(code(character)?)),
            Some('l') => pieces.push(Piece::BlankRow),
            Some(letter) => match escaped(letter) {
                Some(code) => pieces.push(Piece::Code(code)),
                None => pieces.extend(convert(letter, arguments.next(), decimals)?),
            },
        }
    }
    match arguments.len() {
        0 => Ok(pieces),
        spare => Err(Error::new(
            format!("the format leaves {spare} of the arguments unused"),
            "Give one argument per conversion.",
        )),
    }
}

fn convert(letter: char, argument: Option<&Argument>, decimals: u8) -> Result<Vec<Piece>> {
    let text = match (letter, argument) {
        ('s', Some(Argument::Text(text))) => text.clone(),
        ('c', Some(Argument::Text(text))) if text.chars().count() == 1 => text.clone(),
        ('c', Some(&Argument::Number(code @ 0..=127))) => char::from(code as u8).to_string(),
        ('d', Some(&Argument::Number(number @ -32768..=32767))) => number.to_string(),
        ('k', Some(&Argument::Number(number))) => fixed_point(number, decimals),
        ('x', Some(&Argument::Number(number @ 0..=0xFF))) => format!("{number:02X}"),
        ('x', Some(&Argument::Number(number @ -32768..=0xFFFF))) => format!("{:04X}", number as u16),
        ('p', Some(&Argument::Number(column @ 0..=31))) => return Ok(vec![Piece::Column(column as u8)]),
        ('P', Some(&Argument::Number(row @ 0..=7))) => return Ok(vec![Piece::Row(row as u8)]),
        _ => {
            let remedy = "%s takes text, %c a character, %d and %x 16 bits, %k a number, %p a column and %P a row.";
            return Err(Error::new(format!("%{letter} lacks an argument that suits it"), remedy));
        }
    };
    text.chars().map(|character| code(character).map(Piece::Code)).collect()
}
