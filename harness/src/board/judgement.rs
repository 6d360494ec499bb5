//! The display that is attached, what it shows, and whether it understood everything.

use lcdscope_decoder::display::Screen;
use lcdscope_decoder::timing::Check;
use lcdscope_decoder::{Analysis, Dimensions, Options, Result, Role, Time};

use super::{Board, Circuit};

impl Board {
    /// Attaches the display of a protocol, such as `ssd1306-i2c`, before the driver runs. On I2C it acknowledges only
    /// its usual address, or the one that is set.
    ///
    /// Without this the protocol is found from the traffic, and every address is acknowledged.
    pub fn attach(&self, protocol: &str) -> Result<&Board> {
        let id = self.lock().options.registry.find(protocol)?;
        Ok(self.configure(|options| options.protocol_id = Some(id)))
    }

    /// Sets the display's 7-bit I2C address. No other is acknowledged.
    pub fn set_address(&self, address: u8) -> &Board {
        self.configure(|options| options.address = Some(address))
    }

    /// Sets the size of the glass, in characters, digits or pixels.
    pub fn set_size(&self, width: u16, height: u16) -> &Board {
        self.configure(|options| options.dimensions = Some(Dimensions::new(width, height)))
    }

    /// Changes any of the decoder's options, such as the limits, the rules to allow, or the registry of controllers.
    pub fn configure(&self, change: impl FnOnce(&mut Options)) -> &Board {
        let mut changed = self.lock().options.clone();
        change(&mut changed);
        let Circuit { wires, answers, options, .. } = &mut *self.lock();
        *options = changed;
        answers.connect(wires, options);
        self
    }

    /// A decoder for all that was sent so far, to list its commands or to go through its screens.
    pub fn analysis(&self) -> Result<Analysis> {
        self.analyse(true).or_else(|_| self.analyse(false))
    }

    fn analyse(&self, needs_display: bool) -> Result<Analysis> {
        let (mut options, spi_devices) = {
            let circuit = self.lock();
            (circuit.options.clone(), circuit.spi_devices)
        };
        options.needs_display = needs_display;
        // Virtual pins do not ring, so a short pulse is the driver's doing and must not be mended.
        options.glitch = options.glitch.or(Some(Time::ZERO));
        let capture = self.trace()?.capture()?;
        // The lines of a lone SPI device need no guessing, unless the display is somewhere else.
        if spi_devices == 1 && options.pins.is_empty() {
            let mut wired = options.clone();
            wired.pins = [(Role::Sck, "SCK"), (Role::Mosi, "MOSI"), (Role::Cs, "CS")]
                .map(|pin| (pin.0, pin.1.into()))
                .into();
            if let Ok(analysis) = Analysis::new(capture.reopen()?, &wired) {
                return Ok(analysis);
            }
        }
        Analysis::new(capture, &options)
    }

    /// What the display shows now. It prints as a picture in plain text, which suits a snapshot test.
    pub fn screen(&self) -> Result<Screen> {
        self.analyse(true)?.screen_at(None)
    }

    /// Holds all that was sent against the display's limits. A violation is no `Err`, but shows in the verdict.
    pub fn check(&self) -> Result<Check> {
        self.analysis()?.check(&mut ())
    }
}
