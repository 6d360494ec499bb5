//! A whole module: one controller or two, and a backlight.

use super::bus::Chip;
use super::rewiring::Rewiring;
use crate::base::{Command, Finding, Notice, Output, Rule, Screen, Span, Time};
use crate::controller::Model;
use crate::transport::Access;

#[derive(Clone, Debug)]
pub(super) struct Module {
    chips: Vec<Chip>,
    backlight: Option<bool>,
    rewiring: Rewiring,
    /// One cause explains all of the garbage, so what follows from it is not reported.
    is_diagnosed: bool,
}

impl Module {
    pub(super) fn new(chips: Vec<Chip>, rewiring: Rewiring, is_diagnosed: bool) -> Module {
        Module { chips, backlight: None, rewiring, is_diagnosed }
    }

    pub(super) fn is_late(&self) -> bool {
        self.chips[0].is_late()
    }
}

impl Model for Module {
    fn access(&mut self, access: Access, out: &mut dyn Output) {
        let index = usize::from(access.unit);
        let Some(chip) = self.chips.get_mut(index) else {
            let message = "a second enable pin is strobed, but a module of this size has one controller";
            return out.finding(
                access.span,
                Finding::warning("unseen-text", message).with_hint(crate::base::Setting::Size.to("40x4")),
            );
        };
        let (strobe, is_diagnosed) = (self.rewiring.of(access), self.is_diagnosed);
        let Some(byte) = chip.assemble(strobe, &mut Filter { out, is_diagnosed }) else { return };
        if !byte.read || byte.data {
            out.screen_changes(byte.span.end, &|| self.screen());
        }
        self.chips[index].carry_out(byte, &mut Filter { out, is_diagnosed });
    }

    fn notice(&mut self, span: Span, notice: Notice, out: &mut dyn Output) {
        match notice {
            Notice::Backlight(on) if self.backlight != Some(on) => {
                out.screen_changes(span.end, &|| self.screen());
                self.backlight = Some(on);
            }
            Notice::PowerOn => {
                out.screen_changes(span.end, &|| self.screen());
                self.chips.iter_mut().for_each(Chip::power_on);
            }
            _ => {}
        }
    }

    fn finish(&mut self, end: Time, out: &mut dyn Output) {
        let is_diagnosed = self.is_diagnosed;
        self.chips.iter_mut().for_each(|chip| chip.finish(end, &mut Filter { out, is_diagnosed }));
    }

    fn screen(&self) -> Screen {
        let mut screen = self.chips[0].lcd.screen();
        if let Some(lower) = self.chips.get(1).map(|chip| chip.lcd.screen()) {
            let shows_cursor = |cursor: crate::base::Cursor| cursor.underline || cursor.blink;
            if shows_cursor(lower.cursor) && !shows_cursor(screen.cursor) {
                screen.cursor = lower.cursor;
                screen.cursor.cell = lower.cursor.cell.map(|(column, row)| (column, row + 2));
            }
            // A screen has one set of glyphs. Drivers load both controllers alike, or only the one that needs them.
            for slot in (0..8).filter(|&slot| lower.glyphs_known[slot]) {
                if !std::mem::replace(&mut screen.glyphs_known[slot], true) {
                    screen.glyphs[slot] = lower.glyphs[slot];
                }
            }
            // A half that is off beside one that is on shows nothing.
            let blank = |codes: &mut Vec<Vec<u8>>, is_dark: bool| {
                codes.iter_mut().filter(|_| is_dark).for_each(|row| row.fill(b' '))
            };
            let mut lower_codes = lower.codes;
            blank(&mut screen.codes, !screen.display_on && lower.display_on);
            blank(&mut lower_codes, screen.display_on && !lower.display_on);
            screen.display_on |= lower.display_on;
            screen.codes.extend(lower_codes);
            screen.known.extend(lower.known);
        }
        screen.backlight = self.backlight;
        Screen::Text(screen)
    }
}

/// Holds back the findings that follow from a diagnosed cause.
struct Filter<'a> {
    out: &'a mut dyn Output,
    is_diagnosed: bool,
}

impl Output for Filter<'_> {
    fn command(&mut self, span: Span, command: Command) {
        self.out.command(span, command);
    }

    fn finding(&mut self, span: Span, finding: Finding) {
        if !self.is_diagnosed {
            self.out.finding(span, finding);
        }
    }

    fn pause(&mut self, rule: Rule, pause: Span, need: Time) -> bool {
        if self.is_diagnosed { pause.length() < need } else { self.out.pause(rule, pause, need) }
    }

    fn explain_pause(&mut self, rule: Rule, pause: Span, need: Time, span: Span, effect: String) {
        if !self.is_diagnosed {
            self.out.explain_pause(rule, pause, need, span, effect);
        }
    }
}
