//! Carries a script's commands out on an adapter's sender.

use lcdscope_decoder::display::{Screen, TextCommand};
use lcdscope_decoder::{Error, ProtocolId, Result, Time};

use super::{Setting, Step};
use crate::sender::{SegmentSender, TextSender, Timing, Wire};

/// Keeps a mistyped script from filling the memory.
pub(super) const MOST_EDGES: usize = 20_000_000;
pub(super) const LONGEST: Time = Time::ms(86_400_000);

#[derive(Clone, Debug)]
pub(crate) enum Stimulus {
    Text(ProtocolId, Box<TextSender>),
    Digits(Box<SegmentSender>),
}

pub(super) fn not_for(protocol: ProtocolId, step: &Step) -> Error {
    let line = step.to_string();
    let cause = match step {
        Step::Protocol(other) => format!("the script is for {other}, not {protocol}"),
        _ => format!("{protocol} has no command {}", line.split(' ').next().unwrap_or("")),
    };
    Error::new(cause, "Choose the script's own protocol, or give it a `protocol` line.")
        .with_hint(lcdscope_decoder::Setting::Protocol.to("NAME"))
}

pub(super) fn too_long() -> Error {
    Error::new(format!("the script makes over {MOST_EDGES} edges, or lasts over a day"), "Split it up.")
}

impl Stimulus {
    pub(crate) fn new(protocol: ProtocolId) -> Result<Stimulus> {
        Ok(match protocol {
            ProtocolId::SEG7_PULSE => Stimulus::Digits(Box::default()),
            _ => Stimulus::Text(protocol, Box::new(TextSender::for_protocol(protocol)?)),
        })
    }

    pub(crate) fn protocol(&self) -> ProtocolId {
        if let Stimulus::Text(protocol, _) = self { *protocol } else { ProtocolId::SEG7_PULSE }
    }

    pub(crate) fn wire(&mut self) -> &mut Wire {
        match self {
            Stimulus::Text(_, sender) => sender.wire(),
            Stimulus::Digits(sender) => sender.wire(),
        }
    }

    /// What the reference model shows.
    pub(crate) fn screen(&self) -> Screen {
        match self {
            Stimulus::Text(_, sender) => Screen::Text(sender.screen()),
            Stimulus::Digits(sender) => Screen::Segments(sender.screen()),
        }
    }

    /// An `expect` is not a stimulus, and is left to the caller.
    pub(crate) fn apply(&mut self, step: &Step) -> Result<()> {
        let protocol = self.protocol();
        let wire = self.wire();
        if wire.toggles() > MOST_EDGES || wire.length() > LONGEST {
            return Err(too_long());
        }
        match step {
            Step::Protocol(named) if *named == protocol => {}
            Step::Expect(_) => {}
            Step::Wait(time) => _ = wire.wait(*time),
            Step::Gap(time) => _ = wire.gap(*time),
            Step::Low(time) => _ = wire.low(*time),
            Step::Timing(settings) => {
                settings.iter().for_each(|&setting| adjust(&mut wire.timing, protocol, setting))
            }
            _ => match self {
                Stimulus::Text(_, sender) => _ = send_text(sender, protocol, step)?,
                Stimulus::Digits(sender) => _ = send_digits(sender, step)?,
            },
        }
        Ok(())
    }
}

fn adjust(timing: &mut Timing, protocol: ProtocolId, setting: Setting) {
    match setting {
        Setting::Default => *timing = Timing { limits: timing.limits.clone(), ..Timing::for_protocol(protocol) },
        Setting::Start(time) => timing.start = time,
        Setting::Zero(time) => timing.zero.0 = time,
        Setting::One(time) => timing.one.0 = time,
        Setting::Low(time) => (timing.zero.1, timing.one.1) = (time, time),
        Setting::Baud(baud) => timing.baud = baud,
        Setting::Margin(share) => timing.margin = share,
        Setting::Idle(time) => timing.idle = time,
    }
}

fn send_text<'a>(sender: &'a mut TextSender, protocol: ProtocolId, step: &Step) -> Result<&'a mut TextSender> {
    match step {
        Step::Init => sender.init(),
        Step::Text(command) => sender.command(*command),
        Step::Print(codes) => codes.iter().copied().try_fold(sender, TextSender::character),
        Step::Printf(format, arguments) => sender.printf(format, arguments),
        Step::Decimals(decimals) => Ok(sender.set_decimals(*decimals)),
        Step::Raw { value, bits: None } => sender.raw(*value),
        Step::Raw { value, bits: Some(bits) } => sender.raw_bits(*value, *bits),
        Step::Autoplace(on) => Ok(sender.set_autoplace(*on)),
        _ => Err(not_for(protocol, step)),
    }
}

fn send_digits<'a>(sender: &'a mut SegmentSender, step: &Step) -> Result<&'a mut SegmentSender> {
    match step {
        Step::Init | Step::Text(TextCommand::Clear) => Ok(sender.patterns([0; 4])),
        Step::Segments(patterns) => Ok(sender.patterns(*patterns)),
        Step::Show(text) => sender.print(text),
        // Each frame replaces all digits, so a line end has nothing to do.
        Step::Print(codes) if codes == b"\r\n" => Ok(sender),
        Step::Print(codes) => sender.print(&String::from_utf8_lossy(codes)),
        Step::Number { value, places } => sender.decimal(*value, *places),
        Step::Digits { value, position } => sender.two_digits(*value, *position),
        Step::Hex(value) => Ok(sender.hex(*value)),
        Step::Raw { value, bits } => Ok(sender.raw_bits(*value, bits.unwrap_or(32))),
        _ => Err(not_for(ProtocolId::SEG7_PULSE, step)),
    }
}
