// The libraries that come with the core.
#include <CapacitiveSensor.h>
#include <EEPROM.h>
#include <Keyboard.h>
#include <LiquidCrystal.h>
#include <Mouse.h>
#include <SPI.h>
#include <Servo.h>
#include <Wire.h>

#include "core.h"

WHATIF_IMPORT(Servo.write) void servo_write(int pin, int degrees);

uint8_t Servo::attach(int pin, int shortest, int longest) {
  detach();
  this->pin = uint8_t(pin);
  this->shortest = shortest;
  this->longest = greater(longest, shortest + 1);
  servo_write(pin, angle);
  return 0;
}

void Servo::detach() {
  if (attached()) servo_write(pin, -1);
  pin = -1;
}

void Servo::write(int value) {
  int for_angle = map(within(value, 0, 180), 0, 180, shortest, longest);
  writeMicroseconds(pick(value < MIN_PULSE_WIDTH, for_angle, value));
}

void Servo::writeMicroseconds(int microseconds) {
  int range = longest - shortest;
  pulse = within(microseconds, shortest, longest);
  angle = ((pulse - shortest) * 180 + range / 2) / range;
  if (attached()) servo_write(pin, angle);
}

WHATIF_IMPORT(LiquidCrystal.begin) void lcd_begin(int columns, int rows);
WHATIF_IMPORT(LiquidCrystal.command) void lcd_command(int code);
WHATIF_IMPORT(LiquidCrystal.print) void lcd_print(uint64_t bits, uint32_t format);

void LiquidCrystal::begin(uint8_t columns, uint8_t rows, uint8_t) {
  this->columns = columns;
  this->rows = within(rows, 1, 4);
  entryMode = 0x06, displayMode = 0x0c;
  lcd_begin(columns, rows);
}

void LiquidCrystal::set(uint8_t &setting, uint8_t flag, bool isOn) {
  command(setting = (setting & ~flag) | flag * isOn);
}

// The codes are those of the HD44780.
void LiquidCrystal::command(uint8_t code) { lcd_command(code); }
void LiquidCrystal::clear() { command(0x01); }
void LiquidCrystal::home() { command(0x02); }
void LiquidCrystal::display() { set(displayMode, 4, true); }
void LiquidCrystal::noDisplay() { set(displayMode, 4, false); }
void LiquidCrystal::cursor() { set(displayMode, 2, true); }
void LiquidCrystal::noCursor() { set(displayMode, 2, false); }
void LiquidCrystal::blink() { set(displayMode, 1, true); }
void LiquidCrystal::noBlink() { set(displayMode, 1, false); }
void LiquidCrystal::leftToRight() { set(entryMode, 2, true); }
void LiquidCrystal::rightToLeft() { set(entryMode, 2, false); }
void LiquidCrystal::autoscroll() { set(entryMode, 1, true); }
void LiquidCrystal::noAutoscroll() { set(entryMode, 1, false); }
void LiquidCrystal::scrollDisplayLeft() { command(0x18); }
void LiquidCrystal::scrollDisplayRight() { command(0x1c); }

void LiquidCrystal::setCursor(uint8_t column, uint8_t row) {
  row = smaller<int>(row, rows - 1);
  command(0x80 | (column + 0x40 * (row & 1) + columns * (row >> 1)));
}

void LiquidCrystal::createChar(uint8_t code, const uint8_t shape[]) {
  command(0x40 | (code & 7) << 3);
  write(shape, 8);
}

size_t LiquidCrystal::printPiece(uint64_t bits, uint32_t format) {
  lcd_print(bits, format);
  return piece_length(bits, format);
}

WHATIF_IMPORT(SPI.transfer) int spi_transfer(int value);

SPIClass SPI;

uint8_t SPIClass::transfer(uint8_t value) { return spi_transfer(value); }

