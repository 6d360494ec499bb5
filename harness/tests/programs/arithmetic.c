/* Signed and unsigned arithmetic, shifts and comparisons, at 8 and 16 bits. */
#include "report.h"

static void run(void)
{
    for (uint8_t round = 0; round != 100; round++) {
        uint16_t a = random16(), b = random16() >> (round & 15) | 1;
        int8_t c = (int8_t)a, d = (int8_t)b;
        report16(a + b);
        report16(a - b);
        report16((uint16_t)((unsigned)a * b));
        report16(a / b);
        report16(a % b);
        report16((uint16_t)((int16_t)a / (int16_t)(b >> 1 | 1)));
        report16((uint16_t)((int16_t)a >> (round & 7)));
        report16((uint16_t)(a << (round & 7)));
        report16((uint16_t)-a ^ (uint16_t)~b);
        report16((uint16_t)(c * d));
        report(a < b);
        report((int16_t)a < (int16_t)b);
        report(c >= d);
        report((uint8_t)c > (uint8_t)d);
    }
}
