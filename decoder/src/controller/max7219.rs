//! The MAX7219 driver of eight digits or an 8x8 matrix, alone or in a cascade.

use nom::number::complete::u8 as byte;
use nom::{IResult, Parser};

use super::{Controller, Model, Pairing, Started, Traffic};
use crate::base::tally::{distinct, most_frequent, share};
use crate::base::words::{count, on_off};
use crate::base::{
    Criterion, Error, Evidence, Finding, GenericCommand, GraphicScreen, Look, Module, Notice, Output, Result, Role,
    Screen, SegmentScreen, Span, Time, criteria,
};
use crate::transport::{Access, Latched, Step};

pub(crate) struct Max7219;

criteria! {
    SET_UP = 5.0, up to 4, "a MAX7219's set-up", "each of its four registers takes few of the 65536 words";
    DIGITS = 2.5, up to 8, "words for its digits", "many chips have the registers 1 to 8, but few write all of them";
    ODD_WORDS = -60.0, "some words are for no register, or hold no value of theirs", "it counts by their share";
    OTHER_LOADS = Criterion::RULES_OUT, "many words are odd, or the loads differ in length", "a cascade has one length";
    NO_SIGN = Criterion::RULES_OUT, "hardly a register is written", "any device takes words of 16 bits";
}
const MOST_ODD: f64 = 0.2;
const LEAST_REGULAR: f64 = 0.6;
const MOST_CHIPS: usize = 64;
/// The patterns of Code B: `0` to `9`, `-`, `E`, `H`, `L`, `P` and a blank.
const CODE_B: [u8; 16] =
    [0x3F, 0x06, 0x5B, 0x4F, 0x66, 0x6D, 0x7D, 0x07, 0x7F, 0x6F, 0x40, 0x79, 0x76, 0x38, 0x73, 0x00];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Command {
    Nop,
    Digit(u8, u8),
    /// A bit for each digit that uses Code B.
    Decode(u8),
    Intensity(u8),
    /// The last digit that is scanned.
    ScanLimit(u8),
    Running(bool),
    Test(bool),
    Undefined(u8),
}

/// One word, the high byte first.
fn parse(input: &[u8]) -> IResult<&[u8], Command> {
    (byte, byte)
        .map(|(address, value)| match address & 0x0F {
            0x0 => Command::Nop,
            digit @ 0x1..=0x8 => Command::Digit(digit - 1, value),
            0x9 => Command::Decode(value),
            0xA => Command::Intensity(value & 0x0F),
            0xB => Command::ScanLimit(value & 7),
            0xC => Command::Running(value & 1 == 1),
            0xF => Command::Test(value & 1 == 1),
            other => Command::Undefined(other),
        })
        .parse(input)
}

fn command_of(word: u16) -> Command {
    parse(&word.to_be_bytes()).map_or(Command::Nop, |parsed| parsed.1)
}

fn describe(command: Command) -> (&'static str, String) {
    match command {
        Command::Nop => ("nop", "no operation".to_owned()),
        Command::Digit(digit, value) => ("digit", format!("digit {digit} = {value:02X}")),
        Command::Decode(digits) => ("decode", format!("Code B for digits {digits:08b}")),
        Command::Intensity(level) => ("intensity", format!("intensity {level}")),
        Command::ScanLimit(last) => ("scan-limit", format!("scan digits 0 to {last}")),
        Command::Running(on) => ("shutdown", if on { "leave shutdown" } else { "shut down" }.to_owned()),
        Command::Test(on) => ("test", format!("display test {}", on_off(on))),
        Command::Undefined(address) => ("undefined", format!("undefined register {address:X}")),
    }
}

