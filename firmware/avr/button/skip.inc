; An album's button, between its pin and ground. A press skips to the next tune: interrupts go off,
; which is silence, and the ticks run with no wait until a track mark or the end of channel A.

; The button must be up for 45 ms before a press counts. Each tick takes its tempo off this.
#define GUARD_TIME 150

; The press that woke the chip must not also skip the first tune.
.macro  start_skip_button
        ldi     YL, lo8(SHARED)
        ldi     a, GUARD_TIME
        std     Y + BUTTON_GUARD, a
.endm

; Runs in every frame, since a tap can be shorter than a slow tick.
.macro  watch_button
        sbis    PORT_IN, BUTTON_BIT
#if TINYAVR
        put     BUTTON_SEEN, ones
#else
        put     BUTTON_SEEN, second_level
#endif
.endm

.macro  silence
        ldi     a, NO_WIDTH
        ldi     b, 0
        movw    (VOICE_A + WIDTH), a
        movw    (VOICE_B + WIDTH), a
        movw    (VOICE_C + WIDTH), a
#if NO_WIDTH
        out     DRUM_LEFT, b
#else
        out     DRUM_LEFT, a
#endif
        clt
.endm

; Runs after each tick. Falls through unless there is a tune to skip.
.macro  check_button
        brid    skip_tick
        get     a, BUTTON_SEEN
        ldd     b, Y + BUTTON_GUARD
        tst     a
        breq    button_up
        put_value BUTTON_SEEN, 0
        ldi     a, GUARD_TIME
        std     Y + BUTTON_GUARD, a
        tst     b
        brne    button_done
        cli
skip_tick:
        put_value PORT_OUT, PULL_UP
        silence
        rjmp    tick_due
button_up:
        get     a, TEMPO
        sub     b, a
        brcc    1f
        ldi     b, 0
1:      std     Y + BUTTON_GUARD, b
button_done:
.endm

; At the end of an album that stops, the button starts it again. An ATmega8 has to stay awake for it.
.macro  wait_for_button
        let_button_wake
#ifdef PIN_CHANGE_VECTOR
        sei
        sleep
#if WAKE_RETURNS
        rjmp    start
#endif
#else
1:      sbic    PORT_IN, BUTTON_BIT
        rjmp    1b
        rjmp    start
#endif
.endm
