// PWM by channel, and the other analog functions of an ESP32.
#include "../../../src/core.h"

WHATIF_IMPORT(chip_analog_write) void write_duty(int pin, uint32_t duty, uint32_t most);
WHATIF_IMPORT(analogRead) int read_analog(int pin, int bits);
WHATIF_IMPORT(CapacitiveSensor.read) int read_capacitance(int pin);

static const int CHANNELS = 16;

static struct Channel {
  uint32_t hertz, duty;
  uint8_t bits;
  // A bit for each pin that it drives.
  uint64_t pins;
} channels[CHANNELS];

// The pins that were attached as in version 3, and so stand for their channels.
static uint64_t named_pins;

static uint64_t mask(uint8_t pin) { return pin < 64 ? uint64_t(1) << pin : 0; }

static Channel *channel_for(uint8_t pinOrChannel) {
  for (Channel &channel : channels) {
    if (channel.pins & named_pins & mask(pinOrChannel)) return &channel;
  }
  return !named_pins && pinOrChannel < CHANNELS ? &channels[pinOrChannel] : nullptr;
}

template <class Action> static void for_each_pin(const Channel &channel, Action action) {
  for (uint64_t pins = channel.pins; pins; pins &= pins - 1) action(__builtin_ctzll(pins));
}

static bool write(Channel *channel, uint32_t duty) {
  if (!channel || !channel->bits) return false;
  channel->duty = duty;
  for_each_pin(*channel, [&](int pin) { write_duty(pin, duty, (1 << channel->bits) - 1); });
  return true;
}

// A channel counts at up to 80 MHz, which limits its frequency at each resolution.
static uint32_t set_up(Channel *channel, uint32_t hertz, uint8_t bits) {
  if (!channel || bits < 1 || bits > 20 || uint64_t(hertz) << bits > 80000000) return 0;
  channel->bits = bits;
  return channel->hertz = hertz;
}

uint32_t ledcSetup(uint8_t channel, uint32_t hertz, uint8_t bits) {
  return set_up(channel < CHANNELS ? &channels[channel] : nullptr, hertz, bits);
}

void ledcAttachPin(uint8_t pin, uint8_t channel) {
  if (channel >= CHANNELS) return;
  ledcDetachPin(pin);
  channels[channel].pins |= mask(pin);
  pinMode(pin, OUTPUT);
}

void ledcDetachPin(uint8_t pin) {
  for (Channel &channel : channels) channel.pins &= ~mask(pin);
  named_pins &= ~mask(pin);
}

bool ledcAttachChannel(uint8_t pin, uint32_t hertz, uint8_t bits, uint8_t channel) {
  if (!ledcSetup(channel, hertz, bits)) return false;
  ledcAttachPin(pin, channel);
  named_pins |= mask(pin);
  return true;
}

bool ledcAttach(uint8_t pin, uint32_t hertz, uint8_t bits) {
  uint8_t channel = 0;
  while (channel < CHANNELS && channels[channel].pins) channel++;
  return ledcAttachChannel(pin, hertz, bits, channel);
}

bool ledcDetach(uint8_t pin) { return ledcDetachPin(pin), true; }
bool ledcWrite(uint8_t pinOrChannel, uint32_t duty) { return write(channel_for(pinOrChannel), duty); }
bool ledcWriteChannel(uint8_t channel, uint32_t duty) { return channel < CHANNELS && write(&channels[channel], duty); }
uint32_t ledcChangeFrequency(uint8_t pinOrChannel, uint32_t hertz, uint8_t bits) { return set_up(channel_for(pinOrChannel), hertz, bits); }

uint32_t ledcRead(uint8_t pinOrChannel) {
  Channel *channel = channel_for(pinOrChannel);
  return channel ? channel->duty : 0;
}

uint32_t ledcReadFreq(uint8_t pinOrChannel) {
  Channel *channel = channel_for(pinOrChannel);
  return channel ? channel->hertz : 0;
}

WHATIF_IMPORT(pin_tone) void pin_tone(int pin, uint32_t hertz);
WHATIF_IMPORT(pin_silence) void pin_silence(int pin, bool really);

uint32_t ledcWriteTone(uint8_t pinOrChannel, uint32_t hertz) {
  Channel *channel = channel_for(pinOrChannel);
  if (!channel) return 0;
  channel->bits = 10, channel->duty = 511 * (hertz != 0);
  for_each_pin(*channel, [&](int pin) { pin_tone(pin, hertz), pin_silence(pin, hertz == 0); });
  return channel->hertz = hertz;
}

uint32_t ledcWriteNote(uint8_t pinOrChannel, note_t note, uint8_t octave) {
  if (note >= NOTE_MAX || octave > 8) return 0;
  return ledcWriteTone(pinOrChannel, 440 * pow(2, octave - 4 + (note - NOTE_A) / 12.0));
}

bool dacWrite(uint8_t pin, uint8_t value) {
  if (pin != DAC1 && pin != DAC2) return false;
  pinMode(pin, OUTPUT);
  write_duty(pin, value, 255);
  return true;
}

uint32_t analogReadMilliVolts(uint8_t pin) { return read_analog(pin, 12) * 3300 / 4095; }
uint16_t touchRead(uint8_t pin) { return greater(read_capacitance(pin), 0); }
