#include "modem/codec/sms/sms.h"

#include <stdlib.h>

#include "base/hex.h"
#include "base/text.h"

/* 23.038, section 4. Whatever is reserved there counts as the 7-bit alphabet. */
enum sms_encoding sms_encoding(const struct sms *sms)
{
	static const enum sms_encoding alphabets[] = { SMS_GSM7, SMS_8BIT, SMS_UCS2, SMS_GSM7 };
	unsigned int group = sms->coding >> 4;
	bool compressed = group & 0x2;

	if (group < 0x8)
		return compressed ? SMS_8BIT : alphabets[sms->coding >> 2 & 3];
	if (group == 0xE || sms->undeclared_ucs2)
		return SMS_UCS2;
	return group == 0xF && sms->coding & 0x04 ? SMS_8BIT : SMS_GSM7;
}

int sms_class(const struct sms *sms)
{
	return (sms->coding & 0x90) == 0x10 || sms->coding >= 0xF0 ? sms->coding & 3 : -1;
}

size_t sms_text(const struct sms *sms, char out[static SMS_TEXT_SIZE])
{
	enum sms_encoding encoding = sms_encoding(sms);

	if (encoding == SMS_8BIT)
		return strlen(hex_encode(sms->data, sms->length, out, true));
	if (encoding == SMS_UCS2)
		return ucs2_to_text(sms->data, sms->length, out, SMS_TEXT_SIZE);
	return gsm7_national_to_text(sms->language, sms->data, sms->length, out, SMS_TEXT_SIZE);
}

char *sms_time_format(const struct sms_time *time, char out[static SMS_TIME_SIZE])
{
	int zone_minutes = abs(time->zone_quarters) * 15;

	text_format(out, SMS_TIME_SIZE, "%04d-%02d-%02dT%02d:%02d:%02d%c%02d:%02d", time->year,
		    time->month, time->day, time->hour, time->minute, time->second,
		    time->zone_quarters < 0 ? '-' : '+', zone_minutes / 60, zone_minutes % 60);
	return out;
}

int64_t sms_time_seconds(const struct sms_time *time)
{
	/* With the year starting in March, the leap day comes last. */
	int64_t year = time->year - (time->month <= 2), month = (time->month + 9) % 12;
	int64_t days = 365 * year + year / 4 - year / 100 + year / 400 + (153 * month + 2) / 5 +
		       time->day - 719469;

	return ((days * 24 + time->hour) * 60 + time->minute - 15 * (int64_t)time->zone_quarters) *
		       60 +
	       time->second;
}
