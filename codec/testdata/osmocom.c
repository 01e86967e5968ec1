/* Passes User-user elements through libosmocore. Each line of input is one element's
 * length and value, in hex. Each line of output has what the library decodes from it
 * and what it encodes for the same data, both as discriminator and data. */
#include <stdio.h>
#include <string.h>

#include <osmocom/core/msgb.h>
#include <osmocom/core/utils.h>
#include <osmocom/gsm/gsm48_ie.h>
#include <osmocom/gsm/mncc.h>

int main(void)
{
	char line[1024];
	while (scanf("%1023s", line) == 1) {
		uint8_t lv[300] = {0};
		struct gsm_mncc_useruser decoded = {0}, given = {0};
		struct msgb *out = msgb_alloc(512, "element");

		if (osmo_hexparse(line, lv, sizeof lv) < 2 || lv[0] > GSM_MAX_USERUSER + 1)
			return 1;
		given.proto = lv[1];
		memcpy(given.info, lv + 2, lv[0] - 1);
		if (gsm48_decode_useruser(&decoded, lv) < 0 || gsm48_encode_useruser(out, 1, &given) < 0)
			return 1;
		/* The structure has no length, so the whole buffer is all there is to compare. */
		printf("%02x%s ", decoded.proto, osmo_hexdump_nospc((uint8_t *)decoded.info, lv[0] - 1));
		printf("%s\n", osmo_hexdump_nospc(msgb_data(out) + 1, msgb_length(out) - 1));
		msgb_free(out);
	}
	return 0;
}
