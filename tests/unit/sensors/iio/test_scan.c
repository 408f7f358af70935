#include <errno.h>

#include "sensors/drivers/iio/scan.h"
#include "tests/rigs/unit.h"

static void values_of_every_type(void **state)
{
	static const struct {
		const char *type;
		uint8_t bytes[8];
		double value;
	} cases[] = {
		{ "le:s8/8>>0", { 0x80 }, -128 },
		{ "le:u8/8", { 0x80 }, 128 },
		{ "le:s12/16>>4", { 0xFA, 0xFF }, -1 },
		{ "be:s12/16>>4", { 0x7F, 0xFA }, 2047 },
		{ "be:u10/16>>2", { 0xF8, 0x07 }, 513 },
		{ "le:s16/32>>0", { 0x2B, 0xFC, 0x12, 0x34 }, -981 },
		{ "be:s24/24>>0", { 0xFF, 0xFF, 0xFE }, -2 },
		{ "le:u32/32>>0", { 0xFF, 0xFF, 0xFF, 0xFF }, 4294967295. },
		{ "le:s1/8>>7", { 0x80 }, -1 },
		{ "be:s64/64>>0", { 0x80 }, -0x1p63 },
		{ "be:u64/64>>0", { 0x80 }, 0x1p63 },
		{ "le:f32/32>>0", { 0, 0, 0x20, 0xC1 }, -10 },
		{ "be:f64/64>>0", { 0x3F, 0xF8 }, 1.5 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		struct scan_element element = { 0 };

		assert_int_equal(scan_type_parse(cases[i].type, &element.type), 0);
		assert_near(scan_value(&element, cases[i].bytes, 0), cases[i].value, 0);
	}
}

static void types_that_make_no_sense(void **state)
{
	static const char *const texts[] = {
		"",	     "le:",	     "xe:s8/8",	   "le:x8/8",
		"le:s0/8",   "le:s9/8",	     "le:s8/8>>1", "le:s8/12",
		"le:s8/128", "le:s8/8X0",    "le:s8/8X17", "le:s8/8>>",
		"le:s-8/8",  "le:s8/8>>0 x", "le:f16/16",  "le:s4294967304/8",
	};
	struct scan_type type;

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++)
		if (scan_type_parse(texts[i], &type) != -EINVAL)
			fail_msg("accepted '%s'", texts[i]);
}

static void add(struct scan_layout *layout, char name, int index, const char *type)
{
	struct scan_element *element = &layout->elements[layout->count++];

	*element = (struct scan_element){ { name }, index };
	assert_int_equal(scan_type_parse(type, &element->type), 0);
}

static void layout_is_sorted_aligned_and_padded(void **state)
{
	struct scan_layout layout = { 0 };

	add(&layout, 'z', 12, "le:u8/8");
	add(&layout, 't', 9, "le:s64/64");
	add(&layout, 'a', 0, "le:u8/8");
	add(&layout, 'b', 3, "le:s16/16");
	assert_int_equal(scan_layout_arrange(&layout), 0);
	assert_int_equal(scan_layout_find(&layout, "b")->offset, 2);
	assert_int_equal(scan_layout_find(&layout, "t")->offset, 8);
	assert_int_equal(scan_layout_find(&layout, "z")->offset, 16);
	assert_int_equal(layout.bytes, 24);
	assert_null(scan_layout_find(&layout, "q"));
}

static void a_quaternion_pads_the_scan_to_its_own_size(void **state)
{
	struct scan_layout layout = { 0 };
	const uint8_t scan[32] = { [12] = 0xFE, 0xFF };

	add(&layout, 'q', 0, "le:s16/32X4>>0");
	add(&layout, 't', 1, "le:s64/64>>0");
	assert_int_equal(scan_layout_arrange(&layout), 0);
	assert_int_equal(layout.bytes, 32);
	assert_int_equal(scan_integer(&layout.elements[0], scan, 3), -2);
}

static void layouts_that_are_refused(void **state)
{
	struct scan_layout layout = { 0 };

	assert_int_equal(scan_layout_arrange(&layout), -EINVAL);
	for (int i = 0; i < 9; i++)
		add(&layout, 'a', i, "le:s64/64X16");
	assert_int_equal(scan_layout_arrange(&layout), -EMSGSIZE);
	add(&layout, 'b', 0, "le:s8/8");
	assert_int_equal(scan_layout_arrange(&layout), -EINVAL);
}

UNIT_MAIN(UNIT(values_of_every_type), UNIT(types_that_make_no_sense),
	  UNIT(layout_is_sorted_aligned_and_padded),
	  UNIT(a_quaternion_pads_the_scan_to_its_own_size), UNIT(layouts_that_are_refused))
