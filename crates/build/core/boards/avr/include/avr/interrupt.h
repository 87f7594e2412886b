#pragma once

#include <avr/io.h>
#include <whatif/base.h>

WHATIF_C_LINKAGE void whatif_sei(void);
WHATIF_C_LINKAGE void whatif_cli(void);

#define sei() whatif_sei()
#define cli() whatif_cli()
#define reti() return

/* The core finds a handler by the name of its vector. */
#define ISR(vector, ...) \
  WHATIF_C_LINKAGE void vector(void) __VA_ARGS__; \
  void vector(void)
#define SIGNAL(vector) ISR(vector)
#define EMPTY_INTERRUPT(vector) ISR(vector) {}
#define ISR_ALIAS(vector, target) \
  WHATIF_C_LINKAGE void target(void); \
  ISR(vector) { target(); }

#define ISR_BLOCK
#define ISR_NOBLOCK
#define ISR_NAKED
#define WHATIF_QUOTED(name) #name
#define ISR_ALIASOF(target) __attribute__((alias(WHATIF_QUOTED(target))))
