#include <SoftwareSerial.h>
#include <whatif/drivers.h>

static int next_port = 4;
static SoftwareSerial *listener;

SoftwareSerial::SoftwareSerial(uint8_t, uint8_t, bool) : HardwareSerial(next_port++) {}

bool SoftwareSerial::isListening() {
#if defined(WHATIF_ARCHITECTURE_AVR) || defined(WHATIF_ARCHITECTURE_GENERIC)
  return listener == this;
#else
  return true;
#endif
}

bool SoftwareSerial::listen() {
  whatif_settings.port = port, whatif_settings.portBaud = baud;
  whatif_driver_step(this, whatif::OPEN_PORT, port);
  if (isListening()) return false;
  HardwareSerial::end();
  listener = this;
  return true;
}

bool SoftwareSerial::stopListening() {
  if (listener != this) return false;
  HardwareSerial::end();
  listener = nullptr;
  return true;
}

int SoftwareSerial::available() { return isListening() ? HardwareSerial::available() : 0; }
int SoftwareSerial::read() { return isListening() ? HardwareSerial::read() : -1; }
