// SPDX-License-Identifier: MIT
// Three ADS1115 in single-shot mode, with single-ended inputs.
#include <linux/ktime.h>

#include "board.h"

enum { RESULT, CONFIG };
#define START_OR_IDLE 0x8000

// A0 to A3 of 0x48, then of 0x49 and 0x4A.
KNOBS(microvolts, 12);

static struct converter {
	u16 registers[4], converting_with;
	int pointer, conversions;
	ktime_t ends_at;
} converters[3] = {[0 ... 2] = {.registers = {0, 0x8583, 0x8000, 0x7fff}}};

static void finish_if_due(int chip)
{
	static const int full_scale[] = {6144000, 4096000, 2048000, 1024000, 512000, 256000, 256000, 256000};
	struct converter *self = &converters[chip];
	int input = (self->converting_with >> 12) & 3, range = (self->converting_with >> 9) & 7;
	s64 code;

	if (self->registers[CONFIG] & START_OR_IDLE || ktime_get() < self->ends_at)
		return;
	// A real input never gives the same code for long, and the product knows that.
	code = microvolts[4 * chip + input] * 32768LL / full_scale[range] + self->conversions++ % 3 - 1;
	self->registers[RESULT] = clamp_t(s64, code, S16_MIN, S16_MAX);
	self->registers[CONFIG] |= START_OR_IDLE;
}

static void configure(struct converter *self, u16 word)
{
	static const int per_second[] = {8, 16, 32, 64, 128, 250, 475, 860};
	u16 idle = self->registers[CONFIG] & START_OR_IDLE;

	if (idle && word & START_OR_IDLE) {
		self->converting_with = word;
		self->ends_at = ktime_get() + NSEC_PER_SEC / per_second[(word >> 5) & 7];
		idle = 0;
	}
	self->registers[CONFIG] = (word & ~START_OR_IDLE) | idle;
}

void ads1115_message(int chip, struct i2c_msg *message)
{
	struct converter *self = &converters[chip];
	u8 *bytes = message->buf;
	int i;

	finish_if_due(chip);
	if (message->flags & I2C_M_RD) {
		for (i = 0; i < message->len; i++)
			bytes[i] = self->registers[self->pointer] >> (i ? 0 : 8);
		return;
	}
	if (message->len > 0)
		self->pointer = bytes[0] & 3;
	if (message->len > 2 && self->pointer == CONFIG)
		configure(self, bytes[1] << 8 | bytes[2]);
	else if (message->len > 2 && self->pointer != RESULT)
		self->registers[self->pointer] = bytes[1] << 8 | bytes[2];
}
