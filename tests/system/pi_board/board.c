// SPDX-License-Identifier: MIT
// Makes a PC's kernel look like that of a Pi 4 with a bench on it. The chips are written from
// their datasheets, and share nothing with hardware_sim. It cannot be unloaded.
#include <linux/delay.h>
#include <linux/platform_device.h>
#include <linux/proc_fs.h>
#include <linux/seq_file.h>

#include "board.h"

bool wired;
module_param(wired, bool, 0644);
KNOB(bus_hangs, 0);

static int transfer(struct i2c_adapter *bus, struct i2c_msg *messages, int count)
{
	struct i2c_msg *each;

	while (READ_ONCE(bus_hangs))
		msleep(200);
	for (each = messages; each < messages + count; each++) {
		if (wired && each->addr >= 0x48 && each->addr <= 0x4a)
			ads1115_message(each->addr - 0x48, each);
		else if (wired && each->addr == 0x2a)
			nau7802_message(each);
		else
			return -EREMOTEIO;
	}
	return count;
}

static u32 abilities(struct i2c_adapter *bus)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static const struct i2c_algorithm algorithm = {.master_xfer = transfer, .functionality = abilities};
static struct i2c_adapter bus = {.name = "pi_board", .nr = 1, .algo = &algorithm};

// What Blinka and gpiozero read to learn which Pi this is.
struct property_file {
	const char *bytes;
	size_t length;
};
#define TEXT(text) {text, sizeof(text)}
static struct property_file model = TEXT("Raspberry Pi 4 Model B Rev 1.4");
static struct property_file compatible = TEXT("raspberrypi,4-model-b\0brcm,bcm2711");
static struct property_file revision = {"\x00\xc0\x31\x14", 4};

static int show(struct seq_file *file, void *unused)
{
	struct property_file *property = file->private;

	return seq_write(file, property->bytes, property->length);
}

static int __init add_everything(void)
{
	struct platform_device *soc = platform_device_register_simple("pi_board", -1, NULL, 0);
	struct proc_dir_entry *tree = proc_mkdir("device-tree", NULL);

	if (IS_ERR(soc))
		return PTR_ERR(soc);
	proc_create_single_data("model", 0444, tree, show, &model);
	proc_create_single_data("compatible", 0444, tree, show, &compatible);
	proc_create_single_data("linux,revision", 0444, proc_mkdir("system", tree), show, &revision);
	bus.dev.parent = &soc->dev;
	return i2c_add_numbered_adapter(&bus) ?: header_add(&soc->dev) ?: ds18b20_add();
}
module_init(add_everything);
MODULE_LICENSE("Dual MIT/GPL");
