//! A chip on a board: the processor, its pins, and the peripherals whose edges are worked out here.

use lcdscope_decoder::Result;

use super::Clock;
use super::chips::{Chip, Pin};
use super::i2c::{self, Completion, Display, Listener, Master};
use super::pins::Pins;
use super::processor::{Pause, Processor};
use super::program::Program;
use super::serial::{Spi, Uart};
use super::simavr::{self, Event};
use crate::avr::BusKind;
use crate::coverage::Coverage;
use crate::crash::Crash;

/// All but the processor.
#[derive(Clone)]
struct Board {
    pins: Pins,
    spi: Option<Spi>,
    i2c: Option<Master>,
    uarts: Vec<Uart>,
    listener: Listener,
    watchdog_resets: u32,
}

pub(crate) struct Machine {
    processor: Processor,
    board: Board,
}

/// A moment that a machine can go back to.
pub(crate) struct Snapshot {
    chip: simavr::Snapshot,
    reset_at: u64,
    board: Board,
}

impl Machine {
    /// `address` is the display's on I2C, if that is known.
    pub(crate) fn new(program: &Program, chip: Chip, clock: Clock, address: Option<u8>) -> Result<Machine> {
        let (processor, family, display) =
            (Processor::new(program, chip, clock.hertz)?, chip.family, Display { address });
        let uarts = family.uarts.iter().filter(|(number, _)| processor.chip.uart_settings(*number).is_some());
        let board = Board {
            pins: Pins::default(),
            spi: family.spi.map(Spi::new),
            i2c: family.i2c.map(|pins| Master::new(pins, display)),
            uarts: uarts.map(|&(number, pin)| Uart::new(number, pin)).collect(),
            listener: Listener::new(display),
            watchdog_resets: 0,
        };
        Ok(Machine { processor, board })
    }

    /// Cycles since power-on.
    pub(super) fn now(&self) -> u64 {
        self.processor.now()
    }

    pub(crate) fn pins(&mut self) -> &mut Pins {
        &mut self.board.pins
    }

    pub(super) fn watchdog_resets(&self) -> u32 {
        self.board.watchdog_resets
    }

    pub(crate) fn has_idled(&self) -> bool {
        self.processor.has_idled
    }

    pub(crate) fn coverage(&self) -> Coverage {
        self.processor.coverage()
    }

    /// Each peripheral that sent something, with its pins and its cycles per bit.
    pub(super) fn used_buses(&self) -> Vec<(BusKind, Vec<Pin>, u64)> {
        let Board { spi, i2c, uarts, .. } = &self.board;
        let spi = spi.iter().filter_map(|spi| Some((BusKind::Spi, spi.pins.to_vec(), spi.used?)));
        let i2c = i2c.iter().filter_map(|i2c| Some((BusKind::I2c, i2c.pins.to_vec(), i2c.used?)));
        spi.chain(i2c)
            .chain(uarts.iter().filter_map(|uart| Some((BusKind::Uart, vec![uart.pin], uart.used?))))
            .collect()
    }

    pub(crate) fn snapshot(&self) -> Option<Snapshot> {
        Some(Snapshot {
            chip: self.processor.chip.snapshot()?,
            reset_at: self.processor.reset_at,
            board: self.board.clone(),
        })
    }

    pub(crate) fn restore(&mut self, snapshot: &Snapshot) {
        self.processor.chip.restore(&snapshot.chip);
        (self.processor.reset_at, self.board) = (snapshot.reset_at, snapshot.board.clone());
    }

    /// Drives an input from outside.
    pub(crate) fn drive(&mut self, pin: Pin, is_high: bool) {
        self.board.pins.force(pin, Some(is_high));
        self.settle();
    }

