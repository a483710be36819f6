// SPDX-License-Identifier: MIT
// A 1-Wire master with one DS18B20, for the kernel's own w1_therm to read.
#include <linux/w1.h>

#include "board.h"

enum { MATCH_ROM = 0x55, CONVERT = 0x44, READ_SCRATCHPAD = 0xbe };

KNOB(millicelsius, 0);

// As it powers up: 85 °C, at 12 bits.
static u8 scratchpad[9] = {0x50, 0x05, 0x4b, 0x46, 0x7f, 0xff, 0x0c, 0x10};
static int heard, command_at, to_send = sizeof(scratchpad);

static u8 reset_bus(void *unused)
{
	heard = 0;
	to_send = sizeof(scratchpad);
	return !wired;
}

static void write_byte(void *unused, u8 byte)
{
	int place = heard++, sixteenths = millicelsius * 16 / 1000;

	if (place == 0)
		command_at = byte == MATCH_ROM ? 9 : 1;
	if (place == command_at && byte == CONVERT) {
		scratchpad[0] = sixteenths;
		scratchpad[1] = sixteenths >> 8;
	} else if (place == command_at && byte == READ_SCRATCHPAD) {
		scratchpad[8] = w1_calc_crc8(scratchpad, 8);
		to_send = 0;
	}
}

static u8 read_byte(void *unused)
{
	return wired && to_send < sizeof(scratchpad) ? scratchpad[to_send++] : 0xff;
}

static u8 touch_bit(void *unused, u8 bit)
{
	return bit;
}

static void search(void *unused, struct w1_master *master, u8 kind, w1_slave_found_callback found)
{
	u8 rom[8] = {0x28, 0xff, 0xd7, 0x79, 0xa2, 0x16, 0x03};

	rom[7] = w1_calc_crc8(rom, 7);
	if (wired)
		found(master, le64_to_cpup((__le64 *)rom));
}

static struct w1_bus_master wire = {
	.reset_bus = reset_bus,
	.write_byte = write_byte,
	.read_byte = read_byte,
	.touch_bit = touch_bit,
	.search = search,
};

int ds18b20_add(void)
{
	return w1_add_master_device(&wire);
}
