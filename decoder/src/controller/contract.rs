//! What a controller provides, and what it is given.

use std::fmt;
use std::panic::RefUnwindSafe;

use crate::base::{
    Evidence, Finding, Note, Notice, Output, ProtocolId, Result, Role, RoleId, Rule, RuleId, Screen, Settings,
    Span, Time,
};
use crate::transport::{Access, Step, Transport};

/// All that is known of a display controller. The [module's page](super) has an example.
#[allow(unused_variables)]
pub trait Controller: Sync + RefUnwindSafe {
    /// The transports that it comes with. Several may share a name.
    fn protocols(&self) -> &'static [Pairing];

    /// How much a sample of traffic looks like this controller's.
    fn recognise(&self, traffic: &Traffic<'_>) -> Evidence;

    /// A model in the state that the capture begins with. A size that the chip cannot drive is an error.
    fn start(&self, traffic: &Traffic<'_>) -> Result<Started>;

    /// Whether later traffic could still change the chip or the size that the sample suggests. A longer sample is
    /// then read.
    fn needs_longer_sample(&self, traffic: &Traffic<'_>) -> bool {
        false
    }

    /// How usual a byte is as a command or as `data`: the binary logarithm of how much more often it comes than a
    /// random byte would. It tells the order of a parallel bus's lines on channels that have no names.
    fn usualness(&self, data: bool, byte: u8) -> f64 {
        0.0
    }

    /// Where it sits on the way from the firmware to the glass.
    fn position(&self) -> Position {
        Position::Display
    }

    /// Its pins that are no part of a link. Each reaches the model as a [`Notice`] where it is captured.
    fn side_pins(&self) -> &'static [Role] {
        &[Role::Rst, Role::Vcc]
    }

    /// The names of the spare roles that it uses.
    fn roles(&self) -> &'static [RoleId] {
        &[]
    }

    /// Its own tables of limits, in the form of a profile, with the spare rules that they name. A user's profile that
    /// is read with [`Profile::load_with`](crate::timing::Profile::load_with) comes before them.
    fn limits(&self) -> Option<(&'static str, &'static [RuleId])> {
        None
    }

    /// For an adapter: the protocols of the display that it drives. The two are one display, judged at the wire.
    fn drives(&self) -> &'static [Pairing] {
        &[]
    }
}

/// Where a controller sits. Of several in one capture, the one that comes first here is display 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Position {
    /// It drives a display's own controller or pins.
    Adapter,
    /// It drives the glass.
    Display,
    /// There is only a link, with no display.
    Link,
}

/// A controller on one of its transports.
#[derive(Clone, Copy)]
pub struct Pairing {
    pub(crate) id: ProtocolId,
    pub(crate) transport: &'static dyn Transport,
    pub(crate) table: Option<&'static str>,
}

impl Pairing {
    /// `name` is what users call the protocol, such as `ssd1306-i2c`.
    pub const fn new(name: &'static str, transport: &'static dyn Transport) -> Pairing {
        Pairing { id: ProtocolId::new(name), transport, table: None }
    }

    /// Names the table of the limit profile that holds its limits.
    pub const fn limited_by(self, table: &'static str) -> Pairing {
        Pairing { table: Some(table), ..self }
    }

    /// The spare roles that its link and its `controller` name.
    pub(crate) fn roles(&self, controller: &dyn Controller) -> Vec<RoleId> {
        [self.transport.link().link_type().roles(), controller.roles()].concat()
    }

    /// Its name.
    pub fn id(&self) -> ProtocolId {
        self.id
    }

    /// Its transport.
    pub fn transport(&self) -> &'static dyn Transport {
        self.transport
    }
}

impl fmt::Debug for Pairing {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} on {:?}", self.id, self.transport.link())
    }
}

/// A sample of what a controller is sent.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Traffic<'a> {
    /// The protocol that it is read as.
    pub protocol: ProtocolId,
    /// The accesses and notices.
    pub steps: &'a [Step],
    /// What the user states, and what the link has shown.
    pub settings: &'a Settings,
    /// How uncertain a measured time is.
    pub resolution: Time,
    /// Plain text is meant for a display: an adapter was asked for, or the screen of a lone wire.
    pub is_display_expected: bool,
    /// No other channel moves, or the user has chosen this one.
    pub is_alone: bool,
}

impl<'a> Traffic<'a> {
    /// Traffic with exact times, as in a test.
    pub fn new(protocol: ProtocolId, steps: &'a [Step], settings: &'a Settings) -> Traffic<'a> {
        Traffic { protocol, steps, settings, resolution: Time::ZERO, is_display_expected: false, is_alone: true }
    }

    /// The accesses, without the notices.
    pub fn accesses(&self) -> impl Iterator<Item = Access> + Clone + use<'a> {
        self.steps.iter().filter_map(|step| if let Step::Access(access) = step { Some(*access) } else { None })
    }
}

/// A controller at work on one capture.
#[allow(unused_variables)]
pub trait Model: Send {
    /// Takes the next write or read.
    fn access(&mut self, access: Access, out: &mut dyn Output);

    /// Takes something that carries no value, such as a reset pulse.
    fn notice(&mut self, span: Span, notice: Notice, out: &mut dyn Output) {}

    /// The capture ends.
    fn finish(&mut self, end: Time, out: &mut dyn Output) {}

    /// What the display shows.
    fn screen(&self) -> Screen;

    /// Takes some steps in turn.
    fn replay(&mut self, steps: &[Step], out: &mut dyn Output) {
        for &step in steps {
            match step {
                Step::Access(access) => self.access(access, out),
                Step::Notice(span, notice) => self.notice(span, notice, out),
            }
        }
    }
}

/// A model before its first access, with what was found out to set it up.
#[derive(Default)]
#[non_exhaustive]
pub struct Started {
    /// A bare link has none.
    pub(crate) model: Option<Box<dyn Model>>,
    /// Its settings in a word or two, such as `128x64`.
    pub settings: Vec<String>,
    /// What was assumed.
    pub notes: Vec<Note>,
    /// The least times of some rules, for a controller that has no table in the limit profile.
    pub minima: Vec<(Rule, Time)>,
    /// Tables of the limit profile that come before the pairing's own.
    pub tables: Vec<&'static str>,
    /// The rule whose limit depends on the command before, if there is one.
    pub varying: Option<Rule>,
    /// The display was set up before the capture began.
    pub(crate) is_late: bool,
    /// What is wrong with all of the traffic.
    pub diagnosis: Option<Finding>,
    /// A model that takes the accesses as the sender meant them, where a wiring fault explains the traffic.
    pub meant: Option<Box<dyn Model>>,
    /// What to add where a rule is broken.
    pub caveats: Vec<(Rule, Note)>,
}

impl Started {
    /// A model with nothing to say about it.
    pub fn new(model: impl Model + 'static) -> Started {
        Started { model: Some(Box::new(model)), ..Started::default() }
    }

    /// Marks the display as set up before the capture began, and says what is assumed instead.
    pub fn late_if(mut self, is_late: bool, assumption: &str) -> Started {
        self.notes.extend(is_late.then(|| Note::new(assumption)));
        Started { is_late, ..self }
    }

    /// The model, to feed by hand.
    pub fn into_model(self) -> Option<Box<dyn Model>> {
        self.model
    }
}

impl fmt::Debug for Started {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Started")
            .field("settings", &self.settings)
            .field("notes", &self.notes)
            .finish_non_exhaustive()
    }
}
