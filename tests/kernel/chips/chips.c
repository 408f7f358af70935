// SPDX-License-Identifier: Apache-2.0 OR MIT
/*
 * A kernel module with an I2C bus of register models, to which Linux's own sensor drivers bind.
 * `board` chooses the chips. Writing "ADDRESS OFFSET BYTES" in hexadecimal to the parameter `set`
 * changes registers, and so the readings.
 */
#include <linux/delay.h>
#include <linux/i2c.h>
#include <linux/irq.h>
#include <linux/kfifo.h>
#include <linux/kthread.h>
#include <linux/module.h>
#include <linux/property.h>
#include <linux/regulator/driver.h>
#include <linux/regulator/machine.h>

#define TICK_US 2000

struct chip {
	const char *board, *type;
	u8 address, id_offset, id;
	bool words; /* its registers are 16 bits wide */
	bool wired; /* its interrupt is */
	const struct property_entry *properties;
	bool (*tick)(struct chip *chip); /* true raises the interrupt */
	u8 (*read)(struct chip *chip);

	struct i2c_client *client;
	struct software_node node;
	u8 registers[256], at;
	int irq;
	u64 due_ns;
	bool near;
};

static DEFINE_MUTEX(lock);
static DEFINE_KFIFO(fifo, u8, 1024);
static char *board = "";
module_param(board, charp, 0444);

static bool conversion_ends(struct chip *chip, unsigned int hz)
{
	u64 now_ns = ktime_get_ns(), period_ns = NSEC_PER_SEC / hz;

	if (now_ns < chip->due_ns)
		return false;
	chip->due_ns = max(chip->due_ns, now_ns - period_ns) + period_ns;
	return true;
}

static bool tick_st_magn(struct chip *chip)
{
	static const u8 rates_hz[] = { 1, 2, 3, 5, 10, 20, 40, 80 };

	if (chip->registers[0x22] & 3 ||
	    !conversion_ends(chip, rates_hz[chip->registers[0x20] >> 2 & 7]))
		return false;
	chip->registers[0x27] = 0x0f;
	return true;
}

static u8 read_st_magn(struct chip *chip)
{
	if ((chip->at & 0x7f) == 0x28)
		chip->registers[0x27] = 0;
	return chip->registers[chip->at++ & 0x7f];
}

static bool tick_mpu6050(struct chip *chip)
{
	u8 *r = chip->registers;

	if (!(r[0x6a] & 0x40) || !conversion_ends(chip, 1000 / (1 + r[0x19])))
		return false;
	kfifo_in(&fifo, r + 0x3b, r[0x23] & 0x08 ? 6 : 0);
	kfifo_in(&fifo, r + 0x41, r[0x23] & 0x80 ? 2 : 0);
	kfifo_in(&fifo, r + 0x43, r[0x23] & 0x70 ? 6 : 0);
	return r[0x38] & 1;
}

static u8 read_mpu6050(struct chip *chip)
{
	u8 byte = 0;

	if (chip->at == 0x74)
		return kfifo_get(&fifo, &byte) ? byte : 0;
	chip->registers[0x72] = kfifo_len(&fifo) >> 8;
	chip->registers[0x73] = kfifo_len(&fifo);
	return chip->registers[chip->at++];
}

/* One interrupt for each crossing. */
static bool crosses(struct chip *chip, bool enabled, int count, int low, int high)
{
	bool was_near = chip->near;

	chip->near = enabled && (was_near ? count >= low : count > high);
	return enabled && chip->near != was_near;
}

static bool tick_vcnl4040(struct chip *chip)
{
	const __le16 *w = (const __le16 *)chip->registers;

	if (!crosses(chip, le16_to_cpu(w[3]) & 0x300, le16_to_cpu(w[8]), le16_to_cpu(w[6]),
		     le16_to_cpu(w[7])))
		return false;
	chip->registers[0x17] = chip->near ? 2 : 1;
	return true;
}

