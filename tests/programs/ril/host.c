/*
 * Loads a vendor library as Android's rild does, and turns lines of text into its structures and
 * back. It includes no header of the project and knows no request: tests/rigs/libril.py says what
 * each payload looks like, and judges the lengths.
 *
 *     ril-host LIBRARY CALLBACKS [ARGUMENT]...
 *
 * Input:   shape NUMBER FORM LAYOUT
 *          request TOKEN NUMBER FORM LAYOUT [VALUE]...
 *          connect
 * Output:  one JSON object for each reply, event and connection
 *
 * A FORM is t for text, b for bytes, a for an array of records and p for an array of pointers to
 * records; m is an SMS over IMS, whose record ends in a pointer to two strings.
 * A LAYOUT has a letter for each field: i int, c char, s string, and | for the padding at
 * the edge of a structure that holds a pointer. Text and bytes are "x" and hex; NULL is "-".
 */
#include <dlfcn.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NUMBERS 1200
#define ALLOCATIONS_MAX 256

struct functions {
	int version;
	void (*request)(int number, void *data, size_t length, void *token);
	int (*radio_state)(void);
	int (*supports)(int number);
	void (*cancel)(void *token);
	const char *(*describe)(void);
};

struct timed_call {
	void (*function)(void *argument);
	void *argument;
};

static struct shape {
	char form, layout[256];
} shapes[NUMBERS];

static struct functions library;
static _Atomic bool registered;
static int timed_calls[2];

/* A request's memory is gone when the library returns. */
static void *allocations[ALLOCATIONS_MAX];
static size_t allocation_count;

static void *allocate(size_t size)
{
	if (allocation_count == ALLOCATIONS_MAX)
		abort();
	return allocations[allocation_count++] = calloc(1, size);
}

static size_t width(char field)
{
	return field == 'i' ? sizeof(int) : field == 'c' ? 1 : sizeof(void *);
}

/* Moves `end` past a field, and returns where that begins. */
static size_t place(size_t *end, char field)
{
	size_t start = (*end + width(field) - 1) / width(field) * width(field);

	*end = field == '|' ? start : start + width(field);
	return start;
}

static size_t record_size(const char *layout)
{
	size_t end = 0;

	for (const char *field = layout; *field; field++)
		place(&end, *field);
	return place(&end, strchr(layout, 's') ? 's' : strchr(layout, 'i') ? 'i' : 'c');
}

static void print_hex(const void *bytes, size_t length)
{
	putchar('"');
	for (size_t i = 0; i < length; i++)
		printf("%02x", ((const uint8_t *)bytes)[i]);
	putchar('"');
}

static void print_text(const char *text)
{
	if (text)
		print_hex(text, strlen(text));
	else
		printf("null");
}

static void print_record(const char *record, const char *layout)
{
	const char *separator = "";
	size_t end = 0;

	putchar('[');
	for (; *layout; layout++) {
		const void *field = record + place(&end, *layout);

		if (*layout == '|')
			continue;
		fputs(separator, stdout);
		separator = ",";
		if (*layout == 's')
			print_text(*(const char *const *)field);
		else
			printf("%d",
			       *layout == 'i' ? *(const int *)field : *(const uint8_t *)field);
	}
	putchar(']');
}

static void print_records(const struct shape *shape, const char *data, size_t length)
{
	size_t size = shape->form == 'p' ? sizeof(void *) : record_size(shape->layout);

	printf(",\"size\":%zu,\"records\":[", size);
	for (size_t at = 0; length % size == 0 && at < length; at += size) {
		fputs(at ? "," : "", stdout);
		print_record(shape->form == 'p' ? *(const char *const *)(data + at) : data + at,
			     shape->layout);
	}
	putchar(']');
}

/* Ends the line that the caller began under the stream's lock. */
static void print_payload(int number, const void *data, size_t length)
{
	const struct shape *shape = &shapes[number > 0 && number < NUMBERS ? number : 0];

	printf(",\"length\":%zu,\"null\":%s", length, data ? "false" : "true");
	if (data && (shape->form == 't' || shape->form == 'b')) {
		printf(",\"bytes\":");
		print_hex(data, shape->form == 't' ? strlen(data) : length);
	} else if (data && shape->form) {
		print_records(shape, data, length);
	}
	puts("}");
	fflush(stdout);
	funlockfile(stdout);
}

/* The token holds the request's number, so that one that is completed twice can still be shown. */
static void complete(void *token, int error, void *response, size_t length)
{
	flockfile(stdout);
	printf("{\"reply\":%zu,\"error\":%d", (size_t)token / NUMBERS, error);
	print_payload((int)((size_t)token % NUMBERS), response, length);
}

/* libril asks for the radio's state from inside the event. */
static void event(int number, const void *data, size_t length)
{
	if (!registered)
		return;
	flockfile(stdout);
	printf("{\"event\":%d,\"radio\":%d", number, library.radio_state());
	print_payload(number, data, length);
}

