//! Transports turn a link's frames into accesses. A transport knows no controller.

mod address_pair;
mod addressee;
mod bare_i2c;
mod control_byte;
mod direct;
mod hc595;
mod latched;
mod lcd_pins;
mod mcp230xx;
mod ninth_bit;
mod pcf8574;
#[cfg(test)]
mod testing;
mod two_wire;

use std::ops::RangeInclusive;
use std::panic::RefUnwindSafe;

pub use address_pair::AddressPair;
pub(crate) use bare_i2c::BareI2c;
pub use control_byte::ControlByte;
pub use direct::Direct;
use dyn_clone::DynClone;
pub(crate) use hc595::Hc595;
pub use latched::Latched;
pub(crate) use mcp230xx::Mcp230xx;
pub use ninth_bit::NinthBit;
pub(crate) use pcf8574::Pcf8574;
pub use two_wire::TwoWireBytes;

use crate::base::{Evidence, Finding, Frame, I2cSpeed, Note, Notice, Output, Rule, Settings, Span, Time};
use crate::link::LinkKind;

/// One write to a controller, or one read from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Access {
    /// When.
    pub span: Span,
    /// What was written or read.
    pub value: u32,
    /// How many bits the value has: 8, unless the bus is narrower or its frames are longer.
    pub bits: u8,
    /// It is data, and not a command. Where the bus does not tell them apart, everything is data.
    pub data: bool,
    /// The controller was read.
    pub read: bool,
    /// Which controller or digit it is for, in a module that has several.
    pub unit: u8,
    /// On a bus that carries a byte each way at once, the byte that came back.
    pub reply: Option<u8>,
}

impl Access {
    /// A byte that is written, as data or else as a command.
    pub fn write(span: Span, data: bool, byte: u8) -> Access {
        Access { span, value: byte.into(), bits: 8, data, read: false, unit: 0, reply: None }
    }

    /// The low eight bits of the value.
    pub fn byte(self) -> u8 {
        self.value as u8
    }
}

/// What a transport hands to a controller.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// A write or a read.
    Access(Access),
    /// Something that carries no value.
    Notice(Span, Notice),
}

/// Takes what a [`Port`] makes of its frames.
pub trait Receiver {
    /// A write or a read.
    fn access(&mut self, access: Access);

    /// Something that carries no value.
    fn notice(&mut self, span: Span, notice: Notice);

    /// Where the port's own findings and intervals go.
    fn output(&mut self) -> &mut dyn Output;
}

/// Keeps the steps, and sends the rest to an output.
impl<O: Output> Receiver for (Vec<Step>, O) {
    fn access(&mut self, access: Access) {
        self.0.push(Step::Access(access));
    }

    fn notice(&mut self, span: Span, notice: Notice) {
        self.0.push(Step::Notice(span, notice));
    }

    fn output(&mut self) -> &mut dyn Output {
        &mut self.1
    }
}

/// A way of carrying accesses over a link, such as a D/C pin, a control byte or a port expander.
pub trait Transport: Sync + RefUnwindSafe {
    /// The link that it rides on.
    fn link(&self) -> LinkKind;

    /// Each way in which it could carry a sample of `frames`, such as one for each I2C address. There is at least one,
    /// for when the user names the protocol.
    fn open(&self, frames: &[(Span, Frame)], settings: &Settings) -> Vec<Opened>;
}

/// A transport at work on one capture. Any type that is `Clone` and `Send` can be one.
#[allow(unused_variables)]
pub trait Port: DynClone + Send {
    /// Takes the link's next frame.
    fn frame(&mut self, span: Span, frame: Frame, to: &mut dyn Receiver);

    /// Takes a notice of the link. It is passed on unless this is overridden.
    fn notice(&mut self, span: Span, notice: Notice, to: &mut dyn Receiver) {
        to.notice(span, notice);
    }

    /// The capture ends.
    fn finish(&mut self, end: Time, to: &mut dyn Receiver) {}
}

dyn_clone::clone_trait_object!(Port);

/// One way in which a transport could carry the traffic.
#[derive(Clone)]
#[non_exhaustive]
pub struct Opened {
    /// The port, before its first frame.
    pub port: Box<dyn Port>,
    /// What the frames alone say for it or against it.
    pub evidence: Evidence,
    /// Its settings in a word or two, such as `address 3C`.
    pub settings: Vec<String>,
    /// On I2C, the display's addresses. Only transfers to these are held against the controller's limits.
    pub addresses: Option<RangeInclusive<u8>>,
    /// On I2C, the fastest class that the device is rated for, where that is known.
    pub rating: Option<I2cSpeed>,
    /// What is wrong with all of the traffic.
    pub diagnosis: Option<Finding>,
    /// The port that the sender had in mind, where that is another.
    pub meant: Option<Box<dyn Port>>,
    /// What to add where a rule is broken.
    pub caveats: Vec<(Rule, Note)>,
}

impl Opened {
    /// A port with no evidence either way, and no settings.
    pub fn new(port: impl Port + 'static) -> Opened {
        let (evidence, settings, caveats) = Default::default();
        Opened {
            port: Box::new(port),
            evidence,
            settings,
            addresses: None,
            rating: None,
            diagnosis: None,
            meant: None,
            caveats,
        }
    }
}

impl std::fmt::Debug for Opened {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Opened")
            .field("evidence", &self.evidence)
            .field("settings", &self.settings)
            .finish_non_exhaustive()
    }
}
