; The μMML player. Its parts are assembled as one unit; this file lays them out in flash.
;
; Two timer interrupts (mixer.inc) make all of the sound. The time that they leave goes to a loop
; that waits for each tick (clock.inc) and then reads on in each channel, up to its next note
; (notes.inc). The song is μMML bytecode (plain/) or in the dense form (dense/). power.inc starts the
; chip and puts it to sleep, button/ reads the button, and state.h says where everything is kept.
;
; Options, each set as in -DDENSE=1:
;   CHIP_name  the chip
;   DENSE      the dense form; with SHAPED, its notes follow shapes
;   NOISE      the noise generator in place of samples
;   ALBUM      a button that skips to the next tune
;   ONCE       a button that plays one tune; with SHUFFLE, in a random order
;   PIEZO      two pins in opposite phase, and two octaves up (piezo.inc)
;
; A label that opens with field_ marks what mmconv fills in for each song and clock. To link a song
; without mmconv, see song.c.

#include "tables.h"
#include "state.h"
#include "chip.h"

; These only define macros.
#include "drums.inc"
#include "mixer.inc"
#if PIEZO
#include "piezo.inc"
#else
#include "one_pin.inc"
#endif
#include "button/skip.inc"
#include "notes.inc"
#include "power.inc"
#include "button/once.inc"

        .section .vectors, "ax"
        vectors
        second_half_frame

; The tables lie in the first 256 bytes, so that one byte can point into them.
field_periods:
periods:
        .word   PERIODS
        drum_tables
        .balign 2
field_mark:
        .byte   IMAGE_MARK

        first_half_frame
#if WAKE_RETURNS
        wake_handler
#endif

#if DENSE
#include "dense/bits.inc"
#include "dense/tokens.inc"
#else
#include "plain/rewind.inc"
#include "plain/commands.inc"
#endif
#include "clock.inc"

; tests/firmware/test_stack.py follows every path through the code to prove STACK_BYTES.
        .set    field_stack_bytes, STACK_BYTES
        .if     SHARED_END + STACK_BYTES > RAMEND + 1 || SHARED_END / 256 != CHANNEL_A / 256
        .error  "the channels must leave room for the stack, and lie within 256 bytes"
        .endif
