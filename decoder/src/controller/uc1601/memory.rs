//! The UC1601 as a model that takes commands one at a time.

use super::registers::Registers;
use crate::base::{Finding, GraphicCommand, GraphicScreen, Result, Size};
use crate::controller::paged::{Chip, Ram};

/// A model of the UC1601 graphic LCD controller.
#[derive(Clone, Debug)]
pub struct Uc1601 {
    registers: Registers,
    ram: Ram,
}

impl Uc1601 {
    /// A module of the given size in pixels, just after power-on.
    pub fn new(size: Size) -> Result<Uc1601> {
        Ok(Uc1601 { registers: Registers::new(size)?, ram: Ram::default() })
    }

    /// Carries out an access. Returns what was wrong with it, if anything.
    pub fn apply(&mut self, command: GraphicCommand) -> Option<Finding> {
        let GraphicCommand::Write(pixels) = command else { return self.registers.apply(command) };
        if let Some(cell) = self.registers.cell() {
            self.ram.set(cell, pixels);
        }
        self.registers.step_after_write()
    }

    /// What the module shows.
    pub fn screen(&self) -> GraphicScreen {
        self.ram.draw(self.registers.view())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The dark pixels as (x, y) after some commands and then some data.
    fn dark(size: &str, mut commands: &[u8], data: &[u8]) -> Vec<(usize, usize)> {
        let mut lcd = Uc1601::new(size.parse().unwrap()).unwrap();
        while let Ok((rest, command)) = super::super::parser::parse(commands) {
            lcd.apply(command);
            commands = rest;
        }
        data.iter().for_each(|&pixels| assert_eq!(lcd.apply(GraphicCommand::Write(pixels)), None));
        let pixels = lcd.screen().pixels;
        (0..pixels.len()).flat_map(|y| (0..128).map(move |x| (x, y))).filter(|&(x, y)| pixels[y][x]).collect()
    }

    #[test]
    fn both_known_drivers_get_an_upright_picture() {
        assert_eq!(dark("128x32", &[0xC4, 0x60, 0xAF], &[1, 2]), [(0, 0), (1, 1)]);
        assert_eq!(dark("128x32", &[0xC4, 0xF1, 0x1F, 0xAF], &[1, 2]), [(0, 0), (1, 1)]);
        assert_eq!(dark("128x64", &[0xC4, 0x40, 0xAF, 0x02], &[1, 2]), [(0, 0), (1, 1)]);
    }

    #[test]
    fn a_partial_display_drives_only_its_rows_which_count_from_the_bottom() {
        for mirror in [0xC0, 0xC4] {
            let lit = dark("128x32", &[mirror, 0xAF, 0xA5, 0x85, 0xF2, 2, 0xF3, 9, 0xF1, 4], &[]);
            assert_eq!((lit.len(), lit[0], lit[lit.len() - 1]), (3 * 128, (0, 27), (127, 29)));
        }
    }

    #[test]
    fn a_flip_is_a_half_turn() {
        assert_eq!(dark("128x32", &[0xC2, 0x40, 0xAF, 0x04], &[1]), [(127, 31)]);
    }

    #[test]
    fn the_address_wraps_at_132_or_sticks() {
        assert_eq!(dark("128x32", &[0xC4, 0x60, 0xAF, 0x18, 0x03], &[0, 1]), [(0, 8)]);
        assert_eq!(dark("128x32", &[0xC4, 0x60, 0xAF, 0x88, 0x18, 0x03], &[0, 1]), []);
        assert_eq!(dark("128x32", &[0xC4, 0x60, 0xAF, 0x8B, 0xB7], &[0, 1, 1]), [(1, 0), (1, 8)]);
    }

    #[test]
    fn all_on_beats_inverse_and_off_beats_both() {
        assert_eq!(dark("128x32", &[0xAF, 0xA7], &[1]).len(), 128 * 32 - 1);
        assert_eq!(dark("128x32", &[0xAF, 0xA7, 0xA5], &[1]).len(), 128 * 32);
        assert_eq!(dark("128x32", &[0xA7, 0xA5], &[1]), []);
    }
}