/// The chip's order of segments is point, a, b, … g from bit 7 down. This turns either order into the other.
fn reordered(bits: u8) -> u8 {
    bits & 0x80 | (bits << 1).reverse_bits()
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
struct Chip {
    digits: [u8; 8],
    decode: u8,
    intensity: u8,
    scan_limit: u8,
    is_running: bool,
    is_testing: bool,
    has_run: bool,
}

impl Chip {
    fn apply(&mut self, command: Command) {
        match command {
            Command::Digit(digit, value) => self.digits[usize::from(digit)] = value,
            Command::Decode(digits) => self.decode = digits,
            Command::Intensity(level) => self.intensity = level,
            Command::ScanLimit(last) => self.scan_limit = last,
            Command::Running(on) => (self.is_running, self.has_run) = (on, self.has_run | on),
            Command::Test(on) => self.is_testing = on,
            Command::Nop | Command::Undefined(_) => {}
        }
    }

    /// The segment lines of a digit when it is scanned, in the chip's order.
    fn lines(&self, digit: usize) -> u8 {
        let value = self.digits[digit];
        if self.decode >> digit & 1 == 1 {
            value & 0x80 | reordered(CODE_B[usize::from(value & 0x0F)])
        } else {
            value
        }
    }

    fn lit(&self, digit: usize) -> u8 {
        match self.is_testing {
            true => 0xFF,
            false if self.is_running && digit <= self.scan_limit.into() => self.lines(digit),
            false => 0,
        }
    }
}

/// What is shifted in between two rises of LOAD.
#[derive(Clone, Debug, Default)]
struct ShiftRegister {
    /// The farthest chip's word first.
    words: Vec<u16>,
    /// The bits since LOAD last moved, and those that came while it was last high.
    bits: usize,
    bits_while_high: usize,
    since: Option<Time>,
    has_moved: bool,
}

impl ShiftRegister {
    /// Takes a step. At a rise of LOAD, gives the load's span and length, and whether the capture holds its start.
    fn take(&mut self, step: Step) -> Option<(Span, usize, bool)> {
        match step {
            Step::Access(Access { span, value, bits, .. }) => {
                self.words.iter_mut().rev().fold(value, |carry, word| {
                    let shifted = u32::from(*word) << bits | carry;
                    *word = shifted as u16;
                    shifted >> 16
                });
                self.since = if self.bits == 0 { Some(span.start) } else { self.since };
                self.bits = self.bits.saturating_add(bits.into());
            }
            Step::Notice(_, Notice::Begin) => {
                (self.bits_while_high, self.has_moved) = (std::mem::take(&mut self.bits), true)
            }
            Step::Notice(span, Notice::End) => {
                // Some drivers pulse LOAD low only after the bits.
                let (while_low, while_high) =
                    (std::mem::take(&mut self.bits), std::mem::take(&mut self.bits_while_high));
                let span = Span::new(self.since.take().unwrap_or(span.start), span.end);
                return Some((
                    span,
                    if while_low > 0 { while_low } else { while_high },
                    std::mem::replace(&mut self.has_moved, true),
                ));
            }
            Step::Notice(..) => {}
        }
        None
    }
}

/// How the LEDs are arranged.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Board {
    /// So many digits, counted from the right.
    Digits(usize),
    Matrix(Module),
}

#[derive(Clone, Debug)]
struct Cascade {
    /// The farthest first, which is the leftmost.
    chips: Vec<Chip>,
    register: ShiftRegister,
    board: Board,
}

