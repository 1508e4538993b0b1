/* What differs between the chips. Clocks and sizes come from mmml_core/machine/chips.py, by way of tables.h. */

#define BUTTON_BIT 2

#if __AVR_ARCH__ == 103
#include "tinyavr.h"
#else
#define __SFR_OFFSET 0 /* Registers by I/O address, as `in` and `out` take them. */
#include <avr/io.h>

#define SOUND_BIT 0
#define OPPOSITE_BIT 1 /* The other pin of a piezo disc. */
#define PORT_OUT PORTB
#define PORT_IN PINB
#define PULL_UP (1 << BUTTON_BIT) /* What the port holds while the sound pin is low. */
#define POWER_DOWN (1 << SE | 1 << SM1)
#define SECOND_HALF_VECTOR (FIRST_HALF_VECTOR + 1)

/* MAY_BE_BOOTED: a bootloader may have run first, or reset leaves the stack pointer unset. */
#if defined(__AVR_ATmega328P__)
#define MAY_BE_BOOTED 1
#define VECTOR_BYTES 4
#define FIRST_HALF_VECTOR TIMER0_COMPA_vect_num
#define TIMER_INTERRUPTS TIMSK0
#define SLEEP_CONTROL SMCR
#define WATCHDOG WDTCSR
#define SERIAL_CONTROL UCSR0B
#define PIN_CHANGE_VECTOR PCINT0_vect_num
#define PIN_CHANGE_MASK PCMSK0
#define PIN_CHANGE_FLAGS PCIFR
#define PIN_CHANGE_CONTROL PCICR
#define PIN_CHANGE_BIT PCIE0

#elif defined(__AVR_ATmega8__) /* No prescaler, no pin-change interrupt, and only timer 1 compares. */
#define MAY_BE_BOOTED 1
#define FIRST_HALF_VECTOR TIMER1_COMPA_vect_num
#define TIMER_INTERRUPTS TIMSK
#define WATCHDOG WDTCR
#define SERIAL_CONTROL UCSRB

#elif defined(__AVR_ATtiny84__)
#define FIRST_HALF_VECTOR TIM0_COMPA_vect_num
#define TIMER_INTERRUPTS TIMSK0
#define PIN_CHANGE_VECTOR PCINT1_vect_num
#define PIN_CHANGE_MASK PCMSK1
#define PIN_CHANGE_BIT PCIE1

#else /* The ATtinies with eight pins. */
#ifdef __AVR_ATtiny13__
#define TIMER_INTERRUPTS TIMSK0
#else
#define TIMER_INTERRUPTS TIMSK
#endif
#ifdef CHIP_digispark
#define MAY_BE_BOOTED 1
#endif
#define FIRST_HALF_VECTOR TIM0_COMPA_vect_num
#define WATCHDOG WDTCR
#define PIN_CHANGE_VECTOR PCINT0_vect_num
#define PIN_CHANGE_MASK PCMSK
#define PIN_CHANGE_BIT PCIE
#endif

#ifndef __AVR_ATmega328P__
#define VECTOR_BYTES 2
#define SLEEP_CONTROL MCUCR
#define PIN_CHANGE_FLAGS GIFR
#define PIN_CHANGE_CONTROL GIMSK
#endif
#endif

/* What a chip has to spare for the bytes of state.h that are used most. */
#if defined(GPIOR0)
#define DRUM_LEFT GPIOR0
#define DRUM_HOLD GPIOR1
#define TEMPO GPIOR2
#elif defined(__AVR_ATmega8__)
#define DRUM_LEFT EEDR
#define DRUM_HOLD TWBR
#define TEMPO TWAR
#else /* The ATtiny13, whose RAM is then full. Its EEARL has six bits. */
#define DRUM_LEFT EEDR
#define DRUM_HOLD EEARL
#define HOLD_IS_HALVED 1
#define TEMPO (SHARED + BUTTON_GUARD + 1)
#define BUTTON_SEEN PCMSK
#define GUARD PCMSK /* It has six bits too. */
#define MOST_GUARD 63
#define ORDER DIDR0 /* Its six bits turn inputs off, so the button's bit must stay clear. */
#define ORDER_BITS (63 & ~PULL_UP)
#define SHARED_END (SHARED + BUTTON_GUARD + 2)
#endif

#define TUNE (SHARED + BUTTON_GUARD)
#ifndef GUARD
#define GUARD (TUNE + 1)
#define ORDER (TUNE + 2)
#define SHARED_END (TUNE + 3)
#endif
#ifndef BUTTON_SEEN
#define BUTTON_SEEN (SHARED + BUTTON_GUARD + 1)
#endif

/* Whether the button's interrupt goes back to the sleep that it ended. Otherwise it starts the song. */
#if defined(PIN_CHANGE_VECTOR) && (ONCE || (ALBUM && TINYAVR))
#define WAKE_RETURNS 1
#endif

; Write and read an I/O register or a byte of RAM, whether or not `out` and `in` can reach it.
.macro  put     address, register
        .if     \address < 0x40
        out     \address, \register
        .else
        sts     \address, \register
        .endif
.endm

.macro  get     register, address
        .if     \address < 0x40
        in      \register, \address
        .else
        lds     \register, \address
        .endif
.endm

.macro  put_value address, value:vararg
        ldi     a, \value
        put     \address, a
.endm
