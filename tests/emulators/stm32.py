"""Runs an ELF file on labwired, with the link on one USART: python3 stm32.py FILE USART

It answers one line for each line of standard input, and time passes only when asked to.
  send HEX       has these bytes arrive
  run MICROS     runs, and gives the bytes that were sent, in hexadecimal
  read ADDRESS   the word there
  raise LINE     makes an interrupt line pending
  set LEVEL      drives pin 5, which is PB8
"""
import sys
from pathlib import Path

import labwired

# The address of each one's status, and its interrupt.
STATUS, INTERRUPT = {"usart1": (0x40011000, 37), "usart6": (0x40011400, 71)}[sys.argv[2]]
HAS_RECEIVED = 0x20
SET_PENDING = 0xE000E200
SOFTWARE_INTERRUPT = 0x40013C10

board = labwired.Sim(sys.argv[1], system=Path(__file__).parent / "stm32/board.yaml", uart=sys.argv[2])


def run(micros):
    # labwired's USART raises no interrupt for a byte that arrives.
    if board.read_u32(STATUS) & HAS_RECEIVED:
        board.write_u32(SET_PENDING + INTERRUPT // 32 * 4, 1 << INTERRUPT % 32)
    board.run_for(f"{micros}us")
    return board.read_uart_bytes().hex()


commands = {
    "send": lambda digits: board.send_bytes(bytes.fromhex(digits)),
    "run": run,
    "read": lambda address: board.read_u32(int(address)),
    "raise": lambda line: board.write_u32(SOFTWARE_INTERRUPT, 1 << int(line)),
    "set": lambda level: board.set_pin("pin5", level != "0"),
}
for line in sys.stdin:
    name, argument = line.split()
    print(commands[name](argument), flush=True)
