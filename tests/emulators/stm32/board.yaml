name: whatif
chip: chip.yaml
board_io:
  - { id: pin5, kind: button, peripheral: gpiob, pin: 8, signal: input, active_high: true }
