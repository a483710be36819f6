// SPDX-License-Identifier: MIT
// A NAU7802 with a load cell on each input.
#include <linux/ktime.h>

#include "board.h"

enum { PU_CTRL, CTRL1, CTRL2, RESULT = 0x12, REGISTERS = 0x20 };
enum { RESET = 1, DIGITAL_ON = 2, ANALOG_ON = 4, POWER_READY = 8, CYCLE_READY = 32 };
#define SECOND_INPUT 0x80

// Of inputs A and B: the cell's output, in microvolts for each volt of its supply.
KNOBS(bridge, 2);

static u8 registers[REGISTERS], pointer;
static ktime_t converted_at;

static void convert_if_due(void)
{
	static const int per_second[] = {10, 20, 40, 80, 10, 10, 10, 320};
	static int count;
	int gain = 1 << (registers[CTRL1] & 7), input = !!(registers[CTRL2] & SECOND_INPUT);
	s64 period = NSEC_PER_SEC / per_second[(registers[CTRL2] >> 4) & 7], code;

	if (~registers[PU_CTRL] & (DIGITAL_ON | ANALOG_ON) || ktime_get() < converted_at + period)
		return;
	converted_at = ktime_get();
	// Full scale is half the supply, over the gain.
	code = (s64)bridge[input] * gain * (1 << 24) / 1000000 + count++ % 7 - 3;
	code = clamp_t(s64, code, -(1 << 23), (1 << 23) - 1);
	registers[RESULT] = code >> 16;
	registers[RESULT + 1] = code >> 8;
	registers[RESULT + 2] = code;
	registers[PU_CTRL] |= CYCLE_READY;
}

static u8 read_next(void)
{
	if (pointer == RESULT)
		registers[PU_CTRL] &= ~CYCLE_READY;
	return registers[pointer++ % REGISTERS];
}

static void write_next(u8 value)
{
	if (pointer == PU_CTRL) {
		if (value & RESET)
			memset(registers, 0, sizeof(registers));
		value = (value & ~(POWER_READY | CYCLE_READY)) | (registers[PU_CTRL] & CYCLE_READY);
		value |= value & DIGITAL_ON ? POWER_READY : 0;
	}
	registers[pointer++ % REGISTERS] = value;
}

void nau7802_message(struct i2c_msg *message)
{
	int i;

	convert_if_due();
	for (i = 0; i < message->len; i++) {
		if (message->flags & I2C_M_RD)
			message->buf[i] = read_next();
		else if (i)
			write_next(message->buf[i]);
		else
			pointer = message->buf[0];
	}
}
