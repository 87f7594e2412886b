/* The UART's settings for BAUD. This may be included again for another rate. */
#ifndef BAUD
#error "define BAUD before including util/setbaud.h"
#endif
#ifndef BAUD_TOL
#define BAUD_TOL 2
#endif

#undef USE_2X
#undef UBRR_VALUE
#undef UBRRL_VALUE
#undef UBRRH_VALUE

/* The divisor that comes closest, where a bit lasts this many ticks. */
#define WHATIF_BAUD_DIVISOR(ticks) (((F_CPU) + (ticks) / 2 * (BAUD)) / ((ticks) * (BAUD)))
#define WHATIF_BAUD_REACHED ((F_CPU) * 100 / 16 / WHATIF_BAUD_DIVISOR(16UL))

/* Double speed is used only where the rate would else be off by more than BAUD_TOL percent. */
#if WHATIF_BAUD_REACHED > (BAUD) * (100 + BAUD_TOL) || WHATIF_BAUD_REACHED < (BAUD) * (100 - BAUD_TOL)
#define USE_2X 1
#else
#define USE_2X 0
#endif

#define UBRR_VALUE (WHATIF_BAUD_DIVISOR(USE_2X ? 8UL : 16UL) - 1)
#define UBRRL_VALUE (UBRR_VALUE & 0xff)
#define UBRRH_VALUE (UBRR_VALUE >> 8)