uint16_t SPIClass::transfer16(uint16_t value) {
  int first_shift = 8 * (settings.bitOrder == MSBFIRST), second_shift = 8 - first_shift;
  int first = transfer(value >> first_shift) << first_shift;
  return first | transfer(value >> second_shift) << second_shift;
}

void SPIClass::transfer(void *bytes, size_t size) {
  for (uint8_t *cell = (uint8_t *)bytes; size > 0; size--, cell++) *cell = transfer(*cell);
}

WHATIF_IMPORT(Wire.endTransmission) int wire_send(int address, const uint8_t *bytes, size_t size);
WHATIF_IMPORT(Wire.requestFrom) int wire_request(int address, int count);
WHATIF_IMPORT(Wire.read) int wire_read(int address);

TwoWire Wire;

void TwoWire::beginTransmission(int address) { receiver = address, outgoingSize = 0; }

size_t TwoWire::write(uint8_t value) {
  if (outgoingSize == BUFFER_LENGTH) return setWriteError(), 0;
  outgoing[outgoingSize++] = value;
  return 1;
}

uint8_t TwoWire::endTransmission(bool) {
  int status = wire_send(receiver, outgoing, outgoingSize);
  outgoingSize = 0;
  return status;
}

uint8_t TwoWire::requestFrom(int address, int count, bool) {
  sender = address, requested = within(count, 0, BUFFER_LENGTH), taken = 0, hasPeeked = false;
  return received = wire_request(sender, requested);
}

int TwoWire::available() { return greater(received - taken, 0); }

int TwoWire::peek() {
  if (taken >= requested) return -1;
  if (!hasPeeked) peeked = wire_read(sender), hasPeeked = true;
  return pick<int>(taken < received, peeked, -1);
}

int TwoWire::read() {
  int value = peek();
  taken += hasPeeked;
  hasPeeked = false;
  return value;
}

WHATIF_IMPORT(EEPROM.read) int eeprom_read(int index);
WHATIF_IMPORT(EEPROM.write) void eeprom_write(int index, int value);

EEPROMClass EEPROM;
static uint8_t cells[E2END + 1];
static bool is_known[E2END + 1];

uint8_t EEPROMClass::read(int index) {
  index &= E2END;
  if (!is_known[index]) cells[index] = eeprom_read(index), is_known[index] = true;
  return cells[index];
}

void EEPROMClass::write(int index, uint8_t value) {
  index &= E2END;
  cells[index] = value, is_known[index] = true;
  eeprom_write(index, value);
}

WHATIF_IMPORT(CapacitiveSensor.read) long read_capacitance(int pin);

long CapacitiveSensor::capacitiveSensor(uint8_t) { return read_capacitance(receivePin); }

WHATIF_IMPORT(Keyboard.print) void keyboard_print(uint64_t bits, uint32_t format);
WHATIF_IMPORT(Keyboard.key) void keyboard_key(int key, bool is_down);

Keyboard_ Keyboard;

void Keyboard_::begin() { releaseAll(); }
size_t Keyboard_::press(uint8_t key) { return keyboard_key(key, true), 1; }
size_t Keyboard_::release(uint8_t key) { return keyboard_key(key, false), 1; }
void Keyboard_::releaseAll() { keyboard_key(0, false); }

size_t Keyboard_::printPiece(uint64_t bits, uint32_t format) {
  keyboard_print(bits, format);
  return piece_length(bits, format);
}

WHATIF_IMPORT(Mouse.report) void mouse_report(int x, int y, int wheel, int buttons);

Mouse_ Mouse;

void Mouse_::begin() { move(0, 0); }
void Mouse_::move(signed char x, signed char y, signed char wheel) { mouse_report(x, y, wheel, held); }
void Mouse_::click(uint8_t buttons) { press(buttons), release(buttons); }
void Mouse_::press(uint8_t buttons) { held |= buttons, move(0, 0); }
void Mouse_::release(uint8_t buttons) { held &= ~buttons, move(0, 0); }
