/* Carries through 32 bits: a CRC, a running sum and a signed difference. */
#include "report.h"

static uint32_t crc = 0xffffffff, sum;
static int32_t balance;

static void report32(uint32_t value)
{
    report16((uint16_t)(value >> 16));
    report16((uint16_t)value);
}

static void run(void)
{
    for (uint8_t round = 0; round != 100; round++) {
        crc ^= (uint8_t)random16();
        for (uint8_t bit = 0; bit != 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ 0xedb88320 : crc >> 1;
        sum += crc;
        balance = (int32_t)((uint32_t)balance - sum);
        report32(crc);
        report32(sum);
        report32((uint32_t)(balance >> 3));
        report(balance < (int32_t)crc);
    }
}
