// A button steps a lamp through its levels.
#include <stdio.h>
#include <whatif.h>

class Button {
public:
  explicit Button(int pin) : pin(pin) { chip_pin_mode(pin, PIN_INPUT); }

  bool wasPressed() {
    bool before = isDown;
    isDown = chip_digital_read(pin);
    return isDown && !before;
  }

private:
  int pin;
  bool isDown = false;
};

constexpr int LAMP = 9;
constexpr int LEVELS[] = {0, 60, 255};

int main() {
  Button button(2);
  int level = 0;
  chip_pin_mode(LAMP, PIN_OUTPUT);
  for (;;) {
    if (button.wasPressed()) {
      level = (level + 1) % 3;
      chip_analog_write(LAMP, LEVELS[level]);
      printf("level %d\n", level);
    }
    chip_delay(20);
  }
}
