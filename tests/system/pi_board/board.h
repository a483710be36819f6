/* SPDX-License-Identifier: MIT */
#include <linux/i2c.h>
#include <linux/module.h>

/* A test turns these in /sys/module/pi_board/parameters. */
#define KNOB(name, first) \
	static int name = first; \
	module_param(name, int, 0644)
#define KNOBS(name, count) \
	static int name[count]; \
	module_param_array(name, int, NULL, 0644)

extern bool wired;

void ads1115_message(int chip, struct i2c_msg *message);
void nau7802_message(struct i2c_msg *message);
int header_add(struct device *parent);
int ds18b20_add(void);
