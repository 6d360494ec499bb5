//! The `idle` rule: an adapter is deaf while it works.

use crate::base::{Output, Profile, ProtocolId, Rule, Span, Time, Work};

/// Watches the pauses between an adapter's frames, and tells what each short one costs.
#[derive(Clone, Debug)]
pub(crate) struct IdleWatch {
    protocol: ProtocolId,
    profile: Profile,
    /// Looked up once each, since there is a pause per frame.
    needs: Vec<(Work, Option<Time>)>,
    /// The end of the last frame, its work, and how long that takes.
    busy: Option<(Time, Work, Time)>,
    loss: Option<Loss>,
}

/// Frames that came while the adapter was busy, for one cause.
#[derive(Clone, Copy, Debug)]
struct Loss {
    cause: Work,
    need: Time,
    deaf_until: Time,
    span: Span,
    /// The shortest of the pauses.
    worst: Span,
    /// How often the cause came again without its pause.
    repeats: u64,
    frames: u64,
    only_characters: bool,
}

impl IdleWatch {
    pub(crate) fn new(protocol: ProtocolId, profile: &Profile) -> IdleWatch {
        IdleWatch { protocol, profile: profile.clone(), needs: Vec::new(), busy: None, loss: None }
    }

    /// The `idle` rule, if any pause is known to be needed.
    pub(crate) fn rule(&self) -> Option<Rule> {
        let is_known = |work: &Work| self.profile.idle_for(self.protocol, *work).is_some();
        [Work::Character, Work::Scroll, Work::Clear, Work::Other].iter().any(is_known).then_some(Rule::Idle)
    }

    /// To be called before a frame's command is reported.
    pub(crate) fn frame_comes(&mut self, frame: Span, is_character: bool, out: &mut dyn Output) {
        let short = self.busy.take().and_then(|(end, cause, need)| {
            let worst = Some(Span::new(end, frame.start)).filter(|&pause| out.pause(Rule::Idle, pause, need))?;
            let span = Span::new(end, frame.end);
            Some(Loss {
                cause,
                need,
                deaf_until: end + need,
                span,
                worst,
                repeats: 0,
                frames: 0,
                only_characters: true,
            })
        });
        match (&mut self.loss, short) {
            (Some(loss), _) if frame.start < loss.deaf_until => {}
            (Some(loss), Some(short)) if short.cause == loss.cause => {
                (loss.deaf_until, loss.repeats) = (short.deaf_until, loss.repeats + 1);
                if short.worst.length() < loss.worst.length() {
                    loss.worst = short.worst;
                }
            }
            _ => {
                self.finish(out);
                self.loss = short;
            }
        }
        if let Some(loss) = &mut self.loss {
            (loss.frames, loss.span.end) = (loss.frames + 1, frame.end);
            loss.only_characters &= is_character;
        }
    }

    pub(crate) fn frame_causes(&mut self, end: Time, work: Work) {
        let need = self.needs.iter().find(|entry| entry.0 == work).map(|entry| entry.1).unwrap_or_else(|| {
            let need = self.profile.idle_for(self.protocol, work).filter(|&need| need > Time::ZERO);
            self.needs.push((work, need));
            need
        });
        self.busy = need.map(|need| (end, work, need));
    }

    pub(crate) fn finish(&mut self, out: &mut dyn Output) {
        let Some(loss) = self.loss.take() else { return };
        let (cause, frames) = (loss.cause.noun(), loss.frames);
        let noun = if loss.only_characters { "character" } else { "frame" };
        let (what, which) = match (loss.repeats, frames) {
            (0, 1) => (format!("the {noun} after this {cause} is lost"), "it"),
            (0, _) => (format!("the {frames} {noun}s after this {cause} are lost"), "it"),
            _ => (format!("{frames} {noun}s each come too soon after a {cause}, and many are lost"), "each"),
        };
        let effect =
            format!("{what}; wait {} after {which}, not {}", loss.need, loss.worst.length().max(Time::ZERO));
        out.explain_pause(Rule::Idle, loss.worst, loss.need, loss.span, effect);
    }
}
