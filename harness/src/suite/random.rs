//! Random scripts with random legal timing.

use lcdscope_decoder::display::TextCommand;
use lcdscope_decoder::timing::{Profile, Rule};
use lcdscope_decoder::{Error, ErrorKind, ProtocolId, Result, Time};
use proptest::collection::vec;
use proptest::prelude::*;

use crate::bench::Beginning;
use crate::script::{Setting, Step, Stimulus};

/// How far inside its limits each time stays.
const INSIDE: f64 = 0.1;
/// Further right, a placement would name an address that the LCD does not have.
const LAST_COLUMN: u8 = 39;

pub(super) fn scripts(protocol: ProtocolId, legal: &Legal) -> BoxedStrategy<Vec<Step>> {
    let timing = timing(legal).prop_map(Step::Timing).boxed();
    let (command, most) = match protocol {
        ProtocolId::SEG7_PULSE => (any::<[u8; 4]>().prop_map(Step::Segments).boxed(), 4),
        _ => (text_step(protocol), 24),
    };
    // A UART has one clock throughout, whereas the pulses of a busy sender vary.
    let step =
        if protocol.baud().is_some() { command } else { prop_oneof![12 => command, 1 => timing.clone()].boxed() };
    let steps = vec(step, 1..=most);
    (timing, steps).prop_map(|(first, rest)| [vec![first], rest].concat()).boxed()
}

fn text_step(protocol: ProtocolId) -> BoxedStrategy<Step> {
    let code = prop_oneof![10 => 0x20_u8..0x7F, 2 => 0_u8..8, 3 => prop::sample::select(&b"\n\r\t\x08"[..]), 1 => 0x08_u8..0x20];
    let command = prop_oneof![
        8 => (1_u8..=18, 1_u8..=2).prop_map(|(column, row)| TextCommand::GoTo { column, row }),
        1 => Just(TextCommand::Clear),
        3 => (0_u8..24, 0_u8..8).prop_map(|(number, slot)| TextCommand::BuiltInGlyph { number, slot }),
        2 => (0_u8..8, any::<[u8; 8]>()).prop_map(|(slot, rows)| TextCommand::UserGlyph { slot, rows }),
        2 => (any::<bool>(), 0_u8..5).prop_map(|(right, steps)| TextCommand::Shift { right, steps }),
        1 => any::<u8>().prop_map(move |level| match protocol {
            ProtocolId::STX_ARDUINO => TextCommand::Character(0x0E),
            _ => TextCommand::Contrast(level),
        }),
    ];
    prop_oneof![vec(code, 1..10).prop_map(Step::Print), command.prop_map(Step::Text)].boxed()
}

/// The timings that stay [`INSIDE`] the limits on a device, each as its least and its greatest value.
pub(super) struct Legal {
    /// The least share by which each pause is longer than needed.
    pub(super) margin: f64,
    pub(super) link: Link,
}

pub(super) enum Link {
    Baud([i64; 2]),
    /// Start, zero, one and low, in microseconds.
    Pulses([[i64; 2]; 4]),
}

impl Legal {
    pub(super) fn new(protocol: ProtocolId, limits: &Profile, resolution: Time) -> Result<Legal> {
        // A dongle moves each edge to its nearest sample, which matters most to the shortest pause, of 12 µs.
        let margin = INSIDE + (resolution.seconds() / 12e-6).min(1.0);
        if let Some(nominal) = protocol.baud() {
            // A serial port, whose step is a whole bit, has just the one rate.
            let reach = (1.0 - INSIDE - resolution.seconds() * nominal * 3.0).max(0.0);
            let limit = limits.limit_for(protocol, Rule::Baud);
            let [slow, fast] =
                [limit.min, limit.max].map(|percent| nominal * (1.0 + reach * percent.unwrap_or(0.0) / 100.0));
            let slow = slow.ceil() as i64;
            return Ok(Legal { margin, link: Link::Baud([slow, (fast as i64).max(slow)]) });
        }
        let micros = |rule: Rule| {
            let [given, usual] = [limits, &Profile::default()].map(|profile| profile.limit_for(protocol, rule));
            // The 7-segment manual gives no least start or low.
            let least = given.min.or(usual.min).unwrap_or(100e-6) * (1.0 + INSIDE) + resolution.seconds();
            let most = given.max.or(usual.max).unwrap_or(least) * (1.0 - INSIDE) - resolution.seconds();
            let (least, most) = ((least * 1e6 - 1e-6).ceil() as i64, (most * 1e6 + 1e-6) as i64);
            if least > most {
                let cause = format!("in steps of {resolution}, no {rule} stays 10 % inside its limits");
                return Err(Error::new(cause, "Raise the sample rate, or widen the limits.")
                    .of_kind(ErrorKind::Inconclusive));
            }
            Ok([least, most])
        };
        let pulses = [micros(Rule::StartLow)?, micros(Rule::ZeroHigh)?, micros(Rule::OneHigh)?, micros(Rule::Low)?];
        Ok(Legal { margin, link: Link::Pulses(pulses) })
    }

