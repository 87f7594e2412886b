/* Many sketches include this without using a register. There are none. */
#pragma once

#define _BV(bit) (1 << (bit))
