//! The values of flags, as people type them.

use std::ffi::OsStr;
use std::ops::RangeInclusive;
use std::path::PathBuf;
use std::str::FromStr;

use clap::builder::{PathBufValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::{Arg, Command};
use lcdscope_decoder::timing::Profile;
use lcdscope_decoder::timing::Rule;
use lcdscope_decoder::{
    Common, Error, Framing, I2cSpeed, ProtocolId, Registry, Result, Role, Supply, Time, parse_percent, parse_rate,
    parse_volts,
};

/// Lets every flag of a command take its keywords in any letter case.
pub fn in_any_case(command: Command) -> Command {
    command.mut_args(|arg| if arg.get_action().takes_values() { arg.ignore_case(true) } else { arg })
}

/// Reads a keyword in any spelling that `read` knows, and lists the usual ones in the help and the completions.
#[derive(Clone)]
struct Keyword<T> {
    words: Vec<(&'static str, T)>,
    read: fn(&str) -> Result<T>,
}

impl<T: Copy + PartialEq + Send + Sync + 'static> TypedValueParser for Keyword<T> {
    type Value = T;

    fn parse_ref(&self, command: &Command, arg: Option<&Arg>, value: &OsStr) -> Result<T, clap::Error> {
        let read = value.to_str().and_then(|word| (self.read)(word).ok());
        match read.filter(|read| self.words.iter().any(|word| word.1 == *read)) {
            Some(read) => Ok(read),
            // clap's own refusal suggests the nearest word.
            None => {
                let (read, words) = (self.read, PossibleValuesParser::new(self.words.iter().map(|word| word.0)));
                words.try_map(move |word| read(&word)).parse_ref(command, arg, value)
            }
        }
    }

    fn possible_values(&self) -> Option<Box<dyn Iterator<Item = PossibleValue> + '_>> {
        Some(Box::new(self.words.iter().map(|word| PossibleValue::new(word.0))))
    }
}

fn keyword_read_by<T: Copy>(all: &[T], name: fn(T) -> &'static str, read: fn(&str) -> Result<T>) -> Keyword<T> {
    Keyword { words: all.iter().map(|&value| (name(value), value)).collect(), read }
}

/// One of the decoder's keywords.
pub fn keyword<T>(all: &'static [T], name: fn(T) -> &'static str) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = Error> + Copy + PartialEq + Send + Sync,
{
    keyword_read_by(all, name, T::from_str)
}

/// A rule that is built in. The spare ones are for other crates.
pub fn rule() -> impl TypedValueParser<Value = Rule> {
    let rules: Vec<Rule> = Rule::ALL.iter().copied().filter(|rule| !rule.is_spare()).collect();
    keyword_read_by(&rules, Rule::name, Rule::from_str)
}

/// Any protocol in the registry.
pub fn protocol() -> impl TypedValueParser<Value = ProtocolId> {
    protocol_among(&Registry::default().protocols())
}

/// One of these protocols.
pub fn protocol_among(ids: &[ProtocolId]) -> impl TypedValueParser<Value = ProtocolId> + use<> {
    keyword_read_by(ids, ProtocolId::name, |word| Registry::default().find(word))
}

/// The datasheet's range is 125 to 350 kHz, and clones stray further. A bare `270` means kilohertz to the user.
pub fn lcd_clock(text: &str) -> Result<f64> {
    match parse_rate(text)? {
        rate @ 50e3..=2e6 => Ok(rate),
        _ => Err(Error::new(
            "no HD44780 has such an oscillator",
            "Give 50kHz to 2MHz, with its unit, such as 190kHz.",
        )),
    }
}

/// `anode`, also as `common-anode` or `CA`.
pub fn common() -> impl TypedValueParser<Value = Common> {
    keyword_read_by(Common::ALL, Common::name, |word| match word.trim().to_lowercase().as_str() {
        "ca" => Ok(Common::Anode),
        "cc" => Ok(Common::Cathode),
        word => word.trim_start_matches("common").parse(),
    })
}

/// A class by its name, or the slowest one that allows a clock rate.
pub fn i2c_speed() -> impl TypedValueParser<Value = I2cSpeed> {
    const FASTEST: [(f64, I2cSpeed); 4] = [
        (100e3, I2cSpeed::Standard),
        (400e3, I2cSpeed::Fast),
        (1e6, I2cSpeed::FastPlus),
        (3.4e6, I2cSpeed::HighSpeed),
    ];
    // A bare `400` means kilohertz to the user, and must not select the standard class.
    const SLOWEST_MEANT: f64 = 5e3;
    keyword_read_by(I2cSpeed::ALL, I2cSpeed::name, |word| {
        let rate = parse_rate(word).ok().filter(|rate| *rate >= SLOWEST_MEANT);
        match rate.and_then(|rate| FASTEST.iter().find(|class| rate <= class.0)) {
            Some(class) => Ok(class.1),
            None => word.to_lowercase().replace("mode", "").parse(),
        }
    })
}

/// The datasheet's two ranges meet at 4.5 V.
pub fn supply(text: &str) -> Result<Supply> {
    match parse_volts(text)? {
        4.5..=5.5 => Ok(Supply::FiveVolts),
        2.7..4.5 => Ok(Supply::ThreeVolts),
        _ => Err(Error::new("an HD44780 does not run on that voltage", "Give 2.7V to 5.5V.")),
    }
}

