#include "Encoder.h"

#include "part.h"

Encoder::Encoder() {}
Encoder::Encoder(uint8_t firstPin, uint8_t secondPin) { begin(firstPin, secondPin); }
void Encoder::begin(uint8_t firstPin, uint8_t secondPin) { pinMode(firstPin, INPUT_PULLUP), pinMode(secondPin, INPUT_PULLUP); }

// Keeping the last reading would make every state of a search a new one, so only `write` counts.
int32_t Encoder::read() { return part::Encoder_read(this, {}, {}, position); }

int32_t Encoder::readAndReset() {
  int32_t last = read();
  return write(0), last;
}

void Encoder::write(int32_t position) { this->position = position; }
