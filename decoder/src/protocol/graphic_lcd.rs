//! The UC1601 on its four buses.

use super::i2c::{Addressee, Bus};
use super::stack::{Reader, Stack, frames_of, whole_share};
use super::{Context, Output, Prepared, Traits, most_frequent, share, spi};
use crate::display::{GraphicCommand, Screen, Uc1601};
use crate::link::{Link, StrobeBus};
use crate::timing::Rule;
use crate::{Command, Content, Finding, Frame, Protocol, Result, Size, Span, Time};

#[derive(Clone, Debug)]
struct Controller {
    protocol: Protocol,
    lcd: Uc1601,
    /// On I2C, the address for commands. Data goes to the next.
    address: u8,
    addressee: Addressee,
    /// A command whose second byte is due, and when it began.
    pending: Option<(Time, u8)>,
    /// On SPI, a read of data or else of the status was announced.
    open_read: Option<bool>,
    /// One finding is enough for a run of stray writes.
    is_astray: bool,
}

pub(super) fn prepare_i2c(context: &Context<'_>) -> Result<Prepared> {
    let bus = Bus::new(context);
    let usual =
        most_frequent(bus.writes().map(|write| write.0 & !1).filter(|address| (0x38..=0x3E).contains(address)));
    let address = context.options.address.or(usual.map(|found| found.0)).unwrap_or(0x38) & !1;
    let mut traits = bus.traits.clone();
    // An SSD1306 answers at 3C or 3D, but takes commands and data at just one of them.
    let uses = |address: u8| bus.writes().any(|write| write.0 == address);
    traits.foreign |= address != 0x38 && !(uses(address) && uses(address + 1));
    traits.settings.push(format!("addresses {address:02X} and {:02X}", address + 1));
    prepare(context, bus.link, address, traits)
}

pub(super) fn prepare_spi(context: &Context<'_>) -> Result<Prepared> {
    let mode = context.options.spi_mode.unwrap_or(if spi::rests_high(context.sample) { 3 } else { 0 });
    let bits = if context.protocol == Protocol::Uc1601Spi3 { 9 } else { 8 };
    let (link, traits) = spi::link(context.sample, mode, bits, "uc1601");
    prepare(context, link, 0, traits)
}

pub(super) fn prepare_parallel(context: &Context<'_>) -> Result<Prepared> {
    let fit = whole_share(&frames_of(StrobeBus::new(), context.sample));
    let absent = &[Rule::SckHigh, Rule::SckLow, Rule::MosiSetup];
    prepare(
        context,
        StrobeBus::new(),
        0,
        Traits { fit, tables: vec!["uc1601".to_owned()], absent, ..Traits::default() },
    )
}

fn prepare(
    context: &Context<'_>,
    link: impl Link + Clone + Send + 'static,
    address: u8,
    mut traits: Traits,
) -> Result<Prepared> {
    use GraphicCommand::*;

    let lcd = Uc1601::new(context.options.size.unwrap_or(Size::new(128, 32)))?;
    let (protocol, addressee) = (context.protocol, Addressee::default());
    let mut stack = Stack(
        link,
        Controller { protocol, lcd, address, addressee, pending: None, open_read: None, is_astray: false },
    );
    let graphic = |content: Content| {
        if let Content::Command(Command::Graphic(command)) = content { Some(command) } else { None }
    };
    let commands: Vec<_> =
        stack.clone().trial(context.sample).into_iter().filter_map(|event| graphic(event.content)).collect();
    let number = |wanted: fn(&GraphicCommand) -> bool| commands.iter().filter(|command| wanted(command)).count();
    let is_set_up =
        |command: &GraphicCommand| matches!(command, Reset | Bias(_) | Power(_) | Mirror { .. } | LastRow(_));

    let control = commands.len() - number(|command| matches!(command, Write(_) | Read(_)));
    let odd = number(|command| matches!(command, Unknown(_) | Factory { .. } | Page(9..) | ColumnHigh(9..)));
    let is_typical = number(|command| matches!(command, Page(_))) > 0 || number(is_set_up) >= 2;
    traits.foreign |= !is_typical || share(odd, control) > 0.25;
    let mut before_data = commands.iter().take_while(|command| !matches!(command, Write(_)));
    if !before_data.any(is_set_up) && number(|command| matches!(command, Write(_))) > 0 {
        stack.1.lcd.switch_on();
        traits.mid_traffic = true;
        traits.notes.push(
            "the capture misses the set-up, so the display is taken to be on, with page 0 at the top".to_owned(),
        );
    }
    Ok(stack.prepared(traits))
}

impl Controller {
    fn word(&mut self, span: Span, sent: u8, received: u8, data: bool, out: &mut Output<'_>) {
        match self.open_read.take() {
            Some(false) => self.access(span, received, false, true, out),
            Some(true) if data => {
                self.open_read = Some(true);
                self.access(span, received, true, true, out);
            }
            _ => self.access(span, sent, data, false, out),
        }
    }

    fn access(&mut self, mut span: Span, value: u8, data: bool, read: bool, out: &mut Output<'_>) {
        let command = match (data, read) {
            (true, false) => GraphicCommand::Write(value),
            (true, true) => GraphicCommand::Read(value),
            (false, true) => GraphicCommand::Status(value),
            (false, false) => {
                let first = self.pending.take();
                let bytes = [first.map_or(value, |first| first.1), value];
                span.start = first.map_or(span.start, |first| first.0);
                match GraphicCommand::parse(&bytes[..1 + usize::from(first.is_some())]) {
                    Ok((_, command)) => command,
                    Err(_) => return self.pending = Some((span.start, value)),
                }
            }
        };
        if let GraphicCommand::OpenRead { data } = command {
            self.open_read = Some(data);
        }
        out.command(span, Command::Graphic(command));
        out.screen_ends(span.end, &|| Screen::Graphic(self.lcd.screen()));
        let finding = self.lcd.apply(command);
        let was_astray = std::mem::replace(&mut self.is_astray, data && finding.is_some());
        if let Some(finding) = finding.filter(|_| !(was_astray && data)) {
            out.finding(span, finding);
        }
    }
}

impl Reader for Controller {
    fn frame(&mut self, span: Span, frame: Frame, out: &mut Output<'_>) {
        match frame {
            Frame::Strobe { value, data, read, .. } => self.access(span, value, data, read, out),
            Frame::Word { mosi, miso, data } => {
                let data = if self.protocol == Protocol::Uc1601Spi3 { mosi > 0xFF } else { data };
                self.word(span, mosi as u8, miso.unwrap_or(mosi) as u8, data, out);
            }
            _ => {
                if let Some((address, value, read)) =
                    self.addressee.byte(frame).filter(|byte| byte.0 & !1 == self.address)
                {
                    self.access(span, value, address & 1 == 1, read, out);
                }
            }
        }
    }

    fn finish(&mut self, end: Time, out: &mut Output<'_>) {
        if let Some((start, code)) = self.pending.take() {
            let message = format!("the capture ends before the second byte of command {code:02X}");
            out.finding(Span::new(start, end), Finding::note("cut", message));
        }
    }

    fn screen(&self) -> Option<Screen> {
        Some(Screen::Graphic(self.lcd.screen()))
    }
}