static bool tick_stk3311(struct chip *chip)
{
	u8 *r = chip->registers;

	if (!crosses(chip, r[4] & 7, r[0x11] << 8 | r[0x12], r[8] << 8 | r[9], r[6] << 8 | r[7]))
		return false;
	r[0x10] = 0x10 | !chip->near;
	return true;
}

static bool tick_gp2ap002(struct chip *chip)
{
	bool operating = chip->registers[8] & 1;

	if (!operating)
		chip->due_ns = ktime_get_ns() + 8 * NSEC_PER_MSEC;
	return crosses(chip, ktime_get_ns() >= chip->due_ns, chip->registers[1], 1, 0);
}

/* Any motion, when the test sets the status register. */
static bool tick_bmc150(struct chip *chip)
{
	bool moved = chip->registers[0x16] & 7 && chip->registers[0x09];

	chip->registers[0x09] = 0;
	chip->registers[0x0b] = 1;
	return moved;
}

#define MATRIX(name, ...)                                                     \
	static const char *const name##_cells[] = { __VA_ARGS__ };            \
	static const struct property_entry name[] = {                         \
		PROPERTY_ENTRY_STRING_ARRAY("mount-matrix", name##_cells), {} \
	}

/* As in the phones' device trees. */
MATRIX(librem5_imu, "1", "0", "0", "0", "1", "0", "0", "0", "-1");
MATRIX(librem5_magn, "1", "0", "0", "0", "-1", "0", "0", "0", "-1");
MATRIX(pinephone_imu, "0", "-1", "0", "1", "0", "0", "0", "0", "1");
MATRIX(pinephone_magn, "0", "1", "0", "-1", "0", "0", "0", "0", "1");

static const struct property_entry librem5_proximity[] = {
	PROPERTY_ENTRY_U32("proximity-near-level", 10),
	{},
};

static const struct property_entry gp2ap002[] = {
	PROPERTY_ENTRY_STRING("compatible", "sharp,gp2ap002s00f"),
	PROPERTY_ENTRY_U8("sharp,proximity-far-hysteresis", 0x2f),
	PROPERTY_ENTRY_U8("sharp,proximity-close-hysteresis", 0x0f),
	{},
};

static struct chip chips[] = {
	{ "librem5", "lsm9ds1-imu", 0x6a, 0x0f, 0x68, false, false, librem5_imu },
	{ "librem5", "lsm9ds1_magn", 0x1e, 0x0f, 0x3d, false, true, librem5_magn, tick_st_magn,
	  read_st_magn },
	{ "librem5", "vcnl4040", 0x60, 0x18, 0x86, true, true, librem5_proximity, tick_vcnl4040 },
	{ "pinephone", "mpu6050", 0x68, 0x75, 0x68, false, true, pinephone_imu, tick_mpu6050,
	  read_mpu6050 },
	{ "pinephone", "lis3mdl", 0x1e, 0x0f, 0x3d, false, true, pinephone_magn, tick_st_magn,
	  read_st_magn },
	{ "pinephone", "STK3311", 0x48, 0x3e, 0x1d, false, true, NULL, tick_stk3311 },
	{ "other", "bmc150_accel", 0x10, 0x00, 0xfa, false, true, NULL, tick_bmc150 },
	{ "other", "gp2ap002", 0x44, 0xff, 0, true, true, gp2ap002, tick_gp2ap002 },
};

#define for_each_chip(chip)                                                       \
	for (struct chip *chip = chips; chip < chips + ARRAY_SIZE(chips); chip++) \
		if (!strcmp(chip->board, board))

static struct chip *find(unsigned int address)
{
	for_each_chip(chip)
		if (chip->address == address)
			return chip;
	return NULL;
}

static void take_message(struct chip *chip, struct i2c_msg *message)
{
	for (int i = 0; i < message->len; i++) {
		if (message->flags & I2C_M_RD)
			message->buf[i] =
				chip->read ? chip->read(chip) : chip->registers[chip->at++];
		else if (!i)
			chip->at = message->buf[0] << chip->words;
		else
			chip->registers[chip->at++] = message->buf[i];
	}
	if (chip->tick == tick_mpu6050 && chip->registers[0x6a] & 0x04) {
		chip->registers[0x6a] &= ~0x04;
		kfifo_reset(&fifo);
	}
}

static int transfer(struct i2c_adapter *adapter, struct i2c_msg *messages, int count)
{
	struct chip *chip = find(messages->addr);

	if (!chip)
		return -ENXIO;
	guard(mutex)(&lock);
	for (int i = 0; i < count; i++)
		take_message(chip, &messages[i]);
	return count;
}

static u32 functionality(struct i2c_adapter *adapter)
{
	return I2C_FUNC_I2C | I2C_FUNC_SMBUS_EMUL;
}

static int set_registers(const char *text, const struct kernel_param *parameter)
{
	unsigned int address, offset;
	char digits[33];

	if (sscanf(text, "%x %x %32s", &address, &offset, digits) != 3 || !find(address) ||
	    offset > 240)
		return -EINVAL;
	guard(mutex)(&lock);
	return hex2bin(find(address)->registers + offset, digits, strlen(digits) / 2);
}

module_param_call(set, set_registers, NULL, NULL, 0200);

static int run_chips(void *unused)
{
	while (!kthread_should_stop()) {
		for_each_chip(chip) {
			bool raised;

			scoped_guard(mutex, &lock) raised = chip->tick && chip->tick(chip);
			if (raised)
				generic_handle_irq_safe(chip->irq);
		}
		usleep_range(TICK_US, TICK_US);
	}
	return 0;
}

static const struct i2c_algorithm algorithm = { .xfer = transfer, .functionality = functionality };
static struct i2c_adapter adapter = { .owner = THIS_MODULE, .algo = &algorithm, .name = "chips" };
static struct task_struct *thread;
static struct regulator_dev *supply;

/* The GP2AP002's driver asks for its supplies' voltage. */
static struct regulator_dev *add_supply(void)
{
	static struct regulator_consumer_supply users[] = { { .supply = "vdd" },
							    { .supply = "vio" } };
	static const struct regulator_init_data data = { .consumer_supplies = users,
							 .num_consumer_supplies =
								 ARRAY_SIZE(users) };
	static const struct regulator_ops operations;
	static const struct regulator_desc description = {
		.name = "chips", .ops = &operations, .n_voltages = 1, .fixed_uV = 3000000
	};
	struct regulator_config config = { .dev = &adapter.dev, .init_data = &data };

	return regulator_register(&adapter.dev, &description, &config);
}

static void add_chip(struct chip *chip)
{
	struct i2c_board_info info = { .addr = chip->address, .swnode = &chip->node };

	if (chip->wired) {
		/* Without an owner, or the drivers would pin this module. */
		info.irq = chip->irq = __irq_alloc_descs(-1, 64, 1, 0, NULL, NULL);
		irq_set_chip_and_handler(chip->irq, &dummy_irq_chip, handle_simple_irq);
		irq_clear_status_flags(chip->irq, IRQ_NOREQUEST);
	}
	chip->node.properties = chip->properties;
	chip->registers[chip->id_offset] = chip->id;
	if (chip->tick == tick_stk3311)
		chip->registers[1] = 0x31; /* its gain after a reset, which limits the thresholds */
	strscpy(info.type, chip->type);
	chip->client = i2c_new_client_device(&adapter, &info);
}

static int __init start(void)
{
	int error = i2c_add_adapter(&adapter);

	if (error)
		return error;
	supply = add_supply();
	if (IS_ERR(supply))
		return PTR_ERR(supply);
	for_each_chip(chip)
		add_chip(chip);
	thread = kthread_run(run_chips, NULL, "chips");
	return PTR_ERR_OR_ZERO(thread);
}

static void __exit stop(void)
{
	kthread_stop(thread);
	for_each_chip(chip) {
		i2c_unregister_device(chip->client);
		if (chip->wired)
			irq_free_desc(chip->irq);
	}
	regulator_unregister(supply);
	i2c_del_adapter(&adapter);
}

module_init(start);
module_exit(stop);
MODULE_DESCRIPTION("Sensor chips for Handset's tests");
MODULE_LICENSE("Dual MIT/GPL");
