#pragma once

#define _NOP() __asm__ volatile("nop")
#define _MemoryBarrier() __asm__ volatile("" ::: "memory")
