//! The timing rules, and what breaking each does to the display.

use std::fmt;

use crate::base::format_si;
use crate::base::keyword::keywords;

keywords! {
    /// A kind of interval that has limits.
    Rule, "rule" {
        StartLow = "start-low", ZeroHigh = "zero-high", OneHigh = "one-high", Low = "low", Idle = "idle",
        Baud = "baud",
        EnableHigh = "enable-high", EnableCycle = "enable-cycle", AddressSetup = "address-setup",
        AddressHold = "address-hold", DataSetup = "data-setup", DataHold = "data-hold", Busy = "busy",
        SclHigh = "scl-high", SclLow = "scl-low", SdaSetup = "sda-setup", SdaHold = "sda-hold",
        StartHold = "start-hold", StartSetup = "start-setup", StopSetup = "stop-setup", BusFree = "bus-free",
        SckHigh = "sck-high", SckLow = "sck-low", MosiSetup = "mosi-setup", WriteLow = "write-low",
        Refresh = "refresh",
        SclPeriod = "scl-period",
        SckCycle = "sck-cycle", MosiHold = "mosi-hold", CdSetup = "cd-setup", CdHold = "cd-hold",
        CsSetup = "cs-setup", CsHold = "cs-hold", CsHigh = "cs-high", CsToClock = "cs-to-clock",
        WriteCycle = "write-cycle", WriteHigh = "write-high",
        ResetLow = "reset-low", ResetWait = "reset-wait", SleepWait = "sleep-wait", SleepToggle = "sleep-toggle",
        /// This and the next are spare, for rules that a [`RuleId`] names.
        Own0 = "own0", Own1 = "own1", Own2 = "own2", Own3 = "own3",
    }
}

keywords! {
    /// A judgement. A greater one is worse, and outweighs the others.
    Verdict, "verdict" {
        /// Inside the limits, by 10 % or more.
        Pass = "pass",
        /// Inside, by less than 10 % of the limit.
        Marginal = "marginal",
        /// The limit lies within the uncertainty, nothing was sent, or the signal had to be repaired.
        Inconclusive = "inconclusive",
        /// Outside, even after allowing for the resolution; or traffic that cannot have been taken as meant.
        Fail = "fail",
    }
}

