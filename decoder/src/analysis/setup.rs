//! How a capture is being decoded, in the user's terms.

use crate::base::{Note, ProtocolId, Role};
use crate::capture::Header;
use crate::controller::Position;
use crate::detect::{Choice, Confidence};
use crate::link::LinkKind;
use crate::options::Options;
use crate::released::Protocol;

/// How a capture is being decoded.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Setup {
    /// The protocol, or [`Protocol::Other`] if it is not one of the first release.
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
    /// Other protocols that detection found, each with a list of its channels.
    pub others: Vec<(Protocol, String)>,
    /// The ids of those, in the same order.
    pub other_ids: Vec<ProtocolId>,
    /// The display was set up before the capture began.
    pub(crate) mid_traffic: bool,
}

impl Setup {
    pub(super) fn new(choice: &Choice, header: &Header, options: &Options) -> Setup {
        let (fit, id) = (&choice.fit, choice.pairing.id);
        let name = |&(role, channel): &(Role, u32)| (role, header.channels[channel as usize].name.clone());
        let mut pins: Vec<_> = fit.wiring.pins.iter().map(name).collect();
        // Segment e shares its role with the LCD's enable pin, which would put it before a.
        let order = if fit.kind == LinkKind::Multiplex { &Role::SEGMENTS[..] } else { &[] };
        pins.sort_by_key(|pin| (order.iter().position(|role| *role == pin.0).unwrap_or(order.len()), pin.0));
        let remarks: Vec<Note> = (header.notes.iter().map(Note::new))
            .chain(fit.notes.iter().chain(&choice.started.notes).chain(&choice.notes).cloned())
            .collect();
        Setup {
            protocol: id.into(),
            protocol_id: id,
            position: choice.position,
            detected: options.named_protocol().is_none(),
            confidence: choice.confidence.clone(),
            pins,
            settings: [&fit.settings[..], &choice.opened.settings, &choice.started.settings].concat(),
            notes: remarks.iter().map(|note| note.text.clone()).collect(),
            remarks,
            others: choice.others.iter().map(|(id, channels)| ((*id).into(), channels.clone())).collect(),
            other_ids: choice.others.iter().map(|other| other.0).collect(),
            mid_traffic: choice.started.is_late,
        }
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
        Setup { others: Vec::new(), other_ids: Vec::new(), ..self.clone() }
    }
}
