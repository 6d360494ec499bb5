//! Controllers turn accesses into commands, findings and a screen. A controller knows no bus.
//!
//! Another crate can add one, and gets detection, timing checks, pictures and reports with it. This one has a single
//! row of eight pixels at I2C address 51: the command `A5` announces itself, and a data byte sets the row.
//!
//! ```
//! use lcdscope_decoder::controller::{Controller, Model, Pairing, Started, Traffic};
//! use lcdscope_decoder::display::{GraphicScreen, Look, Screen};
//! use lcdscope_decoder::transport::{Access, ControlByte};
//! use lcdscope_decoder::{Analysis, Criterion, Evidence, I2cSpeed, Options, Output, Result};
//!
//! struct Toy;
//! struct Row(u8);
//!
//! impl Controller for Toy {
//!     fn protocols(&self) -> &'static [Pairing] {
//!         const PROTOCOLS: &[Pairing] = &[Pairing::new("toy-i2c", &ControlByte::at(&[0x51], I2cSpeed::Fast))];
//!         PROTOCOLS
//!     }
//!
//!     fn recognise(&self, traffic: &Traffic<'_>) -> Evidence {
//!         let says_hello = traffic.accesses().any(|access| !access.data && access.byte() == 0xA5);
//!         let greeting = Criterion::new("greeting", 16.0, "the toy's greeting", "nothing else sends it there");
//!         Evidence::default().check(greeting, says_hello)
//!     }
//!
//!     fn start(&self, _traffic: &Traffic<'_>) -> Result<Started> {
//!         Ok(Started::new(Row(0)))
//!     }
//! }
//!
//! impl Model for Row {
//!     fn access(&mut self, access: Access, out: &mut dyn Output) {
//!         if access.data {
//!             out.screen_changes(access.span.end, &|| self.screen());
//!             self.0 = access.byte();
//!         }
//!     }
//!
//!     fn screen(&self) -> Screen {
//!         Screen::Graphic(GraphicScreen::new(vec![(0..8).map(|bit| self.0 << bit >= 0x80).collect()], Look::OLED))
//!     }
//! }
//!
//! # let mut levels = vec![(1, 1), (1, 0), (0, 0)];
//! # for byte in [0xA2_u16, 0x80, 0xA5, 0x40, 0xF1] {
//! #     levels.extend((0..9).rev().flat_map(|bit| [0, 1, 0].map(|clock| (clock, byte << 1 >> bit & 1))));
//! # }
//! # levels.extend([(1, 0), (1, 1), (1, 1)]);
//! # let rows = (0..).zip(levels).map(|(step, (scl, sda))| format!("{},{scl},{sda}\n", 5 * step));
//! # let csv = "Time [us],SCL,SDA\n".to_owned() + &rows.collect::<String>();
//! # let capture = lcdscope_decoder::Capture::from_bytes("toy.csv", csv.into_bytes(), &Default::default())?;
//! let mut options = Options::default();
//! options.registry.register(&Toy);
//! let mut analysis = Analysis::new(capture, &options)?;
//! assert_eq!(analysis.setup().protocol_id.name(), "toy-i2c");
//! assert!(analysis.screen_at(None)?.to_string().contains("│▀▀▀▀   ▀│"));
//! # Ok::<(), lcdscope_decoder::Error>(())
//! ```

pub(crate) mod adapter;
mod bare;
mod contract;
pub(crate) mod hd44780;
mod max7219;
mod paged;
mod pcd8544;
mod registry;
#[cfg(test)]
mod relatives;
mod seg7;
mod sh1106;
mod ssd1306;
mod st7565;
#[cfg(test)]
mod testing;
mod tft;
mod tm1637;
pub(crate) mod uc1601;

pub use contract::{Controller, Model, Pairing, Position, Started, Traffic};
pub use registry::Registry;