/// A limits file, or the name of a built-in profile in any letter case.
pub fn profile() -> impl TypedValueParser<Value = PathBuf> {
    PathBufValueParser::new().map(|path| {
        let name = path.to_string_lossy().trim().to_lowercase();
        if Profile::built_in(&name).is_some() && !path.is_file() { name.into() } else { path }
    })
}

/// `KIND` or `KIND:DETAIL`, where the kind may be in any letter case.
pub fn device_spec(text: &str) -> Result<String> {
    let (kind, detail) = text.split_at(text.find(':').unwrap_or(text.len()));
    let is_word = kind.trim().chars().all(|c| c.is_ascii_alphabetic());
    Ok(if is_word { kind.trim().to_lowercase() + detail } else { text.to_owned() })
}

/// A time that cannot be negative.
pub fn duration(text: &str) -> Result<Time> {
    let time: Time = text.parse()?;
    if time < Time::ZERO {
        Err(Error::new(format!("{time} is negative"), "Give a length of time."))
    } else {
        Ok(time)
    }
}

pub fn time_unit(text: &str) -> Result<Time> {
    let unit = duration(text).or_else(|_| duration(&format!("1{text}"))).ok().filter(|unit| *unit > Time::ZERO);
    unit.ok_or_else(|| Error::new("that is no unit of time", "Give s, ms, us, ns or ps, or a time such as 10ns."))
}

/// A percentage of at most 50 either way, as a share.
pub fn clock_error(text: &str) -> Result<f64> {
    let share = parse_percent(text)?;
    if share.abs() > 0.5 { Err(Error::new("no clock is that far off", "Give at most 50%.")) } else { Ok(share) }
}

/// No UART runs at 115.200 baud, so a point before three last digits marks thousands.
pub fn baud_rate(text: &str) -> Result<f64> {
    let rate = parse_rate(text)?;
    let decimals = text.split_once('.').map(|split| split.1.chars().take_while(char::is_ascii_digit).count());
    Ok(if decimals == Some(3) && rate < 1e3 { (rate * 1e3).round() } else { rate })
}

/// `8n1`, also as `8-N-1` or `8,N,1`.
pub fn framing(text: &str) -> Result<Framing> {
    text.replace([' ', '-', ',', '/', '_'], "").parse()
}

/// A role, also by the names that modules print beside the pin.
pub fn role(text: &str) -> Result<Role> {
    // The spare roles are for other crates.
    let built_in =
        Role::ALL.iter().filter(|role| !(Role::Own0..=Role::Own7).contains(role)).map(|role| role.name());
    text.parse().or_else(|error: Error| match text.trim().to_lowercase().as_str() {
        "dc" | "d/c" | "a0" => Ok(Role::Cd),
        "en" | "enable" => Ok(Role::E),
        "sclk" => Ok(Role::Sck),
        "ss" => Ok(Role::Cs),
        _ => Err(Error::new(error.cause(), format!("Choose from: {}.", built_in.collect::<Vec<_>>().join(", ")))),
    })
}

pub fn pin(text: &str) -> Result<(Role, String)> {
    let (name, channel) =
        text.split_once('=').ok_or_else(|| Error::new("there is no =", "Write it as data=D3."))?;
    // Blanks on both sides of the = are layout. Otherwise they may belong to the channel's name.
    Ok((role(name)?, if name.ends_with(' ') { channel.trim() } else { channel }.to_owned()))
}

/// `27`, `0x27`, `27h` or `$27`.
pub fn address(text: &str) -> Result<u8> {
    let text = text.trim().to_lowercase();
    let digits = text.trim_start_matches("0x").trim_start_matches(['$', '#']).trim_end_matches('h');
    match u8::from_str_radix(digits, 16) {
        Ok(address @ ..0x80) => Ok(address),
        Ok(shifted) => {
            let remedy = format!("If it includes the read/write bit, give 0x{:02X}.", shifted >> 1);
            Err(Error::new("that is no 7-bit address", remedy))
        }
        Err(_) => Err(Error::new("that is no 7-bit address", "Write it in hex: 27 or 0x3F.")),
    }
}

/// `1000`, `1,000`, `1_000`, `1k` or `0x3E8`.
pub fn whole_number<T: TryFrom<u64>>(text: &str) -> Result<T> {
    let text = text.trim().to_lowercase();
    let number = match text.strip_prefix("0x") {
        Some(digits) => u64::from_str_radix(&digits.replace('_', ""), 16).ok(),
        None => text.parse().ok().or_else(|| {
            let has_unit = text.trim_end_matches(['k', 'm']).ends_with(char::is_alphabetic);
            baud_rate(&text).ok().filter(|number| number.fract() == 0.0 && !has_unit).map(|number| number as u64)
        }),
    };
    number
        .and_then(|number| T::try_from(number).ok())
        .ok_or_else(|| Error::new("that is no whole number, or too large a one", "Write one such as 200."))
}

/// A number that may have the word for what it counts beside it: `mode 3`, `9-bit`, `2 bytes`.
pub fn small_number(word: &'static str, range: RangeInclusive<u8>) -> impl TypedValueParser<Value = u8> {
    move |text: &str| {
        let bare = text.to_lowercase().replace(&format!("{word}s"), "").replace(word, "");
        whole_number(bare.trim_end_matches([' ', '-'])).ok().filter(|number| range.contains(number)).ok_or_else(
            || {
                let (least, most) = (range.start(), range.end());
                Error::new(
                    format!("it is not in {least}..={most}"),
                    format!("Give a number from {least} to {most}."),
                )
            },
        )
    }
}
