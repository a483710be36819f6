// SPDX-License-Identifier: MIT
// The GPIO header: a pulse meter on 17, an LED on 22 and a button on 27.
#include <linux/fs_struct.h>
#include <linux/gpio/driver.h>
#include <linux/hrtimer.h>
#include <linux/irq.h>
#include <linux/mount.h>

#include "board.h"

enum { METER = 17, LED = 22, BUTTON = 27, LINES = 58 };

KNOB(pulses_a_second, 0);
KNOB(button, 0);
KNOB(led, 0);
// Prints each flash on the serial console, which is all that is left while the system goes down.
KNOB(tell_of_flashes, 0);

static DECLARE_BITMAP(outputs, LINES);
static DECLARE_BITMAP(driven_high, LINES);
static bool meter_high = true, meter_watched;
static unsigned int meter_edges;
static struct hrtimer rotor;

static int get_level(struct gpio_chip *chip, unsigned int line)
{
	if (test_bit(line, outputs))
		return test_bit(line, driven_high);
	return line == METER ? meter_high : !(line == BUTTON && button);
}

static void set_level(struct gpio_chip *chip, unsigned int line, int high)
{
	assign_bit(line, driven_high, high);
	if (line != LED)
		return;
	if (high && !led && tell_of_flashes && current->fs)
		pr_emerg("LED flashes, card %s\n",
			 sb_rdonly(current->fs->root.mnt->mnt_sb) ? "read-only" : "writable");
	led = high;
}

static int as_input(struct gpio_chip *chip, unsigned int line)
{
	clear_bit(line, outputs);
	set_level(chip, line, 0);
	return 0;
}

static int as_output(struct gpio_chip *chip, unsigned int line, int high)
{
	set_bit(line, outputs);
	set_level(chip, line, high);
	return 0;
}

static int get_direction(struct gpio_chip *chip, unsigned int line)
{
	return test_bit(line, outputs) ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

static void stop_watching(struct irq_data *irq)
{
	meter_watched &= irq->hwirq != METER;
}

static void start_watching(struct irq_data *irq)
{
	meter_watched |= irq->hwirq == METER;
}

static int choose_edges(struct irq_data *irq, unsigned int edges)
{
	if (irq->hwirq == METER)
		meter_edges = edges;
	return 0;
}

static const struct irq_chip interrupts = {
	.name = "pi_board",
	.flags = IRQCHIP_IMMUTABLE,
	.irq_mask = stop_watching,
	.irq_unmask = start_watching,
	.irq_set_type = choose_edges,
};

static struct gpio_chip header = {
	.label = "pinctrl-bcm2711",
	.base = -1,
	.ngpio = LINES,
	.get = get_level,
	.set = set_level,
	.direction_input = as_input,
	.direction_output = as_output,
	.get_direction = get_direction,
	.irq.handler = handle_simple_irq,
};

static enum hrtimer_restart turn_half_a_pulse(struct hrtimer *timer)
{
	int rate = wired ? READ_ONCE(pulses_a_second) : 0;

	hrtimer_forward_now(timer, NSEC_PER_SEC / 2 / (rate ?: 5));
	if (!rate)
		return HRTIMER_RESTART;
	meter_high = !meter_high;
	if (meter_watched && meter_edges & (meter_high ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_EDGE_FALLING))
		generic_handle_domain_irq(header.irq.domain, METER);
	return HRTIMER_RESTART;
}

int header_add(struct device *parent)
{
	header.parent = parent;
	gpio_irq_chip_set_chip(&header.irq, &interrupts);
	hrtimer_init(&rotor, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	rotor.function = turn_half_a_pulse;
	hrtimer_start(&rotor, NSEC_PER_SEC, HRTIMER_MODE_REL_HARD);
	return gpiochip_add_data(&header, NULL);
}
