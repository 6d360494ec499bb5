//! Firmware, read from ELF or Intel HEX. simavr's own readers end the process on a bad file, so they are not used.

use std::io::Read;
use std::path::Path;

use lcdscope_decoder::{Error, Result};
use object::LittleEndian;
use object::elf::{EM_AVR, FileHeader32, PT_LOAD};
use object::read::elf::{FileHeader, ProgramHeader, SectionHeader};

use crate::intel_hex;

/// An ELF file with its debugging information is far larger than its program.
const LARGEST_FILE: u64 = 64 << 20;
/// Where avr-gcc puts the other memories in its one address space.
const RAM: u64 = 0x80_0000;
const EEPROM: std::ops::Range<u64> = 0x81_0000..0x82_0000;
const REMEDY: &str = "Give the .elf or .hex file that avr-gcc or the Arduino IDE wrote.";

/// Bytes, and the address of the first.
pub(super) type Block = (usize, Vec<u8>);

#[derive(Debug, Default)]
pub(crate) struct Program {
    /// For messages.
    pub(crate) name: String,
    /// The chip that it says it is for.
    pub(crate) mcu: Option<String>,
    pub(super) flash: Vec<Block>,
    pub(super) eeprom: Vec<Block>,
}

impl Program {
    pub(crate) fn open(path: &Path) -> Result<Program> {
        let (name, mut bytes) = (path.display().to_string(), Vec::new());
        let read = std::fs::File::open(path).and_then(|file| file.take(LARGEST_FILE + 1).read_to_end(&mut bytes));
        if read.map_err(|error| Error::reading(error).in_file(&name))? as u64 > LARGEST_FILE {
            return Err(Error::new("it is larger than any AVR firmware can be", REMEDY).in_file(&name));
        }
        Program::from_bytes(&name, &bytes)
    }

    pub(crate) fn from_bytes(name: &str, bytes: &[u8]) -> Result<Program> {
        let mut program = Program { name: name.to_owned(), ..Program::default() };
        let outcome = if bytes.starts_with(b"\x7fELF") {
            program.read_elf(bytes)
        } else {
            intel_hex::read(&lcdscope_decoder::decode_text(bytes), REMEDY, |address, bytes| {
                program.add(address, bytes);
                Ok(())
            })
            .map(drop)
        };
        outcome.map_err(|error| error.in_file(name))?;
        if program.flash.iter().all(|block| block.0 != 0) {
            return Err(Error::new("there is no code at address 0", REMEDY).in_file(name));
        }
        Ok(program)
    }

    /// Fuses, lock bits and the like are left out.
    fn add(&mut self, address: u64, bytes: &[u8]) {
        if address < RAM && !bytes.is_empty() {
            self.flash.push((address as usize, bytes.to_vec()));
        } else if EEPROM.contains(&address) {
            self.eeprom.push(((address - EEPROM.start) as usize, bytes.to_vec()));
        }
    }

    fn read_elf(&mut self, file: &[u8]) -> Result<()> {
        let damaged = |what: &dyn std::fmt::Display| {
            Error::new(format!("the ELF file is damaged or truncated: {what}"), REMEDY)
        };
        let header = FileHeader32::<LittleEndian>::parse(file).ok();
        let header = header.filter(|header| header.is_little_endian() && header.e_machine(LittleEndian) == EM_AVR);
        let header = header.ok_or_else(|| Error::new("this ELF file is not a program for an AVR", REMEDY))?;
        for segment in header.program_headers(LittleEndian, file).map_err(|error| damaged(&error))? {
            if segment.p_type(LittleEndian) == PT_LOAD {
                let bytes =
                    segment.data(LittleEndian, file).map_err(|_| damaged(&"a segment lies past its end"))?;
                self.add(segment.p_paddr(LittleEndian).into(), bytes);
            }
        }
        // avr-libc's start-up code leaves a note that ends in the chip's name.
        let sections = header.sections(LittleEndian, file).map_err(|error| damaged(&error))?;
        let note = sections.section_by_name(LittleEndian, b".note.gnu.avr.deviceinfo");
        let note = note.and_then(|(_, section)| section.data(LittleEndian, file).ok()).unwrap_or_default();
        let name =
            note.rsplit(|byte| *byte == 0).find(|word| !word.is_empty()).filter(|word| word.starts_with(b"at"));
        self.mcu = name.map(|name| String::from_utf8_lossy(name).into_owned());
        Ok(())
    }
}
