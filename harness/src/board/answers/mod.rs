//! What the display does to the lines: acknowledges, and the answers to reads.

mod i2c_target;
mod text_lcd;
mod two_wire;

use i2c_target::{I2cTarget, Present};
use lcdscope_decoder::link::LinkKind;
use lcdscope_decoder::{Backpack, Options, ProtocolId, Role, Settings};
use text_lcd::{Levels, TextLcd};
use two_wire::TwoWire;

use super::wires::{LineId, Wires};

const DATA_BUS: [Role; 8] = [Role::D0, Role::D1, Role::D2, Role::D3, Role::D4, Role::D5, Role::D6, Role::D7];

#[derive(Debug, Default)]
pub(super) struct Answers {
    pub(super) i2c: I2cTarget,
    two_wire: Option<TwoWire>,
    /// A 40x4 module has two.
    lcds: Vec<(LcdLines, TextLcd)>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct LcdLines {
    rs: LineId,
    rw: LineId,
    enable: LineId,
    data: [Option<LineId>; 8],
}

/// Each line's role: as the user states it, or else by its name.
struct Roles(Vec<Option<Role>>);

impl Roles {
    fn of(wires: &Wires, options: &Options) -> Roles {
        let stated = |name: &str| options.pins.iter().find(|pin| pin.1 == name).map(|pin| pin.0);
        Roles(wires.names().map(|name| stated(name).or_else(|| Role::for_channel(name))).collect())
    }

    fn find(&self, roles: &[Role]) -> Option<LineId> {
        roles.iter().find_map(|role| self.0.iter().position(|own| *own == Some(*role))).map(|line| line as LineId)
    }

    /// The clock and the data line of an open-drain bus, and whether it has addresses.
    fn two_wire(&self, link: Option<LinkKind>) -> Option<(LineId, LineId, bool)> {
        let clock = self.find(&[Role::Scl, Role::Clk, Role::Sck])?;
        match link {
            Some(LinkKind::I2c | LinkKind::TwoWire) => {
                Some((clock, self.find(&[Role::Sda, Role::Dio, Role::Data])?, link == Some(LinkKind::I2c)))
            }
            // Many SPI modules call their pins SCL and SDA too.
            None if self.find(&[Role::Cs, Role::Cd, Role::Rs]).is_none() => {
                Some((clock, self.find(&[Role::Sda, Role::Dio])?, self.find(&[Role::Sda]).is_some()))
            }
            _ => None,
        }
    }

    fn lcd(&self, enable: Role) -> Option<LcdLines> {
        let (rs, rw) = (self.find(&[Role::Rs, Role::Cd])?, self.find(&[Role::Rw, Role::Wr])?);
        Some(LcdLines { rs, rw, enable: self.find(&[enable])?, data: DATA_BUS.map(|role| self.find(&[role])) })
    }
}

impl Answers {
    /// Finds who answers on which lines, after a pin was added or the display was described.
    pub(super) fn connect(&mut self, wires: &mut Wires, options: &Options) {
        let named = options.named_protocol();
        let pairing = options.registry.pairs().map(|pair| pair.1).find(|pairing| Some(pairing.id()) == named);
        let link = pairing.map(|pairing| pairing.transport().link());

        let mut settings = Settings::default();
        settings.address = options.address;
        let usual =
            pairing.and_then(|pairing| pairing.transport().open(&[], &settings).into_iter().next()?.addresses);
        self.i2c.present = match (usual.or(options.address.map(|address| address..=address)), link) {
            (Some(addresses), None | Some(LinkKind::I2c)) => Present::At(addresses),
            (None, None | Some(LinkKind::I2c)) => Present::Anything,
            _ => Present::Nothing,
        };
        let may_be = |protocol: ProtocolId| named.is_none_or(|id| id == protocol);
        self.i2c.backpack = may_be(ProtocolId::HD44780_I2C)
            .then(|| (options.backpack.unwrap_or(Backpack::Common), options.lcd_clock));

        let roles = Roles::of(wires, options);
        let bus = roles.two_wire(link);
        self.two_wire = bus.map(|(clock, data, has_addresses)| TwoWire::new(clock, data, has_addresses));
        let lines = [Role::E, Role::E2].into_iter().filter_map(|enable| roles.lcd(enable));
        let lines: Vec<LcdLines> = lines.filter(|_| may_be(ProtocolId::HD44780)).collect();
        if !self.lcds.iter().map(|lcd| &lcd.0).eq(&lines) {
            self.lcds = lines.into_iter().filter_map(|lines| Some((lines, TextLcd::new()?))).collect();
        }
        self.lcds.iter_mut().for_each(|lcd| lcd.1.set_clock(options.lcd_clock));

        for (line, role) in (0..).zip(&roles.0) {
            let is_active_low = matches!(role, Some(Role::Cs | Role::Rst | Role::Wr | Role::Rd | Role::Data));
            wires.guess_initial(line, is_active_low || bus.is_some_and(|bus| line == bus.0 || line == bus.1));
        }
    }

    /// The driver has changed a pin.
    pub(super) fn react(&mut self, wires: &mut Wires, moved: LineId) {
        if let Some(bus) = &mut self.two_wire {
            bus.react(wires, moved, &mut self.i2c);
        }
        for (LcdLines { rs, rw, enable, data }, lcd) in &mut self.lcds {
            let [rs, read, enable] = [*rs, *rw, *enable].map(|line| wires.level(line));
            let data = data
                .iter()
                .rev()
                .fold(0, |byte, line| byte << 1 | u8::from(line.is_none_or(|line| wires.level(line))));
            lcd.set(wires.now(), Levels { rs, read, enable, data });
        }
        self.refresh(wires);
    }

    /// Puts on the data lines what an LCD drives by now. Its busy flag may fall while E stays high.
    pub(super) fn refresh(&self, wires: &mut Wires) {
        let Some((lines, _)) = self.lcds.first() else { return };
        let output = self.lcds.iter().find_map(|lcd| lcd.1.output(wires.now()));
        for (bit, line) in (0..).zip(lines.data).filter_map(|(bit, line)| Some((bit, line?))) {
            wires.answer(line, output.map(|byte| byte >> bit & 1 == 1));
        }
    }
}