impl Cascade {
    fn load(&mut self, span: Span, bits: usize, is_whole: bool, out: &mut dyn Output) {
        let expected = 16 * self.chips.len();
        if bits < expected && !is_whole {
            return out.finding(span, Finding::note("cut", "the capture begins inside a load, which is left out"));
        }
        let commands: Vec<Command> = self.register.words.iter().map(|&word| command_of(word)).collect();
        let mut chips = self.chips.clone();
        for (index, (chip, &command)) in
            chips.iter_mut().zip(&commands).enumerate().filter(|(_, (_, command))| **command != Command::Nop)
        {
            chip.apply(command);
            if out.wants_commands() && bits > 0 {
                let ((kind, text), word) = (describe(command), self.register.words[index]);
                let text = if commands.len() > 1 { format!("chip {}: {text}", index + 1) } else { text };
                let described = GenericCommand::new(kind, text)
                    .with("chip", index as u64 + 1)
                    .with("address", word >> 8 & 0x0F);
                out.command(span, described.with("value", word & 0xFF).into());
            }
            if let Command::Undefined(address) = command {
                out.finding(
                    span,
                    Finding::warning("undefined", format!("register {address:X} does not exist, and is ignored")),
                );
            }
        }
        if chips != self.chips {
            out.screen_changes(span.end, &|| self.screen());
            self.chips = chips;
        }
        if bits != 0 && bits != expected {
            let message = format!(
                "a load has the wrong length, {} instead of {expected}, so a chip gets garbage or another's word; send \
                 one word to each chip, with no-ops for the others",
                count(bits as u64, "bit")
            );
            out.finding(span, Finding::error("load-length", message).grouped_by(0));
        }
    }
}

impl Model for Cascade {
    fn access(&mut self, access: Access, _out: &mut dyn Output) {
        self.register.take(Step::Access(access));
    }

    fn notice(&mut self, span: Span, notice: Notice, out: &mut dyn Output) {
        if let Some((span, bits, is_whole)) = self.register.take(Step::Notice(span, notice)) {
            self.load(span, bits, is_whole, out);
        }
    }

    fn finish(&mut self, end: Time, out: &mut dyn Output) {
        let is_lit_from =
            |chip: &Chip, first: usize| (first..8).any(|digit| chip.digits[digit] != 0 && chip.lines(digit) != 0);
        type Test<'a> = &'a dyn Fn(&Chip) -> bool;
        let faults: [(&str, &str, Test<'_>); 3] = [
            (
                "dark",
                "digits are written, but a chip never leaves shutdown, so it stays dark; send 0C 01",
                &|chip| !chip.has_run && is_lit_from(chip, 0),
            ),
            ("all-on", "the display test is still on at the end, so every LED is lit; send 0F 00", &|chip| {
                chip.is_testing
            }),
            (
                "scan-limit",
                "digits above the scan limit are lit, so digits or rows are missing; send 0B 07",
                &|chip| chip.has_run && is_lit_from(chip, usize::from(chip.scan_limit) + 1),
            ),
        ];
        for (kind, message, _) in faults.into_iter().filter(|fault| self.chips.iter().any(fault.2)) {
            out.finding(Span::new(end, end), Finding::warning(kind, message));
        }
    }

    fn screen(&self) -> Screen {
        let module = match self.board {
            Board::Matrix(module) => module,
            Board::Digits(shown) => {
                let all: Vec<u8> = self
                    .chips
                    .iter()
                    .flat_map(|chip| (0..8).rev().map(|digit| reordered(chip.lit(digit))))
                    .collect();
                return Screen::Segments(SegmentScreen::new(&all[all.len() - shown..]));
            }
        };
        let pixel = |chip: &Chip, x: usize, y: usize| match module {
            Module::Fc16 => chip.lit(y) << x >= 0x80,
            Module::Generic => chip.lit(7 - x) << y >= 0x80,
        };
        let rows =
            (0..8).map(|y| self.chips.iter().flat_map(|chip| (0..8).map(move |x| pixel(chip, x, y))).collect());
        let display_on = self.chips.iter().any(|chip| chip.is_running || chip.is_testing);
        Screen::Graphic(GraphicScreen {
            contrast: self.chips[0].intensity,
            display_on,
            ..GraphicScreen::new(rows.collect(), Look::LED_MATRIX)
        })
    }
}

/// The loads of a sample.
struct Loads {
    /// The commonest number of words in one, and the share of the loads that have it.
    chips: usize,
    regular_share: f64,
    /// The words of those loads.
    words: Vec<u16>,
}

impl Loads {
    fn new(traffic: &Traffic<'_>) -> Loads {
        let mut counter = ShiftRegister::default();
        let lengths: Vec<usize> = traffic
            .steps
            .iter()
            .filter_map(|&step| counter.take(step))
            .map(|load| load.1)
            .filter(|&bits| bits > 0)
            .collect();
        let whole = lengths.iter().filter(|&&bits| bits % 16 == 0 && bits <= 16 * MOST_CHIPS);
        let (chips, loads) = most_frequent(whole.map(|bits| bits / 16)).unwrap_or((1, 0));
        let (mut register, mut words) =
            (ShiftRegister { words: vec![0; chips], ..ShiftRegister::default() }, Vec::new());
        for &step in traffic.steps {
            if register.take(step).is_some_and(|load| load.1 == 16 * chips) {
                words.extend(&register.words);
            }
        }
        Loads { chips, regular_share: share(loads, lengths.len()), words }
    }

