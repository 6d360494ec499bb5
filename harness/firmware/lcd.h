/* An HD44780 on four data lines: RS on PB0, E on PB1, D4-D7 on PB2-PB5, R/W grounded, contrast PWM on PB7.
 * The waits suit the slowest controller (190 kHz). Interrupts only lengthen them. */
#ifndef LCD_H
#define LCD_H

#include "pfs154.h"

#define LCD_RS 0x01
#define LCD_E 0x02
#define LCD_PINS 0xbf

#define LCD_CLEAR 0x01
#define LCD_ENTRY_RIGHTWARDS 0x06
#define LCD_DISPLAY_OFF 0x08
#define LCD_CURSOR_OFF 0x0c
#define LCD_CURSOR_ON 0x0f
#define LCD_SHIFT_LEFT 0x18
#define LCD_SHIFT_RIGHT 0x1c
#define LCD_4_BITS_2_LINES 0x28
#define LCD_GLYPHS 0x40
#define LCD_ROW_1 0x80
#define LCD_ROW_2 0xc0
#define LCD_COLUMNS 16
#define LCD_LINE_LENGTH 40

/* In units of 10 us. A clear takes 2.16 ms, but a pulse sender may begin its next frame after 1.6 ms. So the wait
 * has three parts: one at once, the shortest possible frame, and the rest before the next write. */
#define WAIT_WRITE 5
#define WAIT_CLEAR_AT_ONCE 132
#define WAIT_CLEAR_FRAME 30
#define WAIT_CLEAR_REST 43

static uint8_t lcd_wait_owed;
static uint8_t lcd_address; /* the instruction that would set the controller's address counter to its value */
static uint8_t lcd_shown[2 * LCD_COLUMNS];

static void wait_10us(uint8_t count)
{
    do {
        /* 75 cycles here, and 5 for the loop around it */
        __asm__("mov a, #25\n"
                "00001$: dzsn a\n"
                "goto 00001$");
    } while (--count);
}

static void wait_ms(uint8_t count)
{
    do
        wait_10us(100);
    while (--count);
}

/* With its call this takes 3 us, so that a dongle sampling at 1 MHz sees every phase of a strobe. */
static void wait_phase(void)
{
    __asm__("mov a, #7\n"
            "00001$: dzsn a\n"
            "goto 00001$");
}

static void lcd_strobe(uint8_t pins)
{
    PB = pins;
    wait_phase();
    PB |= LCD_E;
    wait_phase();
    PB &= ~LCD_E;
    wait_phase();
}

static void lcd_write(uint8_t value, uint8_t rs)
{
    wait_10us(lcd_wait_owed);
    lcd_strobe((uint8_t)(value >> 2) & 0x3c | rs);
    lcd_strobe((uint8_t)(value << 2) & 0x3c | rs);
    lcd_wait_owed = WAIT_WRITE;
}

#define lcd_instruction(code) lcd_write(code, 0)

static void lcd_set_address(uint8_t instruction)
{
    lcd_instruction(instruction);
    lcd_address = instruction == LCD_ROW_1 + LCD_LINE_LENGTH ? LCD_ROW_2 : instruction;
}

/* Writes at the address counter, and follows it so that lcd_shown stays true whatever the sender does. */
static void lcd_data(uint8_t code)
{
    lcd_write(code, LCD_RS);
    if (!(lcd_address & 0x80))
        return;
    if (!(lcd_address & 0x30)) {
        uint8_t cell = lcd_address & 0x0f;
        if (lcd_address & 0x40)
            cell += LCD_COLUMNS;
        lcd_shown[cell] = code;
    }
    lcd_address++;
    if (lcd_address == LCD_ROW_1 + LCD_LINE_LENGTH)
        lcd_address = LCD_ROW_2;
    else if (lcd_address == LCD_ROW_2 + LCD_LINE_LENGTH || !lcd_address)
        lcd_address = LCD_ROW_1;
}

/* Makes a cell (0-15 on row 1, 16-31 on row 2) show a code. */
static void lcd_put(uint8_t cell, uint8_t code)
{
    cell += cell < LCD_COLUMNS ? LCD_ROW_1 : LCD_ROW_2 - LCD_COLUMNS;
    if (lcd_address != cell)
        lcd_set_address(cell);
    lcd_data(code);
}

/* A frame, or WAIT_CLEAR_FRAME, must go by before the next write. */
static void lcd_clear(void)
{
    /* Nothing was written since the last clear. Skipping keeps a run of clears from falling behind. */
    if (lcd_wait_owed == WAIT_CLEAR_REST)
        return;
    lcd_instruction(LCD_CLEAR);
    for (uint8_t cell = 0; cell != sizeof lcd_shown; cell++)
        lcd_shown[cell] = ' ';
    lcd_address = LCD_ROW_1;
    wait_10us(WAIT_CLEAR_AT_ONCE);
    lcd_wait_owed = WAIT_CLEAR_REST;
}

#define lcd_set_contrast(level) (TM3B = (level))

/* The datasheet's initialisation by instruction, which works from any state. */
static void lcd_start(void)
{
    PB = 0;
    PBC = LCD_PINS;
    TM3S = TM_DIVIDE_BY(1);
    TM3C = TM_CLOCK_16MHZ | TM_PWM_ON_PB7;

    wait_ms(20);
    lcd_strobe(0x3 << 2);
    wait_ms(5);
    lcd_strobe(0x3 << 2);
    wait_10us(15);
    lcd_strobe(0x3 << 2);
    wait_10us(15);
    lcd_strobe(0x2 << 2);
    lcd_wait_owed = WAIT_WRITE;
    lcd_instruction(LCD_4_BITS_2_LINES);
    lcd_instruction(LCD_DISPLAY_OFF);
    lcd_clear();
    wait_ms(1);
    lcd_instruction(LCD_ENTRY_RIGHTWARDS);
    lcd_instruction(LCD_CURSOR_OFF);
}

#endif
