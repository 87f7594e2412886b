// Signal processing as a sensor node does it: a fixed-point FIR filter, a sliding median and a
// floating-point smoother. Prints a checksum.

__attribute__((import_module("env"), import_name("print_int"))) void print_int(int value);

enum { SAMPLES = 2048, TAPS = 24, WINDOW = 9, ROUNDS = 400 };

static short samples[SAMPLES], filtered[SAMPLES], taps[TAPS];
static unsigned seed = 1;

static int noise(void) {
  seed = seed * 1664525u + 1013904223u;
  return (int)(seed >> 20) - 2048;
}

static void convolve(void) {
  for (int at = TAPS; at < SAMPLES; at++) {
    int sum = 0;
    for (int tap = 0; tap < TAPS; tap++) sum += samples[at - tap] * taps[tap];
    filtered[at] = (short)(sum >> 14);
  }
}

static int median(const short *first) {
  short sorted[WINDOW];
  for (int count = 0; count < WINDOW; count++) {
    int at = count;
    for (; at > 0 && sorted[at - 1] > first[count]; at--) sorted[at] = sorted[at - 1];
    sorted[at] = first[count];
  }
  return sorted[WINDOW / 2];
}

__attribute__((export_name("main"))) void run(void) {
  unsigned checksum = 0;
  float level = 0;
  for (int tap = 0; tap < TAPS; tap++) taps[tap] = (short)noise();
  for (int round = 0; round < ROUNDS; round++) {
    for (int at = 0; at < SAMPLES; at++) samples[at] = (short)noise();
    convolve();
    for (int at = 0; at + WINDOW <= SAMPLES; at++) {
      level += ((float)median(filtered + at) - level) * 0.125f;
      checksum = checksum * 31 + (unsigned)(int)level;
    }
  }
  print_int((int)(checksum >> 1));
}