static void call_later(void (*function)(void *), void *argument, const void *delay)
{
	struct timed_call call = { function, argument };

	if (delay || write(timed_calls[1], &call, sizeof(call)) != sizeof(call))
		abort();
}

static void acknowledge(void *token)
{
	abort();
}

/* From Android 8 on, timed calls and requests come on different threads. */
static void *run_timed_calls(void *unused)
{
	struct timed_call call;

	while (read(timed_calls[0], &call, sizeof(call)) == sizeof(call) && call.function)
		call.function(call.argument);
	return NULL;
}

static char *word(void)
{
	return strtok(NULL, " \n");
}

static int number_of(const char *text)
{
	return (int)strtol(text, NULL, 10);
}

static char *decode(const char *text, size_t *length)
{
	*length = strlen(text) / 2;

	char *bytes = *text == '-' ? NULL : allocate(*length + 1);

	for (size_t i = 0; bytes && i < *length; i++)
		bytes[i] = (char)strtol((char[]){ text[1 + 2 * i], text[2 + 2 * i], 0 }, NULL, 16);
	return bytes;
}

static void *read_record(const char *layout)
{
	char *record = allocate(record_size(layout));
	size_t end = 0, length;

	for (; *layout; layout++) {
		void *field = record + place(&end, *layout);

		if (*layout == 's')
			*(char **)field = decode(word(), &length);
		else if (*layout == 'i')
			*(int *)field = number_of(word());
		else if (*layout == 'c')
			*(char *)field = (char)number_of(word());
	}
	return record;
}

/* One record for the form a, and a count of them for p. */
static void request(void)
{
	size_t token = (size_t)number_of(word()), length = 0;
	int number = number_of(word());
	const char *form = word(), *layout = word();
	void *data = NULL;

	if (*form == 't' || *form == 'b') {
		data = decode(word(), &length);
		length = *form == 't' ? sizeof(char *) : length;
	} else if (*form == 'a') {
		data = read_record(layout);
		length = record_size(layout);
	} else if (*form == 'm') {
		size_t start = record_size("ici|s") - sizeof(void *);

		data = memcpy(allocate(start + sizeof(void *)), read_record("ici"),
			      record_size("ici"));
		*(void **)((char *)data + start) = read_record("ss");
		length = 2 * sizeof(int) + 1 + 2 * sizeof(char *);
	} else if (*form == 'p') {
		size_t count = (size_t)number_of(word());
		void **records = data = allocate(length = count * sizeof(*records));

		for (size_t i = 0; i < count; i++)
			records[i] = read_record(layout);
	}
	/* NOLINTNEXTLINE(performance-no-int-to-ptr) */
	library.request(number, data, length, (void *)(token * NUMBERS + (size_t)number));
	while (allocation_count)
		free(allocations[--allocation_count]);
}

static void connect_client(void)
{
	library.describe();
	flockfile(stdout);
	printf("{\"version\":%d,\"radio\":%d,\"supports\":[0", library.version,
	       library.radio_state());
	for (int number = 1; number < NUMBERS; number++)
		if (library.supports(number))
			printf(",%d", number);
	putchar(']');
	print_payload(0, NULL, 0);
}

static void serve(void)
{
	char *line = NULL;
	size_t size;

	while (getline(&line, &size, stdin) > 0) {
		const char *command = strtok(line, " \n");

		if (!strcmp(command, "shape")) {
			flockfile(stdout);

			struct shape *shape = &shapes[number_of(word())];

			shape->form = *word();
			snprintf(shape->layout, sizeof(shape->layout), "%s", word());
			funlockfile(stdout);
		} else if (!strcmp(command, "request")) {
			request();
		} else {
			registered = true;
			connect_client();
		}
	}
	free(line);
}

int main(int argc, char **argv)
{
	void *const all[] = { complete, event, call_later, acknowledge };
	void *handle = dlopen(argv[1], RTLD_NOW);
	const struct functions *(*init)(void *, int, char **) =
		handle ? dlsym(handle, "RIL_Init") : 0;
	/* Up to Android 6 the table has three members. A sanitizer sees a look at the fourth. */
	size_t size = (size_t)number_of(argv[2]) * sizeof(*all);
	static void *callbacks;
	pthread_t thread;

	if (!init || pipe(timed_calls) || pthread_create(&thread, NULL, run_timed_calls, NULL)) {
		fprintf(stderr, "ril-host: cannot start: %s\n", dlerror());
		return 1;
	}
	callbacks = memcpy(malloc(size), all, size);

	const struct functions *functions = init(callbacks, argc - 2, argv + 2);

	if (functions) {
		library = *functions;
		serve();
	}
	call_later(NULL, NULL, NULL);
	pthread_join(thread, NULL);
	return !functions;
}
