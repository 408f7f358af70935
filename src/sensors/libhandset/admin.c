#include "sensors/libhandset/admin.h"

#include "sensors/libhandset/internal.h"

int handset_dump(struct handset *handset, FILE *out)
{
	char piece[PROTOCOL_DUMP_PIECE];

	for (uint32_t offset = 0;;) {
		struct handset_exchange exchange = { { REQUEST_DUMP, .value = offset },
						     .answer = { piece, sizeof(piece) } };
		int result = handset_call(handset, &exchange);

		if (result < 0 || !exchange.answer.iov_len)
			return MIN(result, 0);
		fwrite(piece, 1, exchange.answer.iov_len, out);
		offset += (uint32_t)exchange.answer.iov_len;
	}
}

int handset_privacy(struct handset *handset, uint32_t value)
{
	return handset_request(handset, (struct request){ REQUEST_PRIVACY, .value = value });
}

int handset_start_injection(struct handset *handset)
{
	return handset_request(handset, (struct request){ REQUEST_INJECTION, .value = 1 });
}

int handset_inject(struct handset *handset, const struct handset_event *events, size_t count)
{
	struct handset_exchange exchange = {
		{ REQUEST_INJECT }, .payload = { (void *)events, count * sizeof(*events) }
	};

	return link_exchange(handset, &exchange);
}
