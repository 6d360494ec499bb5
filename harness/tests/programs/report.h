/* Lets one program give its results both natively, on standard output, and on the PFS154, a nibble to each strobe
 * of the LCD's pins. The programs use only types and casts that mean the same with 16-bit and 32-bit int. */
#include <stdint.h>

static void run(void);

#ifdef __SDCC
__sfr __at(0x03) CLKMD;
__sfr __at(0x14) PB;
__sfr __at(0x15) PBC;

static void strobe(uint8_t nibble)
{
    PB = (uint8_t)(nibble << 2) | 2;
    PB &= ~2;
}

static void report(uint8_t value)
{
    strobe(value >> 4);
    strobe(value & 15);
}

void main(void)
{
    CLKMD = 0x34;
    PBC = 0x3f;
    run();
    for (;;)
        ;
}
#else
#include <stdio.h>

static void report(uint8_t value)
{
    putchar(value);
}

int main(void)
{
    run();
    return 0;
}
#endif

static void report16(uint16_t value)
{
    report((uint8_t)(value >> 8));
    report((uint8_t)value);
}

static uint16_t random16(void)
{
    static uint16_t state = 0xace1;
    state ^= (uint16_t)(state << 7);
    state ^= state >> 9;
    state ^= (uint16_t)(state << 8);
    return state;
}
