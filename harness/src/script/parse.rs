//! From a line of a script to its command.

use lcdscope_decoder::display::{BUILT_IN_GLYPHS, TextCommand};
use lcdscope_decoder::{Error, Registry, Result, Time, parse_percent, parse_rate};

use super::words::Words;
use super::{Expectation, Setting, Step, drawing};
use crate::sender::{Argument, refusal};

/// A command's name, an example, and how its operands are read.
type Syntax = (&'static str, &'static str, fn(&mut Words<'_>) -> Result<Step>);

#[rustfmt::skip]
const COMMANDS: &[Syntax] = &[
    ("protocol", "Example: protocol stx-uart", |words| Registry::default().find(words.bare("a word", Some)?).map(Step::Protocol)),
    ("wait", "Example: wait 5ms", |words| words.time(Time::ZERO).map(Step::Wait)),
    ("gap", "Example: gap 200us", |words| words.time(Time::ZERO).map(Step::Gap)),
    ("low", "Example: low 2ms", |words| words.time(Time::ns(1)).map(Step::Low)),
    ("timing", "Example: timing one-high 45us idle 0ms", |words| words.many(1, setting).map(Step::Timing)),
    ("raw", "Example: raw 0x141, or for a frame of 7 bits: raw 0x41 7", raw),
    ("expect", "Example: expect \"Hallo\" \"Welt\", or: expect model", expect),
    ("init", "Example: init", |_| Ok(Step::Init)),
    ("clear", "Example: clear", |_| Ok(Step::Text(TextCommand::Clear))),
    ("goto", "Example, column first: goto 5 2", |words| words.bytes().map(|[column, row]| Step::Text(TextCommand::GoTo { column, row }))),
    ("print", "Example: print \"Hallo\\n\\rWelt\"", |words| lcdscope_senders::codes(&words.string()?).collect::<Result<_, _>>().map(Step::Print).map_err(refusal)),
    ("printf", "Example: printf \"%k V\" 163", |words| Ok(Step::Printf(words.string()?, words.many(0, argument)?))),
    ("decimals", "Example: decimals 2", |words| words.number(0..=9).map(Step::Decimals)),
    ("char", "Example: char 0x41", |words| words.byte().map(TextCommand::Character).map(Step::Text)),
    ("cursor", "Example: cursor on", |words| words.either(["on", "off"]).map(|off| Step::Text(TextCommand::Character(0x0E + u8::from(off))))),
    ("shift", "Example: shift left 3", shift),
    ("contrast", "Example: contrast 30", |words| words.byte().map(TextCommand::Contrast).map(Step::Text)),
    ("glyph", "Example, slot first: glyph 1 9, or: glyph 1 ä", glyph),
    ("define", "Example, the slot and eight rows: define 0 7 8 30 8 30 8 7 0", |words| Ok(Step::Text(TextCommand::UserGlyph { slot: words.byte()?, rows: words.bytes()? }))),
    ("autoplace", "Example: autoplace off", |words| words.either(["off", "on"]).map(Step::Autoplace)),
    ("segments", "Example, leftmost first: segments 0x06 0x5B 0x4F 0x66", |words| words.bytes().map(Step::Segments)),
    ("show", "Example: show \"-1.5°\"", |words| words.string().map(Step::Show)),
    ("number", "Example, for 123.4: number 1234 1", number),
    ("digits", "Example, for 83 in the middle: digits 83 2", |words| words.bytes().map(|[value, position]| Step::Digits { value, position })),
    ("hex", "Example: hex 0x3A4F", |words| words.number(0..=0xFFFF).map(Step::Hex)),
    ("font", "The fonts are 4x6, 5x8, 6x10, 8x13 and 10x20.", |words| words.bare("a font", |name| drawing::font(name).map(|_| Step::Font(name.to_owned())))),
    ("icon", "Example, a byte per column: icon 0x1C 0x22 0x1C", |words| words.many(1, Words::byte).map(Step::Icon)),
    ("box", "Example, left, top, width and height: box 0 0 128 32", |words| Ok(Step::Box(words.bytes()?, None))),
    ("progress", "Example, a box and a percentage: progress 4 20 120 8 60", |words| Ok(Step::Box(words.bytes()?, Some(words.number(0..=100)?)))),
    ("command", "Example: command 0x81 0xB0", |words| Ok(Step::Bytes { data: false, bytes: words.many(1, Words::byte)? })),
    ("data", "Example: data 0xFF 0x81 0xFF", |words| Ok(Step::Bytes { data: true, bytes: words.many(1, Words::byte)? })),
];

pub(super) fn line(text: &str) -> Result<Option<Step>> {
    let mut words = Words::split(text)?;
    if words.is_empty() {
        return Ok(None);
    }
    let find = |word: &str| COMMANDS.iter().find(|syntax| syntax.0.eq_ignore_ascii_case(word));
    let (_, usage, read) = words.bare("a command", find).map_err(|error| {
        let names: Vec<&str> = COMMANDS.iter().map(|syntax| syntax.0).collect();
        Error::new(error.cause(), format!("The commands are: {}.", names.join(", ")))
    })?;
    words.usage = usage;
    let step = read(&mut words)?;
    if words.is_empty() { Ok(Some(step)) } else { Err(words.wanted("the end of the line")) }
}

fn setting(words: &mut Words<'_>) -> Result<Setting> {
    const KEYS: [&str; 8] = ["start-low", "zero-high", "one-high", "low", "baud", "margin", "idle", "default"];
    let key = words.bare(&format!("one of {}", KEYS.join(", ")), |word| {
        KEYS.into_iter().find(|key| key.eq_ignore_ascii_case(word))
    })?;
    match key {
        "start-low" => words.time(Time::ns(1)).map(Setting::Start),
        "zero-high" => words.time(Time::ns(1)).map(Setting::Zero),
        "one-high" => words.time(Time::ns(1)).map(Setting::One),
        "low" => words.time(Time::ns(1)).map(Setting::Low),
        "baud" => words
            .bare("a rate from 50 up", |word| parse_rate(word).ok().filter(|rate| (50.0..=1e8).contains(rate)))
            .map(Setting::Baud),
        "margin" => words
            .bare("a percentage from -100%", |word| parse_percent(word).ok().filter(|share| *share >= -1.0))
            .map(Setting::Margin),
        "idle" => match words.bare("auto", |word| (word == "auto").then_some(())) {
            Ok(()) => Ok(Setting::Idle(None)),
            Err(_) => words.time(Time::ZERO).map(Some).map(Setting::Idle),
        },
        _ => Ok(Setting::Default),
    }
}

fn raw(words: &mut Words<'_>) -> Result<Step> {
    let (value, bits): (u32, Option<u8>) =
        (words.number(0..=u32::MAX.into())?, words.optional(|words| words.number(1..=32))?);
    match bits {
        Some(bits) if u64::from(value) >> bits != 0 => {
            Err(Error::new(format!("{value:#X} has more than {bits} bits"), words.usage))
        }
        _ => Ok(Step::Raw { value, bits }),
    }
}

fn expect(words: &mut Words<'_>) -> Result<Step> {
    let expectation = match words.is_at_string() {
        true => Expectation::Rows(words.many(1, Words::string)?),
        false => {
            words.bare("the rows in quotes, or model", |word| (word == "model").then_some(Expectation::Model))?
        }
    };
    Ok(Step::Expect(expectation))
}

fn argument(words: &mut Words<'_>) -> Result<Argument> {
    if words.is_at_string() {
        words.string().map(Argument::Text)
    } else {
        words.number(i32::MIN.into()..=i32::MAX.into()).map(Argument::Number)
    }
}

fn shift(words: &mut Words<'_>) -> Result<Step> {
    Ok(Step::Text(TextCommand::Shift {
        right: words.either(["left", "right"])?,
        steps: words.optional(Words::byte)?.unwrap_or(1),
    }))
}

fn glyph(words: &mut Words<'_>) -> Result<Step> {
    let slot = words.number(0..=7)?;
    let by_shape =
        |word: &str| (0..).zip(BUILT_IN_GLYPHS).find(|(_, glyph)| word.chars().eq([glyph.0])).map(|found| found.0);
    let number = words.bare("a shape", by_shape).or_else(|_| words.number(0..=31))?;
    Ok(Step::Text(TextCommand::BuiltInGlyph { number, slot }))
}

fn number(words: &mut Words<'_>) -> Result<Step> {
    Ok(Step::Number {
        value: words.number(-999..=9999)?,
        places: words.optional(|words| words.number(0..=3))?.unwrap_or(0),
    })
}
