; Sets a voice's period and width.

; The pitch is XL + 1 octaves and ZL semitones above the b below o1 c, where the table of periods
; opens. XH is the VOLUME, and ZH is zero.
.macro  start_tone
#if PIEZO
field_octaves_down:                     ; mmconv takes octaves back from a song that is high already.
        subi    XL, 0
#endif
1:      inc     XL
        subi    ZL, 12
        brcc    1b
        lsl     ZL                      ; Negative by now: counted from the table's end.
        subi    ZL, lo8(-(periods + 2 * 12))
        lpm     a, Z+
        lpm     b, Z

        rjmp    2f                      ; Notes below the table play in its octave.
1:      lsr     b
        ror     a
2:      dec     XL
        brpl    1b

; The wave runs on, so that equal notes merge. But a high note does not wait out a low one's period.
#if TINYAVR
        movw    ZL, a
#else
        mov     ZL, YL
        andi    ZL, VOICE_BITS
        std     Z + PERIOD, a
        std     Z + PERIOD + 1, b
        ldd     XL, Z + COUNTER + 1
        cp      b, XL
        brsh    1f
        std     Z + COUNTER + 1, b
#endif

1:      lsr     b
        ror     a
        dec     XH
        brpl    1b
        round_width
#if TINYAVR
        set_voice VOICE_A, CHANNEL_A
        set_voice VOICE_B, (CHANNEL_A + CHANNEL_SIZE)
        set_voice VOICE_C, (CHANNEL_A + 2 * CHANNEL_SIZE)
#else
        std     Z + WIDTH, a
        std     Z + WIDTH + 1, b
#endif
.endm

; A tinyAVR's registers have no addresses, so each voice has its own code. Z is the period.
.macro  set_voice voice, channel
        cpi     YL, lo8(\channel)
        brne    1f
        movw    (\voice + PERIOD), ZL
        movw    (\voice + WIDTH), a
        cp      ZH, (\voice + COUNTER + 1)
        brsh    1f
        mov     (\voice + COUNTER + 1), ZH
1:
.endm
