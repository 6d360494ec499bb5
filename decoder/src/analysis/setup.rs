//! How a capture is being decoded, in the user's terms.

use crate::base::error::excerpt;
use crate::base::{Error, ErrorKind, Note, ProtocolId, Role, RoleId, Setting, format_si};
use crate::capture::Header;
use crate::controller::{Position, Started};
use crate::detect::{Choice, Confidence, Reading, with_notes};
use crate::options::Options;
#[allow(deprecated)]
use crate::released::Protocol;

/// How a capture is being decoded.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
#[allow(deprecated)]
pub struct Setup {
    /// The protocol, or [`Protocol::Other`] if it is not one of the first release.
    #[deprecated = "use `protocol_id`"]
    pub protocol: Protocol,
    /// The protocol.
    pub protocol_id: ProtocolId,
    /// Whether it is an adapter's, a display's, or a bare link.
    pub position: Position,
    /// Whether it was detected rather than given.
    pub detected: bool,
    /// How sure detection is. Absent where the protocol was given.
    pub confidence: Option<Confidence>,
    /// The name of each pin's channel.
    pub pins: Vec<(Role, String)>,
    /// Settings in a word or two, such as `9600 baud`.
    pub settings: Vec<String>,
    /// What was assumed or mended.
    pub notes: Vec<String>,
    /// The same notes, each with the setting that would settle it.
    pub remarks: Vec<Note>,
    /// Other protocols that detection found, each with a list of its channels. Only the first display has them, and
    /// the further displays come first.
    pub others: Vec<(Protocol, String)>,
    /// The ids of those, in the same order.
    pub other_ids: Vec<ProtocolId>,
    /// How many of those are further displays, which are decoded too.
    pub further_displays: usize,
    /// The names of the spare roles.
    roles: Vec<RoleId>,
    /// The display was set up before the capture began.
    pub(crate) mid_traffic: bool,
}

impl Setup {
    #[allow(deprecated)]
    pub(super) fn new(choice: &Choice, started: &Started, header: &Header, options: &Options) -> Setup {
        let (candidate, tuned, id) = (&choice.candidate, &choice.candidate.link.tuned, choice.candidate.pairing.id);
        let name = |(role, channel): (Role, u32)| (role, header.channels[channel as usize].name.clone());
        let mut pins: Vec<_> = candidate.wiring().pins.into_iter().map(name).collect();
        // Segment e shares its role with the LCD's enable pin, which would put it before a.
        let has_segments = pins.iter().any(|pin| pin.0 == Role::SEGMENTS[0]);
        let order = if has_segments { &Role::SEGMENTS[..] } else { &[] };
        pins.sort_by_key(|pin| (order.iter().position(|role| *role == pin.0).unwrap_or(order.len()), pin.0));
        let remarks: Vec<Note> = (header.notes.iter().map(Note::new))
            .chain(tuned.notes.iter().chain(&started.notes).chain(&choice.notes).cloned())
            .collect();
        Setup {
            protocol: id.into(),
            protocol_id: id,
            position: candidate.controller.position(),
            detected: options.named_protocol().is_none(),
            confidence: choice.confidence.clone(),
            pins,
            settings: [&tuned.settings[..], &candidate.opened.settings, &started.settings].concat(),
            notes: remarks.iter().map(|note| note.text.clone()).collect(),
            remarks,
            others: Vec::new(),
            other_ids: Vec::new(),
            further_displays: 0,
            roles: candidate.pairing.roles(candidate.controller),
            mid_traffic: started.is_late,
        }
    }

    pub(super) fn add_others(&mut self, reading: &Reading, header: &Header) {
        (self.other_ids, self.others) =
            reading.others.iter().map(|(id, list)| (*id, ((*id).into(), list.clone()))).unzip();
        self.set_further_displays(&reading.choices[1..], header);
    }

    pub(super) fn set_further_displays(&mut self, further: &[Choice], header: &Header) {
        let (old, all) = (..self.further_displays, || further.iter().map(|choice| &choice.candidate));
        self.other_ids.splice(old, all().map(|it| it.pairing.id));
        self.others.splice(old, all().map(|it| (it.pairing.id.into(), it.place(header))));
        self.further_displays = further.len();
    }

    /// What users call one of its pins. For a spare role, that is the name that its link or controller gives it.
    pub fn role_name(&self, role: Role) -> &'static str {
        RoleId::name_of(role, &self.roles)
    }

    /// Such as `scl="D0" sda="D1"`.
    pub(super) fn pin_list(&self) -> String {
        let pin = |(role, name): &(Role, String)| format!("{}={}", self.role_name(*role), excerpt(name));
        self.pins.iter().map(pin).collect::<Vec<_>>().join(" ")
    }

    /// For a capture in which it finds no frame.
    pub(super) fn no_traffic(&self, header: &Header) -> Error {
        let too_short =
            |rate: f64| format!("at {} shorter pulses than a sample may not show", format_si(rate, "Hz"));
        let notes = self.remarks.iter().cloned().chain(header.samplerate.map(too_short).map(Note::new));
        let cause = format!("there is no {} traffic on {}", self.protocol_id, self.pin_list());
        let error = with_notes(Error::new(cause, "Name another protocol, or other pins."), notes);
        error.of_kind(ErrorKind::NoTraffic).with_hint(Setting::Pin.to("ROLE=CHANNEL"))
    }

    /// Notes each pin that the user spoke of and the protocol does not have.
    pub(super) fn note_unused_pins(&mut self, options: &Options) {
        let named = options.pins.iter().map(|pin| pin.0).chain(options.inverted.iter().copied());
        for role in named.filter(|role| !self.pins.iter().any(|pin| pin.0 == *role)) {
            let text =
                format!("what was said about the pin {role} is not used, since {} has none here", self.protocol_id);
            self.remarks.push(Note::new(&text));
            self.notes.push(text);
        }
    }

    /// The same without the other protocols in the capture.
    pub(crate) fn alone(&self) -> Setup {
        Setup { others: Vec::new(), other_ids: Vec::new(), further_displays: 0, ..self.clone() }
    }
}
