/* SRAM1 and SRAM2 make 128 KiB. The 64 KiB of CCM are left alone, as QEMU 7 lacks them.
   The stack lies lowest, so that an overflow faults instead of damaging the program. */
MEMORY {
  FLASH : ORIGIN = 0x08000000, LENGTH = 512K
  STACK : ORIGIN = 0x20000000, LENGTH = 4864
  RAM   : ORIGIN = 0x20001300, LENGTH = 128K - 4864
}
_stack_end = ORIGIN(STACK);
_stack_start = ORIGIN(STACK) + LENGTH(STACK);