    /// Every way to put each value at one of its ends, with the shortest pauses. The quickest comes first.
    pub(super) fn corners(&self) -> Vec<Step> {
        let margin = margin_setting(self.margin, 0);
        match self.link {
            Link::Baud([slow, fast]) => {
                [fast, slow].map(|baud| Step::Timing(vec![Setting::Baud(baud as f64), margin])).into()
            }
            Link::Pulses(ends) => {
                let corner = |number: usize| std::array::from_fn(|part| Time::us(ends[part][number >> part & 1]));
                (0..1 << ends.len()).map(|number| Step::Timing(pulse_settings(corner(number), margin))).collect()
            }
        }
    }
}

fn margin_setting(least: f64, more_percent: i32) -> Setting {
    Setting::Margin((least * 100.0 + f64::from(more_percent)).ceil() / 100.0)
}

fn pulse_settings([start, zero, one, low]: [Time; 4], margin: Setting) -> Vec<Setting> {
    vec![Setting::Start(start), Setting::Zero(zero), Setting::One(one), Setting::Low(low), margin]
}

fn timing(&Legal { margin, ref link }: &Legal) -> BoxedStrategy<Vec<Setting>> {
    let margin = prop_oneof![Just(0), 0..40].prop_map(move |more| margin_setting(margin, more));
    match *link {
        Link::Baud([slow, fast]) => {
            let baud = within(slow, fast).prop_map(|baud| Setting::Baud(baud as f64));
            (baud, margin).prop_map(|(baud, margin)| vec![baud, margin]).boxed()
        }
        Link::Pulses(ends) => {
            let [start, zero, one, low] = ends.map(|[least, most]| within(least, most).prop_map(Time::us));
            let settings = |(start, zero, one, low, margin)| pulse_settings([start, zero, one, low], margin);
            (start, zero, one, low, margin).prop_map(settings).boxed()
        }
    }
}

/// Faults live at the ends of a range, and its lower part makes for short runs.
fn within(least: i64, most: i64) -> impl Strategy<Value = i64> {
    prop_oneof![3 => least..=most.min(3 * least), 2 => Just(least), 1 => Just(most), 1 => least..=most]
}

/// The steps without the commands and characters on which the original firmware's behaviour is undefined.
pub(crate) fn defined_only(protocol: ProtocolId, beginning: Beginning, steps: &[Step]) -> Vec<Step> {
    let Ok(mut stimulus @ Stimulus::Text(..)) = Stimulus::new(protocol) else { return steps.to_vec() };
    let mut is_defined = |step: &Step| {
        let mut after = stimulus.clone();
        let is_sent = after.apply(step).is_ok();
        after.wire().take();
        let is_defined = is_sent
            && matches!(&after, Stimulus::Text(_, sender) if sender.is_defined() && sender.column() <= LAST_COLUMN);
        if is_defined {
            stimulus = after;
        }
        is_defined
    };
    if beginning == Beginning::Cleared {
        is_defined(&Step::Text(TextCommand::GoTo { column: 1, row: 1 }));
    }
    let keep = |step: &Step| match step {
        Step::Print(codes) => {
            let codes: Vec<u8> =
                codes.iter().copied().filter(|&code| is_defined(&Step::Print(vec![code]))).collect();
            (!codes.is_empty()).then_some(Step::Print(codes))
        }
        _ => is_defined(step).then(|| step.clone()),
    };
    steps.iter().filter_map(keep).collect()
}
