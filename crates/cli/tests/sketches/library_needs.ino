#include <Client.h>
#include <Server.h>
#include <Udp.h>
#include <avr/eeprom.h>
#include <pins_arduino.h>
#include <sys/types.h>
#include <time.h>
#include <util/crc16.h>

#ifdef WHATIF_ARCHITECTURE_GENERIC
BitOrder order = MSBFIRST;
#endif

int shout(char c, FILE *) { return Serial.write(toupper(c)), 0; }

void setup() {
  IPAddress address;
  address.fromString("10.0.0.7");
  Serial.print(address);
  printf(" %d ", IPAddress().fromString("1.2.3.256"));

  char text[32];
  time_t leap_day = 1709210096;
  strftime(text, sizeof text, "%a %F %T ", gmtime(&leap_day));
  Serial.print(text);
  Serial.print(long(mktime(gmtime(&leap_day))));

  uint16_t crc = 0xffff;
  for (char digit = '1'; digit <= '9'; digit++) crc = _crc16_update(crc, digit);
  eeprom_write_word((uint16_t *)4, 513);
  fprintf(stderr, " %X %s %u ", crc, strrev(strupr(strcpy(text, "abc"))), eeprom_read_word((uint16_t *)4));

  fdevopen(shout, nullptr);
  printf_P(PSTR("n=%d\n"), 5);
}

void loop() {}
