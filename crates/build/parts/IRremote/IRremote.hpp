// Stands in for the IRremote library.
#pragma once
#define _IR_REMOTE_HPP

#include <Arduino.h>

#define VERSION_IRREMOTE "4.7.1"
#define VERSION_IRREMOTE_MAJOR 4
#define VERSION_IRREMOTE_MINOR 7
#define VERSION_IRREMOTE_PATCH 1
#define ENABLE_LED_FEEDBACK true
#define DISABLE_LED_FEEDBACK false
#define USE_DEFAULT_FEEDBACK_LED_PIN 0xFF
#define NO_REPEATS 0
#define REPEAT 0xFFFFFFFF
#define IRDATA_FLAGS_EMPTY 0x00
#define IRDATA_FLAGS_IS_REPEAT 0x01
#define IRDATA_FLAGS_IS_AUTO_REPEAT 0x02
#define IRDATA_FLAGS_PARITY_FAILED 0x04
#define IRDATA_FLAGS_TOGGLE_BIT 0x08
#define IRDATA_FLAGS_EXTRA_INFO 0x10
#define IRDATA_FLAGS_WAS_OVERFLOW 0x40
#define IRDATA_FLAGS_IS_MSB_FIRST 0x80
#define IRDATA_FLAGS_IS_LSB_FIRST 0x00
#ifndef STR
#define STR_HELPER(text) #text
#define STR(text) STR_HELPER(text)
#endif

#define WHATIF_IR_PROTOCOLS(X) \
  X(UNKNOWN) X(PULSE_WIDTH) X(PULSE_DISTANCE) X(APPLE) X(DENON) X(JVC) X(LG) X(NEC) X(NEC2) X(ONKYO) \
  X(PANASONIC) X(KASEIKYO) X(KASEIKYO_DENON) X(KASEIKYO_SHARP) X(KASEIKYO_JVC) X(KASEIKYO_MITSUBISHI) \
  X(RC5) X(RC6) X(RC6A) X(SAMSUNG) X(SAMSUNGLG) X(SAMSUNG48) X(SHARP) X(SONY) X(BANG_OLUFSEN) \
  X(BOSEWAVE) X(LEGO_PF) X(MAGIQUEST) X(WHYNTER) X(MARANTZ) X(FAST) X(OPENLASIR) X(OTHER)
#define WHATIF_LISTED(name) name,
enum decode_type_t { WHATIF_IR_PROTOCOLS(WHATIF_LISTED) };
#undef WHATIF_LISTED

#if __SIZEOF_INT__ < 4
typedef uint32_t IRDecodedRawDataType;
#else
typedef uint64_t IRDecodedRawDataType;
#endif
typedef IRDecodedRawDataType IRRawDataType;

struct IRData {
  decode_type_t protocol;
  uint16_t address, command, extra;
  IRDecodedRawDataType decodedRawData;
  uint16_t numberOfBits;
  uint8_t flags;
};

struct decode_results {
  decode_type_t decode_type;
  uint16_t address;
  uint32_t value;
  uint8_t bits;
  bool isRepeat, overflow;
};

const char *getProtocolString(decode_type_t protocol);
void printActiveIRProtocols(Print *out);

class IRrecv {
public:
  IRrecv(uint8_t pin = 0, uint8_t ledPin = USE_DEFAULT_FEEDBACK_LED_PIN);
  void begin(uint8_t pin, bool blinks = false, uint8_t ledPin = USE_DEFAULT_FEEDBACK_LED_PIN);
  void setReceivePin(uint8_t) {}
  void blink13(uint8_t) {}
  void start(uint32_t = 0);
  void enableIRIn() { start(); }
  void restartTimer(uint32_t = 0) { start(); }
  void restartAfterSend() { start(); }
  void stop();
  void stopTimer() { stop(); }
  void disableIRIn() { stop(); }
  void end() { stop(); }

  // As in the library, a frame stays until `resume`, and no other comes before that.
  bool available();
  bool decode();
  bool decode(decode_results *results);
  IRData *read();
  void resume();
  bool isIdle();

  const char *getProtocolString();
  bool printIRResultShort(Print *out, bool = true, bool = true);
  void printIRResultMinimal(Print *out);
  void printIRSendUsage(Print *) {}
  void printIRResultRawFormatted(Print *, bool = true) {}
  void printIRResultAsCVariables(Print *) {}
  static void printActiveIRProtocols(Print *out);

  IRData decodedIRData = {};

private:
  decode_results oldForm = {};
  bool isOn = false, hasFrame = false, isDecoded = false, isDecodedInOldForm = false;
};

class IRsend {
public:
  IRsend(uint8_t pin = 0);
  void begin(uint8_t = 0, uint8_t = 0, uint8_t = 0) {}
  void setSendPin(uint8_t) {}
  size_t write(IRData *frame, int repeats = NO_REPEATS);
  size_t write(decode_type_t protocol, uint16_t address, uint16_t command, int repeats = NO_REPEATS);
  void sendRaw(const uint16_t *, uint16_t count, uint8_t kilohertz);
  void sendRaw(const uint8_t *, uint16_t count, uint8_t kilohertz);

#define WHATIF_SENDS(Name) \
  void send##Name(uint16_t address, uint16_t command, int, int = 0) { send(#Name, address, command); } \
  void send##Name(uint32_t bits, int) { send(#Name, 0, bits); } \
  void send##Name##Raw(uint32_t bits, int = NO_REPEATS) { send(#Name, 0, bits); } \
  void send##Name##MSB(uint32_t bits, int, bool = false) { send(#Name, 0, bits); }
  WHATIF_SENDS(NEC) WHATIF_SENDS(NEC2) WHATIF_SENDS(Onkyo) WHATIF_SENDS(Apple) WHATIF_SENDS(Sony)
  WHATIF_SENDS(RC5) WHATIF_SENDS(RC6) WHATIF_SENDS(Samsung) WHATIF_SENDS(SAMSUNG) WHATIF_SENDS(SamsungLG)
  WHATIF_SENDS(LG) WHATIF_SENDS(JVC) WHATIF_SENDS(Denon) WHATIF_SENDS(Sharp) WHATIF_SENDS(Panasonic)
#undef WHATIF_SENDS

private:
  void send(const char *protocol, uint16_t address, uint32_t command);
  uint8_t pin;
};

extern IRrecv IrReceiver;
extern IRsend IrSender;
