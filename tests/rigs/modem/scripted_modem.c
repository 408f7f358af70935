#include "tests/rigs/modem/scripted_modem.h"

#include <string.h>

#include "base/text.h"

struct rule {
	const char *command, *reply;
};

static const struct rule usual[] = {
	{ "AT+CMEE?", "+CMEE: 1\nOK" },
	{ "AT+CSCS?", "+CSCS: \"IRA\"\nOK" },
	{ "AT+CRC?", "+CRC: 1\nOK" },
	{ "AT+CFUN?", "+CFUN: 1\nOK" },
	{ "AT+CPIN?", "+CPIN: READY\nOK" },
	{ "AT+CPMS=?", "+CPMS: (\"SM\"),(\"SM\"),(\"SM\")\nOK" },
};

static struct rule rules[64];
static size_t rule_count;
static char heard[16384];

static void feed_lines(const char *lines)
{
	while (*lines) {
		size_t length = strcspn(lines, "\n");

		rig_feed("\r\n", 2);
		rig_feed(lines, length);
		if (*lines != '>')
			rig_feed("\r\n", 2);
		lines += length + (lines[length] == '\n');
	}
}

static const char *reply_to(const char *command)
{
	for (size_t i = rule_count; i--;) {
		if (strcmp(rules[i].command, command) == 0)
			return rules[i].reply;
	}
	for (size_t i = 0; i < ARRAY_SIZE(usual); i++) {
		if (strcmp(usual[i].command, command) == 0)
			return usual[i].reply;
	}
	return "OK";
}

static void written(const uint8_t *bytes, size_t length)
{
	const char *text = (const char *)bytes + strspn((const char *)bytes, "\x1B\r");
	size_t used = strlen(heard);
	char command[2048];

	text_format(command, sizeof(command), "%.*s", (int)strlen(text) - 1, text);
	text_format(heard + used, sizeof(heard) - used, "\n%s", command);
	if (reply_to(command))
		feed_lines(reply_to(command));
}

void script_answer(const char *command, const char *reply)
{
	rules[rule_count++] = (struct rule){ command, reply };
}

void script_start(struct modem_config config)
{
	script_forget_commands();
	rig_open(config, written);
}

void script_stop(void)
{
	rig_close();
	rule_count = 0;
}

void script_say(const char *lines)
{
	feed_lines(lines);
	rig_settle();
}

unsigned int script_count(const char *start)
{
	unsigned int count = 0;

	for (const char *at = heard; (at = strchr(at, '\n')); at++)
		count += text_after(at + 1, start) != NULL;
	return count;
}

void script_forget_commands(void)
{
	heard[0] = '\0';
}
