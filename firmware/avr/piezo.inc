; The mixer for a piezo disc between two pins. While a channel sounds, the pins are in opposite phase
; in its slot, and while it rests both are low.
;
; The four slots show C, A, B and A again. A drum takes the place of C for as long as it rings. No slot
; moves when a voice rests, so no voice gets louder or softer. But if a song never uses a channel, mmconv
; takes out the write that opens its slot, and the slot before it lasts longer.

#define LEVEL_CYCLES 6

; The voices count four times as fast as with one pin. That lifts the song, and keeps it as well in tune.
#define STEPS (FRAME_STEPS << PIEZO_OCTAVES)

; A width's low bits say which bits of the port the voice may set: all of them, or none but the pull-up.
#define NO_WIDTH PULL_UP

; Rounds the width in a and b up to whole frames, less one step.
.macro  round_width
        sbiw    a, 1
        ori     a, STEPS - 1
        brcc    1f
        ldi     a, NO_WIDTH
1:
.endm

; Sets `level` to drive the opposite pin if the carry flag is set, and otherwise the sound pin.
.macro  drive   level
#if TINYAVR
        sbc     \level, \level
        eor     \level, ones            ; Its top bit is clear.
#else
        in      \level, DDRB            ; This is 3, so the result is 5 or 6: one pin, and the pull-up.
        rol     \level
        dec     \level
#endif
.endm

.macro  level_of voice, level
        cp      (\voice + WIDTH), (\voice + COUNTER)
        cpc     (\voice + WIDTH + 1), (\voice + COUNTER + 1)
        drive   \level
#if TINYAVR
        sbrs    (\voice + WIDTH), 0     ; The opposite pin's bit is too high for a mask.
        clr     \level
#else
        and     \level, (\voice + WIDTH)
#endif
.endm

; Shows C or the drum, and then A.
.macro  first_half_frame
first_half:
field_first_opening:
        open_half
        advance VOICE_A, STEPS
        level_of VOICE_A, second_level
        advance VOICE_B, STEPS
        level_of VOICE_B, first_level
        close_half first, 2 * (4 + LEVEL_CYCLES)
.endm

; Shows B, and then A. The two ways through it take equally long.
.macro  second_half_frame
field_second_opening:
        open_half
        advance VOICE_C, STEPS
        in      first_level, DRUM_LEFT
        neg     first_level             ; Sets the carry flag if a drum rings.
        brcc    2f
        brtc    1f
        clc
1:      drive   first_level
#if TINYAVR
        nop
#endif
        rjmp    3f
2:      level_of VOICE_C, first_level
3:      count_frame
#if ALBUM
        watch_button
#endif
        close_half second, 4 + 4 + LEVEL_CYCLES + 3 + WATCH_CYCLES
.endm
