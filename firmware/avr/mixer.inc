; The sound. A frame has four slots, and in each the output shows one channel.
; Each of two interrupts opens one slot, works through it for a counted number of cycles, opens the
; next and returns. So the slots keep their places whatever the sequencer is doing.
;
; This file has the parts that both mixers use. one_pin.inc and piezo.inc each make the two interrupts.

#if TINYAVR
#define CLEAR_CYCLES 2
#define PAUSE_CYCLES 2 /* Z may point past the flash, so lpm is not safe here. */
#define PAUSE rjmp .
#else
#define CLEAR_CYCLES 0
#define PAUSE_CYCLES 3
#define PAUSE lpm saved_flags, Z
#endif
        .set    field_pause_cycles, PAUSE_CYCLES
#if ALBUM
#define WATCH_CYCLES (2 - (BUTTON_SEEN >= 0x40))   /* In the assembler, true is -1. */
#else
#define WATCH_CYCLES 0
#endif

.macro  open_half
        out     PORT_OUT, first_level
        in      saved_flags, SREG
#if TINYAVR
        sts     TIMER_FLAGS, ones
#endif
.endm

; Moves a voice on by a frame. What is left over at the end of a period goes into the next, so pitch is
; finer than a frame. This takes four cycles, or five at the end of a period.
.macro  advance voice, steps:vararg
        subi    (\voice + COUNTER), \steps
        sbci    (\voice + COUNTER + 1), 0
        brcc    1f
        add     (\voice + COUNTER), (\voice + PERIOD)
        adc     (\voice + COUNTER + 1), (\voice + PERIOD + 1)
1:
.endm

; Counts a frame for the sequencer and the drum, in three cycles.
.macro  count_frame
field_clock_per_frame:
        subi    clock_low, CLOCK_PER_FRAME
        sbci    clock_high, 0
        dec     drum_wait
.endm

; Ends an interrupt whose own work took so many cycles. A pause fills the slot, in the fewest words.
; For another clock, mmconv writes the pause afresh (converters/hex/player.py).
.macro  close_half half, work:vararg
        out     SREG, saved_flags
        .set    field_\half\()_busy, 3 + CLEAR_CYCLES + \work
        .set    cycles, SLOT_CYCLES - field_\half\()_busy
field_\half\()_pause:
        .rept   cycles / PAUSE_CYCLES
        PAUSE
        .endr
        .if     cycles % PAUSE_CYCLES == 2
        rjmp    .
        .elseif cycles % PAUSE_CYCLES == 1
        nop
        .endif
field_\half\()_closing:
        out     PORT_OUT, second_level
        reti
.endm