    fn commands(&self) -> impl Iterator<Item = Command> + Clone {
        self.words.iter().map(|&word| command_of(word))
    }

    fn uses_code_b(&self) -> bool {
        self.commands().any(|command| matches!(command, Command::Decode(1..)))
    }

    fn shows_digits(&self) -> bool {
        let lit = self
            .commands()
            .filter_map(|command| if let Command::Digit(_, value @ 1..) = command { Some(value) } else { None });
        let characters = lit.clone().filter(|&value| SegmentScreen::character(reordered(value)).is_some());
        self.uses_code_b() || 3 * characters.count() > 2 * lit.count()
    }
}

fn is_set_up(command: &Command) -> bool {
    matches!(command, Command::Decode(_) | Command::ScanLimit(_) | Command::Running(_) | Command::Test(_))
}

impl Controller for Max7219 {
    fn protocols(&self) -> &'static [Pairing] {
        const { &[Pairing::new("max7219", &Latched).limited_by("max7219")] }
    }

    fn side_pins(&self) -> &'static [Role] {
        &[]
    }

    /// Many other chips take a small register number and a value, so the values must suit the registers too.
    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
        let loads = Loads::new(traffic);
        let is_odd =
            |word: &&u16| matches!(**word, 0x1000.. | 0x0A10..0x0B00 | 0x0B08..0x0C00 | 0x0C02..0x0F00 | 0x0F02..);
        // Zeros pad a cascade, but any device is sent those while it is read.
        let odd =
            share(loads.words.iter().filter(is_odd).count(), loads.words.iter().filter(|&&word| word != 0).count());
        let digits = distinct(
            loads
                .commands()
                .filter_map(|command| if let Command::Digit(digit, _) = command { Some(digit) } else { None }),
        );
        let set_up = distinct(
            loads.words.iter().filter(|word| !is_odd(word) && is_set_up(&command_of(**word))).map(|word| word >> 8),
        );
        Evidence::default()
            .count(SET_UP, if set_up > 1 { set_up } else { 0 })
            .count(DIGITS, if digits > 1 { digits } else { 0 })
            .check(ODD_WORDS, odd)
            .check(OTHER_LOADS, loads.regular_share < LEAST_REGULAR || odd > MOST_ODD)
            .check(NO_SIGN, set_up.max(digits) <= 1)
    }

    fn start(&self, traffic: &Traffic<'_>) -> Result<Started> {
        let (loads, settings) = (Loads::new(traffic), traffic.settings);
        let matrix = Board::Matrix(settings.module.unwrap_or(Module::Fc16));
        let (chips, board) = match settings.size.map(|size| (usize::from(size.width), size.height)) {
            None if settings.module.is_none() && loads.shows_digits() => {
                (loads.chips, Board::Digits(8 * loads.chips))
            }
            None => (loads.chips, matrix),
            Some((width @ 1.., 1)) if width <= 8 * MOST_CHIPS => (width.div_ceil(8), Board::Digits(width)),
            Some((width @ 1.., 8)) if width <= 8 * MOST_CHIPS && width % 8 == 0 => (width / 8, matrix),
            Some((width, height)) => {
                let remedy = format!(
                    "Give a row of matrices such as 32x8, or of digits such as 8x1, with at most {MOST_CHIPS} chips."
                );
                return Err(Error::new(format!("MAX7219s in a row cannot drive {width}x{height}"), remedy));
            }
        };
        let before_first_lit = || loads.commands().take_while(|command| !matches!(command, Command::Digit(_, 1..)));
        let is_late = !before_first_lit().any(|command| is_set_up(&command));
        let chip = if is_late {
            Chip { scan_limit: 7, is_running: true, has_run: true, ..Chip::default() }
        } else {
            Chip::default()
        };
        let register = ShiftRegister { words: vec![0; chips], ..ShiftRegister::default() };
        let layout =
            if let Board::Matrix(module) = board { format!("{module} matrix") } else { "digits".to_owned() };
        let started = Started::new(Cascade { chips: vec![chip; chips], register, board });
        Ok(Started { settings: vec![count(chips as u64, "chip"), layout], ..started }.late_if(
            is_late,
            "the capture misses the set-up, so each chip is taken to be running, with eight raw digits",
        ))
    }

    fn needs_longer_sample(&self, traffic: &Traffic<'_>) -> bool {
        traffic.settings.size.is_none() && traffic.settings.module.is_none() && !Loads::new(traffic).uses_code_b()
    }
}

