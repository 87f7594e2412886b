# The parts of an STM32F405 that the firmware uses. labwired's own description lacks many of them.
name: stm32f405
arch: arm
core: cortex-m4
cpu_hz: 168000000
flash: { base: 0x08000000, size: 1024KB }
ram: { base: 0x20000000, size: 128KB }
peripherals:
  - { id: rcc, type: rcc, base_address: 0x40023800, size: 1KB, config: { profile: stm32f4 } }
  - { id: flash, type: flash, base_address: 0x40023C00, size: 1KB, config: { profile: stm32f4 } }
  - { id: pwr, type: pwr, base_address: 0x40007000, size: 1KB, config: { profile: stm32f4 } }
  - { id: systick, type: systick, base_address: 0xE000E010 }
  - { id: nvic, type: nvic, base_address: 0xE000E100, size: 1KB }
  - { id: dbgmcu, type: dbgmcu, base_address: 0xE0042000, size: 1KB }
  - { id: syscfg, type: stub, base_address: 0x40013800, size: 1KB }
  - { id: exti, type: exti, base_address: 0x40013C00, size: 1KB, config: { lines: 23 } }
  - { id: gpioa, type: gpio, base_address: 0x40020000, size: 1KB, config: { profile: stm32v2 } }
  - { id: gpiob, type: gpio, base_address: 0x40020400, size: 1KB, config: { profile: stm32v2 } }
  - { id: gpioc, type: gpio, base_address: 0x40020800, size: 1KB, config: { profile: stm32v2 } }
  - { id: usart1, type: uart, base_address: 0x40011000, size: 1KB, irq: 37 }
  - { id: usart3, type: uart, base_address: 0x40004800, size: 1KB, irq: 39 }
  - { id: usart6, type: uart, base_address: 0x40011400, size: 1KB, irq: 71 }
  - { id: spi1, type: spi, base_address: 0x40013000, size: 1KB }
  - { id: spi2, type: spi, base_address: 0x40003800, size: 1KB }
  - { id: adc1, type: adc, base_address: 0x40012000, size: 1KB, config: { profile: stm32f4 } }
  - { id: tim9, type: timer, base_address: 0x40014000, size: 1KB }
  - { id: tim10, type: timer, base_address: 0x40014400, size: 1KB }
  - { id: tim11, type: timer, base_address: 0x40014800, size: 1KB }
