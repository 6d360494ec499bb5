/* Receives pulse-width frames. The including file sets up a timer whose period is the threshold between a zero and
 * a one, and defines PULSE_COUNTER, PULSE_REQUEST and PULSE_TIMEOUT (in periods). */
#ifndef PULSE_H
#define PULSE_H

#include "pfs154.h"

static uint8_t pulse_periods;
static uint8_t pulse_bits; /* the last eight bits received */

/* Counts timer periods while the condition holds, and returns 0 from the function on a timeout. */
#define TIME_WHILE(condition)                                                                                      \
    do {                                                                                                           \
        PULSE_COUNTER = 0;                                                                                         \
        INTRQ &= ~PULSE_REQUEST;                                                                                   \
        pulse_periods = 0;                                                                                         \
        while (condition) {                                                                                        \
            if (INTRQ & PULSE_REQUEST) {                                                                           \
                INTRQ &= ~PULSE_REQUEST;                                                                           \
                if (++pulse_periods == PULSE_TIMEOUT)                                                              \
                    return 0;                                                                                      \
            }                                                                                                      \
        }                                                                                                          \
    } while (0)

/* Waits for the rise that ends a low. */
static uint8_t pulse_low(void)
{
    TIME_WHILE(!DATA_IS_HIGH);
    return 1;
}

/* Waits for a frame's start, and for the end of it. */
static uint8_t pulse_start(void)
{
    while (DATA_IS_HIGH)
        ;
    return pulse_low();
}

/* Shifts bits into pulse_bits, from the rise that begins the first to the rise that follows the last. */
static uint8_t pulse_receive(uint8_t count)
{
    do {
        TIME_WHILE(DATA_IS_HIGH);
        pulse_bits <<= 1;
        if (pulse_periods)
            pulse_bits |= 1;
        TIME_WHILE(!DATA_IS_HIGH);
    } while (--count);
    return 1;
}

/* After a timeout: the rest of an overlong low is no new start. */
static void pulse_recover(void)
{
    while (!DATA_IS_HIGH)
        ;
}

#endif
