//! From a text adapter's frames to its commands. The parsers are incomplete while frames are due.

use nom::combinator::success;
use nom::multi::fill;
use nom::number::streaming::u8 as byte;
use nom::{IResult, Parser};

use crate::base::{Glyph, ProtocolId, TextCommand, Work};

/// Gathers a text adapter's frames into commands.
#[derive(Clone, Debug)]
pub struct TextParser {
    protocol: ProtocolId,
    pending: Vec<u8>,
}

impl TextParser {
    /// A parser that waits for the first frame of a command.
    pub fn for_protocol(protocol: ProtocolId) -> TextParser {
        TextParser { protocol, pending: Vec::new() }
    }

    /// How many bits the next frame has.
    pub fn frame_bits(&self) -> u8 {
        if self.protocol == ProtocolId::STX_PULSE && self.pending.is_empty() { 12 } else { 8 }
    }

    /// Takes a frame. Gives the command that it completes, or else the work that it causes meanwhile.
    pub fn push(&mut self, frame: u32) -> Result<TextCommand, Work> {
        let [.., high, low] = frame.to_be_bytes();
        self.pending.extend((self.frame_bits() == 12).then_some(high & 0x0F).into_iter().chain([low]));
        let parsed = match self.protocol {
            ProtocolId::STX_PULSE => pulse_command(&self.pending),
            protocol => uart_command(protocol, &self.pending),
        };
        let command = parsed.map(|(_, command)| command).map_err(|_| match self.pending.len() {
            1 => Work::CommandByte,
            2 => Work::GlyphCommand,
            _ => Work::GlyphRow,
        })?;
        self.pending.clear();
        Ok(command)
    }

    /// Whether a command has begun and is not complete.
    pub(crate) fn is_inside_command(&self) -> bool {
        !self.pending.is_empty()
    }
}

type Parsed<'a, T = TextCommand> = IResult<&'a [u8], T>;

/// A 12-bit frame is given as two bytes, high first, and a glyph row as one.
fn pulse_command(input: &[u8]) -> Parsed<'_> {
    let (rest, (opcode, operand)) = (byte, byte).parse(input)?;
    let command = match opcode {
        0 if operand < 0x7F => TextCommand::Character(operand),
        2 => TextCommand::Clear,
        1..=7 => return with_operand(opcode, operand, rest),
        _ => TextCommand::Ignored(u16::from_be_bytes([opcode, operand])),
    };
    Ok((rest, command))
}

fn uart_command(protocol: ProtocolId, input: &[u8]) -> Parsed<'_> {
    let (rest, first) = byte(input)?;
    let last_opcode = if protocol == ProtocolId::STX_ARDUINO { 0x86 } else { 0x87 };
    match first {
        ..0x80 => success(TextCommand::Character(first)).parse(rest),
        0x80 => success(TextCommand::Ignored(0x80)).parse(rest),
        0x82 => success(TextCommand::Clear).parse(rest),
        _ if first <= last_opcode => byte(rest).and_then(|(rest, operand)| with_operand(first & 7, operand, rest)),
        _ => byte.map(|swallowed| TextCommand::Ignored(u16::from_be_bytes([first, swallowed]))).parse(rest),
    }
}

fn with_operand(opcode: u8, operand: u8, rest: &[u8]) -> Parsed<'_> {
    let command = match opcode {
        1 => TextCommand::GoTo { column: operand & 0x1F, row: operand >> 5 },
        3 => TextCommand::BuiltInGlyph { number: operand >> 3, slot: operand & 7 },
        4 => return glyph.map(|rows| TextCommand::UserGlyph { slot: operand, rows }).parse(rest),
        5 | 6 => TextCommand::Shift { right: opcode == 6, steps: operand },
        _ => TextCommand::Contrast(operand),
    };
    Ok((rest, command))
}

fn glyph(input: &[u8]) -> Parsed<'_, Glyph> {
    let mut rows = [0; 8];
    let (rest, ()) = fill(byte, &mut rows).parse(input)?;
    Ok((rest, rows))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pulse_ignores_high_characters_and_commands() {
        assert_eq!(pulse_command(&[0, 0x7E]).unwrap().1, TextCommand::Character(0x7E));
        assert_eq!(pulse_command(&[0, 0x7F]).unwrap().1, TextCommand::Ignored(0x7F));
        assert_eq!(pulse_command(&[8, 0x41]).unwrap().1, TextCommand::Ignored(0x841));
        assert!(pulse_command(&[4, 1, 0, 0, 0, 0, 0, 0, 0]).unwrap_err().is_incomplete());
    }

    #[test]
    fn an_unknown_uart_command_swallows_a_byte() {
        assert_eq!(uart_command(ProtocolId::STX_UART, &[0x87, 0x90]).unwrap().1, TextCommand::Contrast(0x90));
        assert_eq!(uart_command(ProtocolId::STX_ARDUINO, &[0x87, 0x90]).unwrap().1, TextCommand::Ignored(0x8790));
        assert!(uart_command(ProtocolId::STX_UART, &[0xFF]).unwrap_err().is_incomplete());
    }
}
