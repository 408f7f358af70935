#include "sim/modem/words.h"

#include "base/text.h"
#include "base/utf8.h"

struct words words_of(struct control_request *request)
{
	struct sim_modem *simulator = request->simulator;

	return (struct words){ request, simulator, &simulator->baseband };
}

int64_t words_take_number(struct words *words, int64_t min, int64_t max)
{
	int64_t value = min;

	words->bad |= text_to_int(control_next_word(words->request), min, max, &value) < 0;
	return value;
}

int64_t take_number_or(struct words *words, int64_t min, int64_t max, int64_t otherwise)
{
	return *words->request->arguments ? words_take_number(words, min, max) : otherwise;
}

size_t take_choice(struct words *words, const char *const *names, size_t count)
{
	const char *word = control_next_word(words->request);

	for (size_t i = 0; i < count; i++) {
		if (!strcmp(names[i], word))
			return i;
	}
	words->bad = true;
	return 0;
}

bool take_either(struct words *words, const char *yes, const char *no)
{
	return take_choice(words, (const char *const[]){ no, yes }, 2);
}

const char *words_take_text(struct words *words)
{
	char *text = words->request->arguments, *in = text, *out = text;

	for (; *in; in++) {
		bool escape = in[0] == '\\' && (in[1] == 'n' || in[1] == '\\');

		if (escape && *++in == 'n')
			*out++ = '\n';
		else
			*out++ = *in;
	}
	*out = '\0';
	words->request->arguments = out;
	words->bad |= !utf8_valid(text);
	return text;
}

bool words_are_wrong(const struct words *words)
{
	return words->bad || *words->request->arguments;
}