impl Rule {
    /// `s`, or `%` of error for [`Rule::Baud`].
    pub fn unit(self) -> &'static str {
        if self == Rule::Baud { "%" } else { "s" }
    }

    /// A value of this rule with its unit: `8.9 ms`, `-4.1 %`.
    pub fn format(self, value: f64) -> String {
        if self == Rule::Baud { format!("{value:+.2} %") } else { format_si(value, "s") }
    }

    /// Whether the limit depends on the command before.
    pub fn has_varying_limit(self) -> bool {
        matches!(self, Rule::Idle | Rule::Busy)
    }

    /// Whether the rule is about an adapter's data wire.
    pub(crate) fn is_on_the_wire(self) -> bool {
        self <= Rule::Baud
    }

    /// Whether it is kept for another crate, whose [`RuleId`] names it.
    pub fn is_spare(self) -> bool {
        matches!(self, Rule::Own0 | Rule::Own1 | Rule::Own2 | Rule::Own3)
    }

    /// What is measured.
    pub fn meaning(self) -> &'static str {
        match self {
            Rule::StartLow => "the low that starts a frame",
            Rule::ZeroHigh => "the high pulse of a zero",
            Rule::OneHigh => "the high pulse of a one",
            Rule::Low => "the low after a bit",
            Rule::Idle => "the pause after a frame",
            Rule::Baud => "the sender's rate error",
            Rule::EnableHigh => "the E pulse",
            Rule::EnableCycle => "the time from one E pulse to the next",
            Rule::AddressSetup => "the time from RS or R/W to the rise of E",
            Rule::AddressHold => "the time from the fall of E to RS or R/W",
            Rule::DataSetup => "the time from the data to the latching edge",
            Rule::DataHold => "the time from the latching edge to the next data",
            Rule::Busy => "the wait after an instruction",
            Rule::SclHigh => "the high of SCL",
            Rule::SclLow => "the low of SCL",
            Rule::SdaSetup => "the time from SDA to the rise of SCL",
            Rule::SdaHold => "the time from the fall of SCL to SDA",
            Rule::StartHold => "the time from a start to the fall of SCL",
            Rule::StartSetup => "the time from the rise of SCL to a repeated start",
            Rule::StopSetup => "the time from the rise of SCL to a stop",
            Rule::BusFree => "the time from a stop to the next start",
            Rule::SckHigh => "the high of SCK",
            Rule::SckLow => "the low of SCK",
            Rule::MosiSetup => "the time from MOSI to the sampling edge",
            Rule::WriteLow => "the write pulse",
            Rule::Refresh => "the time until a digit is lit again",
            Rule::SclPeriod => "the time from one rise of SCL to the next",
            Rule::SckCycle => "the time from one clock to the next",
            Rule::MosiHold => "the time from the sampling edge to the next bit on MOSI",
            Rule::CdSetup => "the time from D/C to the last clock of a byte",
            Rule::CdHold => "the time from the last clock of a byte to D/C",
            Rule::CsSetup => "the time from chip select to the first clock",
            Rule::CsHold => "the time from the last clock to the end of chip select",
            Rule::CsHigh => "the high of chip select",
            Rule::CsToClock => "the time from the end of chip select to the next clock",
            Rule::WriteCycle => "the time from one write pulse to the next",
            Rule::WriteHigh => "the high between write pulses",
            Rule::ResetLow => "the reset pulse",
            Rule::ResetWait => "the wait after a reset",
            Rule::SleepWait => "the wait after sleep in or sleep out",
            Rule::SleepToggle => "the time between sleep in and sleep out",
            Rule::Own0 | Rule::Own1 | Rule::Own2 | Rule::Own3 => "the interval",
        }
    }

    /// What a value that is too small, or else too great, does.
    fn effect(self, too_small: bool) -> &'static str {
        match (self, too_small) {
            (Rule::StartLow, true) => "the adapter may miss the start and misread the frame",
            (Rule::ZeroHigh | Rule::Low, true) => "the adapter may miss a bit, and garble or drop the frame",
            (Rule::ZeroHigh, false) => {
                "if it is a zero the adapter may read a one, and if it is a one it reads a zero"
            }
            (Rule::OneHigh, true) => "the adapter may read it as a zero and show a wrong character",
            (Rule::StartLow | Rule::OneHigh | Rule::Low, false) => "the adapter may time out and drop the frame",
            (Rule::Baud, _) => "the receiver may misread the last bits of a byte",
            (Rule::Idle | Rule::Busy, _) => "what follows may be lost",
            (Rule::EnableHigh | Rule::EnableCycle, _) => {
                "the controller may miss the strobe, and garble all that follows"
            }
            (Rule::AddressSetup | Rule::AddressHold, _) => {
                "the controller may mistake data for an instruction, or the reverse"
            }
            (Rule::StartHold | Rule::StartSetup | Rule::StopSetup | Rule::BusFree, _) => {
                "the device may miss the start or stop, and with it the transfer"
            }
            (Rule::Refresh, _) => "the digits flicker",
            (Rule::SclPeriod | Rule::SckCycle | Rule::WriteCycle, true) => {
                "the clock is faster than the device is rated for, and it may miss bits"
            }
            (Rule::CdSetup | Rule::CdHold, _) => "the controller may mistake data for a command, or the reverse",
            (Rule::CsSetup | Rule::CsHold | Rule::CsHigh | Rule::CsToClock, _) => {
                "the device may miss the first or the last bit of a transfer"
            }
            (Rule::ResetLow, _) => "the controller may not reset",
            (Rule::ResetWait | Rule::SleepWait | Rule::SleepToggle, _) => {
                "the controller may ignore the next command"
            }
            _ => "the device may take a wrong bit, and show wrong data",
        }
    }
}

/// A rule with the words that reports print for it. Another crate makes one from a spare [`Rule`], and gives it to
/// [`Profile::with_defaults`](super::Profile::with_defaults).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct RuleId {
    /// The rule that stands for it in measurements.
    pub rule: Rule,
    /// Its key in a limit profile, and its name in reports.
    pub name: &'static str,
    /// What is measured, such as `the latch pulse`.
    pub meaning: &'static str,
    /// Absent for a built-in rule, whose effect depends on the limit that is broken.
    effect: Option<&'static str>,
}

impl RuleId {
    /// Names a spare rule, such as [`Rule::Own0`], in lower-case letters, digits and hyphens. `effect` is what
    /// breaking it does, such as `the row may stay dark`.
    pub const fn new(rule: Rule, name: &'static str, meaning: &'static str, effect: &'static str) -> RuleId {
        RuleId { rule, name, meaning, effect: Some(effect) }
    }

    /// The id of any rule, where the spare ones have the ids `own`.
    pub fn of(rule: Rule, own: &[RuleId]) -> RuleId {
        let built_in = || RuleId { rule, name: rule.name(), meaning: rule.meaning(), effect: None };
        own.iter().copied().find(|id| id.rule == rule).unwrap_or_else(built_in)
    }

    /// What a value that is too small, or else too great, does.
    pub(crate) fn effect(self, too_small: bool) -> &'static str {
        self.effect.unwrap_or(self.rule.effect(too_small))
    }
}

impl fmt::Display for RuleId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name)
    }
}
