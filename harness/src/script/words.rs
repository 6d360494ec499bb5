//! Splits a line into words and quoted strings, and hands them out as values.

use std::collections::VecDeque;
use std::ops::RangeInclusive;

use lcdscope_decoder::{Error, Result, Time};
use nom::branch::alt;
use nom::bytes::complete::{take_while, take_while_m_n, take_while1};
use nom::character::complete::{char, none_of};
use nom::combinator::{all_consuming, opt, rest, value};
use nom::multi::many0;
use nom::sequence::{delimited, preceded, terminated};
use nom::{IResult, Parser};

#[derive(Clone, Debug, PartialEq)]
pub(super) enum Word<'a> {
    Bare(&'a str),
    Quoted(String),
}

fn escape(input: &str) -> IResult<&str, char> {
    let digits = take_while_m_n(2, 2, |digit: char| digit.is_ascii_hexdigit());
    let hex = preceded(char('x'), digits).map_res(|digits| u8::from_str_radix(digits, 16).map(char::from));
    let named = |letter: char, meaning: char| value(meaning, char(letter));
    let escapes =
        (named('n', '\n'), named('r', '\r'), named('t', '\t'), named('b', '\x08'), char('"'), char('\\'), hex);
    preceded(char('\\'), alt(escapes)).parse(input)
}

fn word(input: &str) -> IResult<&str, Word<'_>> {
    let quoted = delimited(char('"'), many0(alt((escape, none_of("\"\\")))), char('"'));
    let bare = take_while1(|character: char| !is_separator(character) && !"#\"".contains(character));
    alt((quoted.map(|text| Word::Quoted(text.into_iter().collect())), bare.map(Word::Bare))).parse(input)
}

fn is_separator(character: char) -> bool {
    character.is_whitespace() || character == ',' || character == '='
}

/// What is left of a line, and how its command is written.
pub(super) struct Words<'a> {
    words: VecDeque<Word<'a>>,
    pub(super) usage: &'static str,
}

impl<'a> Words<'a> {
    pub(super) fn split(line: &'a str) -> Result<Words<'a>> {
        let gap = || take_while(is_separator);
        let words = delimited(gap(), many0(terminated(word, gap())), opt((char('#'), rest)));
        let (_, words) = all_consuming(words).parse(line).map_err(|_| {
            Error::new(
                "a string is not closed, or holds an unknown escape",
                r#"The escapes are \n \r \t \b \" \\ and \x00 to \x7F."#,
            )
        })?;
        Ok(Words { words: words.into(), usage: "" })
    }

    pub(super) fn is_empty(&self) -> bool {
        self.words.is_empty()
    }

    pub(super) fn is_at_string(&self) -> bool {
        matches!(self.words.front(), Some(Word::Quoted(_)))
    }

    /// Says what was wanted in place of the next word.
    pub(super) fn wanted(&self, what: &str) -> Error {
        let found = match self.words.front() {
            None => "the line ends".to_owned(),
            Some(Word::Bare(word)) => format!("found {}", word.chars().take(40).collect::<String>()),
            Some(Word::Quoted(_)) => "found a string".to_owned(),
        };
        Error::new(format!("expected {what}, but {found}"), self.usage)
    }

    /// The next word, if `read` can make something of it.
    pub(super) fn bare<T>(&mut self, what: &str, read: impl FnOnce(&'a str) -> Option<T>) -> Result<T> {
        let value = if let Some(&Word::Bare(word)) = self.words.front() { read(word) } else { None };
        value.ok_or_else(|| self.wanted(what)).inspect(|_| drop(self.words.pop_front()))
    }

    pub(super) fn string(&mut self) -> Result<String> {
        let text = if let Some(Word::Quoted(text)) = self.words.front() { Some(text.clone()) } else { None };
        text.ok_or_else(|| self.wanted("text in double quotes")).inspect(|_| drop(self.words.pop_front()))
    }

    /// In decimal, or after `0x` or `0b`.
    pub(super) fn number<T: TryFrom<i64>>(&mut self, range: RangeInclusive<i64>) -> Result<T> {
        self.bare(&format!("a number from {} to {}", range.start(), range.end()), |word| {
            let number = match word.to_ascii_lowercase().split_at_checked(2) {
                Some(("0x", digits)) => i64::from_str_radix(digits, 16),
                Some(("0b", digits)) => i64::from_str_radix(digits, 2),
                _ => word.parse(),
            };
            number.ok().filter(|number| range.contains(number))?.try_into().ok()
        })
    }

    pub(super) fn byte(&mut self) -> Result<u8> {
        self.number(0..=255)
    }

    pub(super) fn bytes<const COUNT: usize>(&mut self) -> Result<[u8; COUNT]> {
        let mut bytes = [0; COUNT];
        bytes.iter_mut().try_for_each(|byte| self.byte().map(|value| *byte = value))?;
        Ok(bytes)
    }

    /// From `least` up to an hour. The unit may be a word of its own.
    pub(super) fn time(&mut self, least: Time) -> Result<Time> {
        let read = |text: &str| text.parse().ok().filter(|time| (least..=Time::ms(3_600_000)).contains(time));
        if let (Some(Word::Bare(number)), Some(Word::Bare(unit))) = (self.words.front(), self.words.get(1))
            && let Some(time) = read(&format!("{number} {unit}"))
        {
            self.words.drain(..2);
            return Ok(time);
        }
        self.bare(&format!("a time from {} to an hour, such as 5ms", least.literal()), read)
    }

    /// Whether it is the second of two words.
    pub(super) fn either(&mut self, choices: [&str; 2]) -> Result<bool> {
        let place = |word: &str| choices.iter().position(|choice| choice.eq_ignore_ascii_case(word));
        self.bare(&choices.join(" or "), place).map(|place| place == 1)
    }

    pub(super) fn optional<T>(&mut self, read: impl FnOnce(&mut Words<'a>) -> Result<T>) -> Result<Option<T>> {
        (!self.is_empty()).then(|| read(self)).transpose()
    }

    /// At least `least` values, up to the end of the line.
    pub(super) fn many<T>(&mut self, least: usize, read: impl Fn(&mut Words<'a>) -> Result<T>) -> Result<Vec<T>> {
        let mut values = Vec::new();
        while values.len() < least || !self.is_empty() {
            values.push(read(self)?);
        }
        Ok(values)
    }
}
