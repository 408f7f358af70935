/* `features`: what each driver supports, from the tables of requests and drivers. */
#include <stdio.h>
#include <string.h>

#include "cli/modem/session.h"
#include "modem/drivers.h"

#define FEATURE_WIDTH 24
#define DRIVER_WIDTH 13

/* The next request of a feature, or of any with NULL. */
static enum modem_request_kind next_request(enum modem_request_kind kind, const char *feature)
{
	while (++kind < MODEM_REQUEST_KINDS) {
		if (!feature || strcmp(modem_request_feature(kind), feature) == 0)
			return kind;
	}
	return MODEM_NO_REQUEST;
}

static void describe_support(struct json_object *out, size_t driver, const char *feature)
{
	struct json_object *missing = report_array(out, "missing"),
			   *notes = report_array(out, "notes");
	bool some = false;

	for (enum modem_request_kind kind = MODEM_NO_REQUEST;
	     (kind = next_request(kind, feature));) {
		if (!modem_driver_supports(driver, kind))
			report_string(missing, NULL, modem_request_name(kind));
		else if (!modem_request_is(kind, MODEM_ANSWERED_BY_CORE))
			some = true;
		if (modem_driver_caveat(driver, kind))
			report_string(notes, NULL, modem_driver_caveat(driver, kind));
	}
	if (!json_object_array_length(missing) && !json_object_array_length(notes))
		report_string(out, "support", "yes");
	else
		report_string(out, "support", some ? "partly" : "no");
}

static void describe_feature(struct json_object *out, const char *feature)
{
	report_string(out, "name", feature);

	struct json_object *requests = report_array(out, "requests"),
			   *drivers = report_object(out, "drivers");

	for (enum modem_request_kind kind = MODEM_NO_REQUEST; (kind = next_request(kind, feature));)
		report_string(requests, NULL, modem_request_name(kind));
	for (size_t i = 0; modem_driver_name(i); i++)
		describe_support(report_object(drivers, modem_driver_name(i)), i, feature);
}

static const char *text_of(struct json_object *parent, const char *key)
{
	return json_object_get_string(json_object_object_get(parent, key));
}

static struct json_object *cell_of(struct json_object *feature, size_t driver)
{
	return json_object_object_get(json_object_object_get(feature, "drivers"),
				      modem_driver_name(driver));
}

static void print_cell(size_t driver, const char *text)
{
	if (modem_driver_name(driver + 1))
		printf("%-*s", DRIVER_WIDTH, text);
	else
		puts(text);
}

static void print_notes(struct json_object *feature, size_t driver, const char *key,
			const char *prefix)
{
	struct json_object *cell = cell_of(feature, driver),
			   *notes = json_object_object_get(cell, key);

	if (strcmp(text_of(cell, "support"), "partly") != 0)
		return;
	for (size_t i = 0; i < json_object_array_length(notes); i++)
		printf("%s, %s: %s%s\n", text_of(feature, "name"), modem_driver_title(driver),
		       prefix, json_object_get_string(json_object_array_get_idx(notes, i)));
}

static void print_table(struct json_object *features)
{
	size_t count = json_object_array_length(features);

	printf("%-*s", FEATURE_WIDTH, "Feature");
	for (size_t driver = 0; modem_driver_name(driver); driver++)
		print_cell(driver, modem_driver_title(driver));
	for (size_t i = 0; i < count; i++) {
		struct json_object *feature = json_object_array_get_idx(features, i);

		printf("%-*s", FEATURE_WIDTH, text_of(feature, "name"));
		for (size_t driver = 0; modem_driver_name(driver); driver++)
			print_cell(driver, text_of(cell_of(feature, driver), "support"));
	}
	putchar('\n');
	for (size_t i = 0; i < count; i++) {
		for (size_t driver = 0; modem_driver_name(driver); driver++) {
			print_notes(json_object_array_get_idx(features, i), driver, "missing",
				    "no ");
			print_notes(json_object_array_get_idx(features, i), driver, "notes", "");
		}
	}
}

static int run_features(int count, char **operands)
{
	struct json_object *out = json_object_new_object(),
			   *features = report_array(out, "features");

	for (enum modem_request_kind kind = MODEM_NO_REQUEST; (kind = next_request(kind, NULL));) {
		if (next_request(MODEM_NO_REQUEST, modem_request_feature(kind)) == kind)
			describe_feature(report_object(features, NULL),
					 modem_request_feature(kind));
	}
	if (report_as_json) {
		report_print(out);
	} else {
		print_table(features);
		json_object_put(out);
	}
	return 0;
}

const struct command modem_features_command = {
	.name = "features",
	.summary = "Show what each driver supports; it needs no modem",
	.example = "handset modem features",
	.run = run_features,
};
