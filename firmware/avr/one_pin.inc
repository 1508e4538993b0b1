; The mixer for one pin. Its four slots show voices A, B and C and the drum.

#if TINYAVR
#define VOICE_CYCLES 7
#else
#define VOICE_CYCLES 8
#endif
#define NO_WIDTH 0

; Rounds the width in a and b up to whole frames. Then every pulse of a note is alike, and the
; narrowest never falls between two frames.
.macro  round_width
        sbiw    a, 1
        ori     a, FRAME_STEPS - 1
        adiw    a, 1
.endm

; Moves a voice on, and leaves its level in the SOUND_BIT of `level`.
.macro  next_level_of voice, level
        advance \voice, FRAME_STEPS
#if HAS_BUTTON && !TINYAVR
        lsr     \level                  ; Keeps the button's pull-up.
#elif !TINYAVR
        clr     \level
#endif
        cp      (\voice + COUNTER), (\voice + WIDTH)
        cpc     (\voice + COUNTER + 1), (\voice + WIDTH + 1)
#if TINYAVR
        sbc     \level, \level          ; Sets every bit, but only one pin is an output.
#else
        rol     \level
#endif
.endm

; Shows A, and then B.
.macro  first_half_frame
first_half:
        open_half
        next_level_of VOICE_B, second_level
        next_level_of VOICE_C, first_level
        count_frame
        close_half first, 2 * VOICE_CYCLES + 3
.endm

; Shows C, and then the drum.
.macro  second_half_frame
        open_half
        next_level_of VOICE_A, first_level
        bld     second_level, SOUND_BIT
#if ALBUM
        watch_button
#endif
        close_half second, VOICE_CYCLES + 1 + WATCH_CYCLES
.endm
