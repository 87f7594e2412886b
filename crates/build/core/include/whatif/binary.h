/* The constants B0 to B11111111, with every number of leading zeros. */
#pragma once

#define WHATIF_B0(d) B##d = 0b##d,
#define WHATIF_B1(d) WHATIF_B0(d) WHATIF_B0(d##0) WHATIF_B0(d##1)
#define WHATIF_B2(d) WHATIF_B0(d) WHATIF_B1(d##0) WHATIF_B1(d##1)
#define WHATIF_B3(d) WHATIF_B0(d) WHATIF_B2(d##0) WHATIF_B2(d##1)
#define WHATIF_B4(d) WHATIF_B0(d) WHATIF_B3(d##0) WHATIF_B3(d##1)
#define WHATIF_B5(d) WHATIF_B0(d) WHATIF_B4(d##0) WHATIF_B4(d##1)
#define WHATIF_B6(d) WHATIF_B0(d) WHATIF_B5(d##0) WHATIF_B5(d##1)
#define WHATIF_B7(d) WHATIF_B0(d) WHATIF_B6(d##0) WHATIF_B6(d##1)

enum { WHATIF_B7(0) WHATIF_B7(1) };
