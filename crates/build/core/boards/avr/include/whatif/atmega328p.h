/* What the ATmega328P has beyond atmega.h. */
#pragma once

/* Memories */
#define SELFPRGEN 0

/* The processor */
#define BODSE 5
#define BODS 6
#define PRR _SFR_MEM8(0x64)

/* Vectors. Each stands for itself, so that a handler goes by that name */
#define USART_RX_vect USART_RX_vect
#define USART_UDRE_vect USART_UDRE_vect
#define USART_TX_vect USART_TX_vect
#define PCINT0_vect_num 3
#define PCINT1_vect_num 4
#define PCINT2_vect_num 5
#define WDT_vect_num 6
#define TIMER2_COMPA_vect_num 7
#define TIMER2_COMPB_vect_num 8
#define TIMER2_OVF_vect_num 9
#define TIMER1_CAPT_vect_num 10
#define TIMER1_COMPA_vect_num 11
#define TIMER1_COMPB_vect_num 12
#define TIMER1_OVF_vect_num 13
#define TIMER0_COMPA_vect_num 14
#define TIMER0_COMPB_vect_num 15
#define TIMER0_OVF_vect_num 16
#define SPI_STC_vect_num 17
#define USART_RX_vect_num 18
#define USART_UDRE_vect_num 19
#define USART_TX_vect_num 20
#define ADC_vect_num 21
#define EE_READY_vect_num 22
#define ANALOG_COMP_vect_num 23
#define TWI_vect_num 24
#define SPM_READY_vect_num 25

/* Sizes and signature */
#define RAMSTART 0x100
#define RAMEND 0x8FF
#define E2END 0x3FF
#define E2PAGESIZE 4
#define FLASHEND 0x7FFF
#define SPM_PAGESIZE 128
#define SIGNATURE_1 0x95
#define SIGNATURE_2 0x0F
