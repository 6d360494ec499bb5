/* Receives 9600 8N1 into a queue, by sampling eight times a bit from Timer 2. PA4 has no interrupt of its own. */
#ifndef UART_H
#define UART_H

#include "pfs154.h"

/* These put the sample of the last data bit 875 to 888 us after the start edge, which is within that bit for any
 * rate from 9200 to 10100 baud. */
#define SAMPLE_PERIOD 209 /* in 1/16 us */
#define SAMPLES_PER_BIT 8
#define SAMPLES_TO_FIRST_BIT 11

#define QUEUE_SIZE 16

static volatile uint8_t queue[QUEUE_SIZE];
static volatile uint8_t queue_in, queue_out;

/* It has 104 cycles from one sample to the next. */
void uart_sample(void) __interrupt(0)
{
    static uint8_t countdown; /* samples to the next bit; 0 between bytes */
    static uint8_t bits_left, byte, was_idle;

    INTRQ &= ~INT_TM2;
    if (!countdown) {
        if (DATA_IS_HIGH) {
            was_idle = 1;
        } else if (was_idle) {
            was_idle = 0;
            countdown = SAMPLES_TO_FIRST_BIT;
            bits_left = 8;
        }
    } else if (!--countdown) {
        byte >>= 1;
        if (DATA_IS_HIGH)
            byte |= 0x80;
        if (--bits_left) {
            countdown = SAMPLES_PER_BIT;
        } else {
            uint8_t next = (uint8_t)(queue_in + 1) & (QUEUE_SIZE - 1);
            queue[queue_in] = byte;
            if (next != queue_out)
                queue_in = next;
        }
    }
}

static uint8_t uart_receive(void)
{
    uint8_t byte;

    while (queue_in == queue_out)
        ;
    byte = queue[queue_out];
    queue_out = (uint8_t)(queue_out + 1) & (QUEUE_SIZE - 1);
    return byte;
}

static void uart_start(void)
{
    TM2S = TM_DIVIDE_BY(1);
    TM2B = (uint8_t)(SAMPLE_PERIOD - 1);
    TM2C = TM_CLOCK_16MHZ;
    INTEN = INT_TM2;
    enable_interrupts();
}

#endif
