#include "Keypad.h"

#include "part.h"

using whatif::select;

Key::Key(char character) : kchar(character) {}

void Key::key_update(char character, KeyState state, boolean hasChanged) {
  kchar = character, kstate = state, stateChanged = hasChanged;
}

Keypad::Keypad(char *keymap, byte *, byte *, byte rows, byte columns)
    : keymap(keymap), keyCount(rows * columns) {}

void Keypad::begin(char *keymap) { this->keymap = keymap; }
void Keypad::setDebounceTime(uint) {}
void Keypad::setHoldTime(uint) {}
void Keypad::addEventListener(void (*listener)(char)) { this->listener = listener; }
byte Keypad::numKeys() { return LIST_MAX; }

void Keypad::change(KeyState state) {
  key[0].kstate = state, key[0].stateChanged = true;
  isInListener = true;
  if (listener) listener(key[0].kchar);
  isInListener = false;
}

// Returns a key that has just been pressed. A key goes through the states that the sketch can see:
// none without a listener, and one for each scan once it has asked for a state.
char Keypad::scan(bool waits) {
  Key &first = key[0];
  first.stateChanged = false;
  if (whatif::fork(listener || isPolled)) {
    if (first.kstate == PRESSED || first.kstate == HOLD) {
      int next = part::Keypad_getState(this);
      if (next != RELEASED) {
        if (next == HOLD && first.kstate == PRESSED) change(HOLD);
        if (!waits) return NO_KEY;
      }
      change(RELEASED);
      if (isPolled && !waits) return NO_KEY;
    }
    if (first.kstate == RELEASED) {
      change(IDLE);
      if (isPolled && !waits) return NO_KEY;
    }
  }
  char pressed = part::Keypad_getKey(this, keymap, keyCount, !waits);
  first.key_update(pressed, KeyState(pressed != NO_KEY), pressed != NO_KEY);
  first.kcode = -1;
  for (size_t i = 0; i < keyCount; i++) first.kcode = select(keymap[i] == pressed, int(i), first.kcode);
  if (listener && whatif::fork(pressed)) change(PRESSED);
  return pressed;
}

char Keypad::getKey() { return scan(false); }

char Keypad::waitForKey() {
  char pressed;
  do pressed = scan(true);
  while (pressed == NO_KEY);
  return pressed;
}

bool Keypad::getKeys() { return isPolled = true, scan(false), key[0].stateChanged; }
KeyState Keypad::getState() { return isPolled |= !isInListener, key[0].kstate; }
bool Keypad::keyStateChanged() { return isPolled |= !isInListener, key[0].stateChanged; }

bool Keypad::isPressed(char character) {
  return (key[0].kchar == character) & (key[0].kstate == PRESSED) & key[0].stateChanged;
}

int Keypad::findInList(char character) { return select(key[0].kchar == character, 0, -1); }
int Keypad::findInList(int code) { return select(key[0].kcode == code, 0, -1); }
