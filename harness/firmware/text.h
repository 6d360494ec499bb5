/* The text commands of R. Seelig's adapters, whichever link brings them. */
#ifndef TEXT_H
#define TEXT_H

#include "glyphs.h"
#include "lcd.h"

enum command { CHARACTER, GO_TO, CLEAR, BUILT_IN_GLYPH, USER_GLYPH, SHIFT_LEFT, SHIFT_RIGHT, CONTRAST };
enum control { BACKSPACE = 8, TAB = 9, LINE_FEED = 10, RETURN = 13, CURSOR_ON = 14, CURSOR_OFF = 15 };

static uint8_t column, row; /* both count from 1 */
static uint8_t row_2_copy[LCD_COLUMNS];

static void place(void)
{
    uint8_t instruction = (row == 2 ? LCD_ROW_2 : LCD_ROW_1) + column - 1;
    /* The original sends whatever the sum gives. Anything but an address could reconfigure the controller. */
    if (instruction < LCD_GLYPHS || !(row | column))
        instruction = LCD_ROW_1;
    lcd_set_address(instruction);
}

static void blank_copy(void)
{
    for (uint8_t cell = 0; cell != LCD_COLUMNS; cell++)
        row_2_copy[cell] = ' ';
}

/* Writes only the cells that change, so the work stays in proportion to the text and a UART sender need not pause. */
static void scroll(void)
{
    for (uint8_t cell = 0; cell != sizeof lcd_shown; cell++) {
        uint8_t code = ' ';
        if (cell < LCD_COLUMNS)
            code = row_2_copy[cell];
        if (lcd_shown[cell] != code)
            lcd_put(cell, code);
    }
    blank_copy();
}

static void text_character(uint8_t code)
{
    switch (code) {
    case BACKSPACE:
        column--;
        break;
    case TAB:
        if (column < 5)
            column = 5;
        else if (column < 9)
            column = 9;
        else if (column < 13)
            column = 13;
        break;
    case LINE_FEED:
        if (row == 2)
            scroll();
        else
            row++;
        break;
    case RETURN:
        column = 1;
        break;
    case CURSOR_ON:
        lcd_instruction(LCD_CURSOR_ON);
        return;
    case CURSOR_OFF:
        lcd_instruction(LCD_CURSOR_OFF);
        return;
    default:
        lcd_data(code);
        if (row == 2 && (uint8_t)(column - 1) < LCD_COLUMNS)
            row_2_copy[(uint8_t)(column - 1)] = code;
        column++;
        return;
    }
    place();
}

static void text_clear(void)
{
    lcd_clear();
    blank_copy();
}

/* Eight calls of lcd_data and one of place must follow. */
static void text_begin_glyph(uint8_t slot)
{
    lcd_set_address(LCD_GLYPHS | (uint8_t)((slot & 7) << 3));
}

/* The commands that are the same on both links. */
static void text_command(uint8_t command, uint8_t operand)
{
    switch (command) {
    case GO_TO:
        row = operand >> 5;
        column = operand & 0x1f;
        place();
        break;
    case BUILT_IN_GLYPH:
        if (operand >= sizeof glyph_rows)
            break;
        text_begin_glyph(operand);
        operand &= 0xf8;
        do
            lcd_data(glyph_rows[operand]);
        while (++operand & 7);
        place();
        break;
    case SHIFT_LEFT:
        for (; operand; operand--)
            lcd_instruction(LCD_SHIFT_LEFT);
        break;
    case SHIFT_RIGHT:
        for (; operand; operand--)
            lcd_instruction(LCD_SHIFT_RIGHT);
        break;
    case CONTRAST:
        lcd_set_contrast(operand);
        break;
    }
}

static void text_start(uint8_t contrast)
{
    lcd_set_contrast(contrast);
    lcd_start();
    blank_copy();
}

#endif
