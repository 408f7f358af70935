#include "laf/codec/kilo.h"

#include <nettle/aes.h>

#include "base/bytes.h"

/* The same in every phone. */
static const char base_key[] = "dqoev)ohnsWu\\bk`oiicmZ_lpqe\\ealp";

void kilo_answer(uint32_t challenge, uint8_t answer[static KILO_ANSWER_SIZE])
{
	uint8_t key[AES256_KEY_SIZE], block[KILO_ANSWER_SIZE], mask[4];
	struct aes256_ctx cipher;

	put_be32(mask, challenge);
	for (size_t i = 0; i < sizeof(key); i++)
		key[i] = (uint8_t)base_key[i] ^ mask[i % sizeof(mask)];
	for (size_t i = 0; i < sizeof(block); i++)
		block[i] = (uint8_t)i;
	aes256_set_encrypt_key(&cipher, key);
	aes256_encrypt(&cipher, sizeof(block), answer, block);
}
