/* The PFS154's registers, and what every adapter needs: an 8 MHz clock and the data pin. */
#ifndef PFS154_H
#define PFS154_H

#include <stdint.h>

__sfr __at(0x03) CLKMD;
__sfr __at(0x04) INTEN;
__sfr __at(0x05) INTRQ;
__sfr __at(0x09) TM2B;
__sfr __at(0x0b) IHRCR;
__sfr __at(0x0d) PADIER;
__sfr __at(0x10) PA;
__sfr __at(0x11) PAC;
__sfr __at(0x12) PAPH;
__sfr __at(0x14) PB;
__sfr __at(0x15) PBC;
__sfr __at(0x17) TM2S;
__sfr __at(0x1c) TM2C;
__sfr __at(0x1d) TM2CT;
__sfr __at(0x32) TM3C;
__sfr __at(0x33) TM3CT;
__sfr __at(0x34) TM3S;
__sfr __at(0x35) TM3B;

#define CLKMD_8MHZ_NO_WATCHDOG 0x34
#define INT_TM2 0x40
#define INT_TM3 0x80
#define TM_CLOCK_16MHZ 0x20
#define TM_PWM_ON_PB7 0x0e
#define TM_PRESCALE_64 0x60
#define TM_DIVIDE_BY(n) ((n) - 1)

#define DATA_PIN 0x10 /* PA4 */
#define DATA_IS_HIGH (PA & DATA_PIN)

#define enable_interrupts() __asm__("engint")

/* Runs before RAM is set up. Word 0x7ed returns the factory's trim for the 16 MHz oscillator. */
unsigned char _sdcc_external_startup(void)
{
    __asm__("call 0x7ed\n"
            "mov.io _IHRCR, a");
    CLKMD = CLKMD_8MHZ_NO_WATCHDOG;
    PADIER = DATA_PIN;
    PAPH = DATA_PIN; /* an open wire reads as idle */
    return 0;
}

#endif