    /// Runs to the end of the instruction that reaches `end`.
    pub(crate) fn run_until(&mut self, end: u64) -> Result<(), Box<Crash>> {
        while self.now() < end {
            let due = self
                .board
                .i2c
                .as_ref()
                .and_then(|master| master.completion)
                .map_or(end, |done| done.cycle.min(end));
            let outcome = self.processor.run_until(due);
            self.board.pins.catch_up(self.processor.now());
            if outcome? == Pause::WatchdogReset {
                self.board.watchdog_resets += 1;
                self.board.i2c.iter_mut().for_each(Master::switch_off);
                self.processor.chip.mend_reset();
                self.configure();
            }
            while let Some(event) = self.processor.chip.next_queued_event() {
                self.handle(event)?;
            }
            let now = self.now();
            if let Some(done) =
                self.board.i2c.as_mut().and_then(|master| master.completion.take_if(|done| done.cycle <= now))
            {
                self.complete_i2c(done);
            }
        }
        Ok(())
    }

    fn handle(&mut self, event: Event) -> Result<(), Box<Crash>> {
        let (now, board) = (self.processor.now(), &mut self.board);
        match event {
            Event::Port => self.settle(),
            Event::Settings => self.configure(),
            Event::SpiByte(byte) => board.spi.iter_mut().for_each(|spi| spi.send(byte, now, &mut board.pins)),
            Event::UartByte { number, byte } => {
                for uart in board.uarts.iter_mut().filter(|uart| uart.number == number) {
                    if uart.settings.is_synchronous() {
                        return Err(Box::new(Crash::unmodelled(
                            self.processor.chip.pc(),
                            "a USART with a clock line",
                        )));
                    }
                    uart.send(byte, now, &mut board.pins);
                }
            }
            Event::I2cControl(value) => self.control_i2c(value),
        }
        Ok(())
    }

    fn configure(&mut self) {
        for uart in &mut self.board.uarts {
            uart.settings = self.processor.chip.uart_settings(uart.number).unwrap_or_default();
            self.processor.chip.set_uart_pace(uart.number, uart.settings.frame_cycles());
        }
        self.settle();
    }

    /// Works out the pins after a change in the registers or outside, and lets the firmware see its inputs.
    fn settle(&mut self) {
        let (now, chip) = (self.processor.now(), &mut self.processor.chip);
        let Board { pins, spi, i2c, uarts, listener, .. } = &mut self.board;
        let (outputs, latch) = chip.ports();
        pins.set_ports(outputs, latch);
        pins.free_buses();
        if let Some((spi, registers)) = spi.as_mut().zip(chip.spi_registers()) {
            spi.configure(registers, now, pins);
        }
        if let Some(master) =
            i2c.as_ref().filter(|_| chip.i2c().is_some_and(|registers| registers.control & i2c::ENABLED != 0))
        {
            master.pins.into_iter().for_each(|pin| pins.give_to_bus(pin, true));
        }
        uarts.iter().for_each(|uart| uart.claim_pin(now, pins));
        pins.settle(now);
        if listener.watch(pins) {
            pins.settle(now);
            listener.watch(pins);
        }
        chip.set_inputs(pins.levels());
    }

    fn control_i2c(&mut self, value: u8) {
        let (now, chip) = (self.processor.now(), &mut self.processor.chip);
        let Some((master, before)) = self.board.i2c.as_mut().zip(chip.i2c()) else { return };
        // Writing a one clears the flag, and begins the next step.
        let begins = value & i2c::INTERRUPT_FLAG != 0;
        let flag = if begins { 0 } else { before.control & i2c::INTERRUPT_FLAG };
        chip.set_i2c(simavr::I2cRegisters { control: value & !i2c::INTERRUPT_FLAG | flag, ..before });
        if value & i2c::ENABLED == 0 {
            master.switch_off();
        } else if begins {
            master.begin(value, before.data, before.period, now, &mut self.board.pins);
        }
        if (value ^ before.control) & i2c::ENABLED != 0 {
            self.settle();
        }
    }

    fn complete_i2c(&mut self, Completion { status, received, .. }: Completion) {
        let chip = &mut self.processor.chip;
        let Some(before) = chip.i2c() else { return };
        let flag = if status == i2c::NO_STATUS { 0 } else { i2c::INTERRUPT_FLAG };
        let (control, data) = (before.control & !i2c::STOP | flag, received.unwrap_or(before.data));
        chip.set_i2c(simavr::I2cRegisters { control, status, data, ..before });
    }
}