#[cfg(test)]
mod tests {
    use super::super::testing::{reading, run, run_steps, sized, steps};
    use super::*;
    use crate::base::Settings;

    const SET_UP: &str = "[ +0B +07 ] [ +0C +01 ]";

    #[test]
    fn raw_digits_and_code_b_have_digit_0_on_the_right() {
        assert_eq!(reading(&run(&Max7219, &format!("{SET_UP} [ +01 +30 ] [ +02 +ED ]")).screen), "      2.1");
        assert_eq!(
            reading(&run(&Max7219, &format!("{SET_UP} [ +09 +03 ] [ +01 +0C ] [ +02 +85 ]")).screen),
            "      5.H"
        );
    }

    #[test]
    fn a_short_load_runs_what_was_left_in_the_register() {
        let outcome =
            run_steps(&Max7219, &steps("[ +01 +80 +02 +80 ] [ +00 +00 +03 +01 ] [ +04 +01 ]"), &sized("16x8"));
        assert_eq!(outcome.lit(), ((16, 8), vec![(0, 0), (8, 1), (7, 2), (15, 2), (15, 3)]));
        assert_eq!((outcome.is_late, outcome.faults()), (true, vec!["error load-length".to_owned()]));
    }

    #[test]
    fn on_a_generic_module_a_register_is_a_column() {
        let settings = Settings { module: Some(Module::Generic), ..sized("8x8") };
        assert_eq!(run_steps(&Max7219, &steps("[ +01 +80 ] [ +08 +02 ]"), &settings).lit().1, [(7, 0), (0, 6)]);
    }

    #[test]
    fn each_mistake_has_its_warning_and_a_converters_samples_are_no_digits() {
        assert_eq!(run(&Max7219, "[ +0B +07 ] [ +01 +30 ]").faults(), ["warning dark"]);
        assert_eq!(run(&Max7219, &format!("{SET_UP} [ +0F +01 ]")).faults(), ["warning all-on"]);
        assert_eq!(run(&Max7219, "[ +0B +03 ] [ +0C +01 ] [ +05 +30 ]").faults(), ["warning scan-limit"]);
        let ramp: String = (0..16).map(|step| format!("[ +{step:02X} +7B ] ")).collect();
        assert!(run(&Max7219, &ramp).points < 0.0);
    }
}
