/* Four multiplexed 7-segment digits behind R. Seelig's 32-bit pulse-width frames, leftmost digit first.
 * Segments a-g and the point are PB0-PB7. The digits, from the right, are PA0, PA3, PA6 and PA7.
 * Define COMMON_ANODE for digits that are selected high, with segments that light when low. */
#include "pfs154.h"

#define THRESHOLD_US 148 /* the timer starts about 2 us into a pulse */
#define PULSE_COUNTER TM3CT
#define PULSE_REQUEST INT_TM3
#define PULSE_TIMEOUT 15
#include "pulse.h"

#define DIGITS 4
#define DIGIT_PINS 0xc9

#ifdef COMMON_ANODE
#define SEGMENTS(lit) ((uint8_t) ~(lit))
#define SELECT(pin) (pin)
#else
#define SEGMENTS(lit) (lit)
#define SELECT(pin) (DIGIT_PINS & ~(pin))
#endif

static volatile uint8_t digit_0, digit_1, digit_2, digit_3;

/* No digit is selected while the segments change, so none shows a ghost of its neighbour. The handler is kept
 * short because it delays the timing of a pulse. */
void light_next_digit(void) __interrupt(0)
{
    static uint8_t turn;

    INTRQ &= ~INT_TM2;
    PA = SELECT(0);
    turn++;
    if (turn & 2) {
        if (turn & 1) {
            PB = SEGMENTS(digit_3);
            PA = SELECT(0x80);
        } else {
            PB = SEGMENTS(digit_2);
            PA = SELECT(0x40);
        }
    } else if (turn & 1) {
        PB = SEGMENTS(digit_1);
        PA = SELECT(0x08);
    } else {
        PB = SEGMENTS(digit_0);
        PA = SELECT(0x01);
    }
}

/* Returns 0 on a timeout, which leaves the display as it was. */
static uint8_t serve_frame(void)
{
    static uint8_t frame[DIGITS];

    if (!pulse_start())
        return 0;
    for (uint8_t index = 0; index != DIGITS; index++) {
        if (!pulse_receive(8))
            return 0;
        frame[index] = pulse_bits;
    }
    digit_3 = frame[0];
    digit_2 = frame[1];
    digit_1 = frame[2];
    digit_0 = frame[3];
    return 1;
}

void main(void)
{
    PA = SELECT(0);
    PB = SEGMENTS(0);
    PAC = DIGIT_PINS;
    PBC = 0xff;

    TM3S = TM_DIVIDE_BY(16);
    TM3B = (uint8_t)(THRESHOLD_US - 1);
    TM3C = TM_CLOCK_16MHZ;

    TM2S = TM_PRESCALE_64 | TM_DIVIDE_BY(1);
    TM2B = 249; /* 1 ms */
    TM2C = TM_CLOCK_16MHZ;
    INTEN = INT_TM2;
    enable_interrupts();

    for (;;) {
        pulse_recover();
        while (serve_frame())
            ;
    }
}
