/* A 16x2 text display behind 12-bit pulse-width frames: a drop-in replacement for R. Seelig's firmware. */
#include "text.h"

/* The timer starts about 1.5 us into a pulse, which puts the threshold at 42 us. */
#define THRESHOLD_US 40
#define PULSE_COUNTER TM2CT
#define PULSE_REQUEST INT_TM2
#define PULSE_TIMEOUT 14
#include "pulse.h"

#define FIRST_IGNORED_CHARACTER 0x7f

/* The rows may follow each other too closely to be written one by one. A glyph that times out is dropped. */
static uint8_t receive_glyph(uint8_t slot)
{
    static uint8_t rows[8];
    uint8_t index;

    for (index = 0; index != sizeof rows; index++) {
        if (!pulse_start() || !pulse_receive(8))
            return 0;
        rows[index] = pulse_bits;
    }
    text_begin_glyph(slot);
    for (index = 0; index != sizeof rows; index++)
        lcd_data(rows[index]);
    place();
    return 1;
}

/* Returns 0 on a timeout. */
static uint8_t serve_frame(void)
{
    uint8_t command;

    if (!pulse_start() || !pulse_receive(4))
        return 0;
    command = pulse_bits & 0x0f;
    if (!pulse_receive(8))
        return 0;

    if (command == CHARACTER) {
        if (pulse_bits < FIRST_IGNORED_CHARACTER)
            text_character(pulse_bits);
    } else if (command == CLEAR) {
        text_clear(); /* as in the original, column, row and the cursor style stay */
    } else if (command == USER_GLYPH) {
        return receive_glyph(pulse_bits);
    } else {
        text_command(command, pulse_bits);
    }
    return 1;
}

void main(void)
{
    TM2S = TM_DIVIDE_BY(8);
    TM2B = (uint8_t)(2 * THRESHOLD_US - 1);
    TM2C = TM_CLOCK_16MHZ;
    text_start(30);
    for (;;) {
        pulse_recover();
        while (serve_frame())
            ;
    }
}
