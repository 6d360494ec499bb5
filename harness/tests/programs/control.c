/* Arrays, pointers into RAM and flash, a jump table, a function pointer and recursion. */
#include "report.h"

static const char greeting[] = "Hallo Welt";
static uint8_t values[12];

static void sort(void)
{
    for (uint8_t end = 1; end != sizeof values; end++) {
        uint8_t value = values[end], at = end;
        for (; at && values[at - 1] > value; at--)
            values[at] = values[at - 1];
        values[at] = value;
    }
}

static void report_all(const uint8_t *bytes, uint8_t count)
{
    while (count--)
        report(*bytes++);
}

static uint8_t mix(uint8_t choice, uint8_t value)
{
    switch (choice) {
    case 0: return value + 3;
    case 1: return value ^ 0x5a;
    case 2: return (uint8_t)(value << 4) | value >> 4;
    case 3: return ~value;
    case 4: return value | 0x81;
    case 5: return -value;
    case 6: return value >> 3;
    default: return 0;
    }
}

#ifndef __SDCC
#define __reentrant
#endif

static uint8_t fibonacci(uint8_t n) __reentrant
{
    return n < 2 ? n : fibonacci(n - 1) + fibonacci(n - 2);
}

static void (*volatile step)(void) = sort;

static void run(void)
{
    report_all((const uint8_t *)greeting, sizeof greeting);
    for (uint8_t round = 0; round != 20; round++) {
        for (uint8_t index = 0; index != sizeof values; index++)
            values[index] = mix(index & 7, (uint8_t)random16());
        step();
        report_all(values, sizeof values);
    }
    report16(fibonacci(7));
}
