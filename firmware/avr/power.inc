; From reset to the first tick, and from the last to sleep.

; Such an image only ever starts from a reset, and can rely on what a reset leaves.
#define FROM_RESET (!MAY_BE_BOOTED && !ALBUM)
#define CLOCK_IN_VECTORS (FROM_RESET && !HAS_BUTTON)

; The clock stands still until interrupts are on, so its registers can serve as constants. That leaves
; it at 1 or 0.
#define zero clock_high
#define one clock_low

.macro  vector  number, handler
        .org    (\number) * VECTOR_BYTES
        rjmp    \handler
.endm

; set_clock and start_timer go in place of unused vectors if they can.
.macro  set_clock
#if TINYAVR
        ldi     zero, 0
        ldi     one, 1                  ; This is DIVIDE_BY_2, and TIMER_ENABLE.
        put_value CCP, CCP_IOREG        ; A new chip divides its 20 MHz by 6. The change must come
        put     MCLKCTRLB, one          ; within four instructions of this key.
#elif defined(CLKPR)
        ldi     zero, 0
        put_value CLKPR, 1 << CLKPCE    ; Undo a new chip's division by 8. The second write must
        put     CLKPR, zero             ; come within four cycles of the first.
        out     ACSR, a                 ; The same bit turns the comparator off.
#else
        put_value ACSR, 1 << ACD
#endif
.endm

; The timer counts every cycle, and starts again each frame.
#if TINYAVR
.macro  start_timer
        put     TIMER_CONTROL, one
.endm
#elif defined(OCR0A)
#define FRAME_END OCR0A
#define HALF_WAY OCR0B
#define BOTH_HALVES 1 << OCIE0A | 1 << OCIE0B
.macro  start_timer
        put_value TCCR0A, 1 << WGM01
        ldi     one, 1 << CS00
        out     TCCR0B, one
.endm
#else
#define FRAME_END OCR1AL
#define HALF_WAY OCR1BL
#define BOTH_HALVES 1 << OCIE1A | 1 << OCIE1B
.macro  start_timer
        ldi     one, 0
        out     TCCR1A, zero
        out     TCNT1H, zero            ; Also the high byte of the writes that follow.
        out     TCNT1L, zero
        put_value TCCR1B, 1 << WGM12 | 1 << CS10
.endm
#endif
#define TIMER_IN_VECTORS (CLOCK_IN_VECTORS && FIRST_HALF_VECTOR > 9)

; A tinyAVR's timer takes 16 bits, with the low byte first.
.macro  set_timer register, cycle
        put_value \register, \cycle
#if TINYAVR
        put     (\register + 1), zero
#endif
.endm

; In power-down a tinyAVR leaves its inputs on, and one that floats draws current.
.macro  set_pins
#if TINYAVR
        put_value PIN3CTRL, INPUT_DISABLE
        put     PIN6CTRL, a
        put     PIN7CTRL, a             ; This leaves an output working.
#if ALBUM
        stop_button_waking
#elif !ONCE
        put     BUTTON_CONTROL, a
#endif
        put_value DIRSET, 1 << SOUND_BIT | PIEZO << OPPOSITE_BIT
#elif PIEZO
        put_value DDRB, 1 << SOUND_BIT | 1 << OPPOSITE_BIT
#else
        sbi     DDRB, SOUND_BIT
#endif
.endm

; Also sets the sound's pins low.
.macro  let_button_wake
        put_value PORT_OUT, PULL_UP
#if TINYAVR
        put_value BUTTON_CONTROL, PULLUPEN | BOTH_EDGES
        sbi     PIN_CHANGE_FLAGS, BUTTON_BIT
#elif defined(PIN_CHANGE_VECTOR)
        put     PIN_CHANGE_MASK, a
        put_value PIN_CHANGE_FLAGS, 1 << PIN_CHANGE_BIT
        put     PIN_CHANGE_CONTROL, a
#endif
.endm

.macro  stop_button_waking
#if TINYAVR
        put_value BUTTON_CONTROL, PULLUPEN
#elif defined(PIN_CHANGE_VECTOR)
        put     PIN_CHANGE_CONTROL, zero
#endif
.endm

.macro  wake_handler
wake:
#if TINYAVR
        sbi     PIN_CHANGE_FLAGS, BUTTON_BIT
#endif
        reti
.endm

; The last vector needs no jump: second_half_frame lies there. A Digispark's bootloader rewrites the
; reset and pin-change vectors, so they hold nothing but jumps.
.macro  vectors
#if CLOCK_IN_VECTORS
        set_clock
#endif
#if TIMER_IN_VECTORS
        start_timer
#endif
        rjmp    start
#if WAKE_RETURNS
        vector  PIN_CHANGE_VECTOR, wake
#elif (ALBUM || MAY_BE_BOOTED) && defined(PIN_CHANGE_VECTOR)
        vector  PIN_CHANGE_VECTOR, start
#endif
        vector  FIRST_HALF_VECTOR, first_half
        .org    SECOND_HALF_VECTOR * VECTOR_BYTES
.endm

; A bootloader may jump here with its devices running, and an album starts over without a reset.
.macro  undo_leftovers
        ldi     zero, 0
        out     SREG, zero
        out     DRUM_LEFT, zero
#if !TINYAVR
        put     PIN_CHANGE_CONTROL, zero
        put_value SPL, lo8(RAMEND)
#if RAMEND > 255
        put_value SPH, hi8(RAMEND)
#endif
#endif
#if MAY_BE_BOOTED
        out     MCUSR, zero             ; The watchdog cannot be stopped while its flag is set.
        put_value WATCHDOG, 1 << WDCE | 1 << WDE
        put     WATCHDOG, zero
        put     ADCSRA, zero
        out     DDRB, zero              ; The board's LED.
#endif
#ifdef SERIAL_CONTROL
        put     SERIAL_CONTROL, zero
#endif
#ifdef __AVR_ATmega328P__
        put     TIMSK1, zero
#endif
.endm

; The dense form opens with the address of each channel.
.macro  start_channels
field_starts:
        ldi     ZL, 0
        ldi     ZH, 0
#if ONCE
        find_entry (2 * CHANNELS)
#endif
        ldi     YL, lo8(CHANNEL_A)
1:      std     Y + TOP, YL
        lpm     a, Z+
        st      Y+, a
        lpm     a, Z+
        st      Y+, a
        adiw    YL, CHANNEL_SIZE - 2
        cpi     YL, lo8(SHARED)
        brne    1b
.endm

.macro  start_up
start:
#if !FROM_RESET
        undo_leftovers
#endif
#if !CLOCK_IN_VECTORS
        set_clock
#endif
#if !TIMER_IN_VECTORS && !TINYAVR
        start_timer
#endif
        set_pins
field_frame_end:
        set_timer FRAME_END, LAST_CYCLE
field_half_way:
        set_timer HALF_WAY, HALF_WAY_CYCLE
#if TINYAVR
        start_timer                     ; The count must not pass the frame's end before that is set.
#endif
#if ONCE
        wait_for_tune
#endif
        put_value TIMER_INTERRUPTS, BOTH_HALVES
        ldi     YL, lo8(CHANNEL_A)
        ldi     YH, hi8(CHANNEL_A)
1:      st      Y+, zero
#if ALBUM
        cpi     YL, lo8(SHARED + BUTTON_GUARD + 2)
#else
        cpi     YL, lo8(SHARED + BUTTON_GUARD)
#endif
        brne    1b
#if defined(__AVR_ATtiny13__) && !HAS_BUTTON
        out     DRUM_LEFT, zero         ; A reset may leave EEDR with any value.
        ldi     a, DEFAULT_TEMPO
        std     Y + (TEMPO - SHARED - BUTTON_GUARD), a
#else
        put_value TEMPO, DEFAULT_TEMPO
#endif
#if DENSE
        start_channels
#endif
#if ALBUM
        start_skip_button
#endif
#if HAS_BUTTON
        ldi     a, PULL_UP
        mov     first_level, a
        mov     second_level, a
#endif
#if ALBUM
        rjmp    skip_tick
#elif ONCE && DENSE
        out     DRUM_LEFT, zero
        clt
        rjmp    tick_due
#elif ONCE
        ldi     YL, lo8(CHANNEL_A)
        rjmp    load_ticks
#else
        clr     first_level
        rjmp    tick_due
#endif
.endm

; Power-down stops every clock and disconnects the unused pins' inputs. Takes b as zero.
.macro  stop
#if ONCE
        rjmp    between_tunes
#else
#if ALBUM
        brie    1f
        rjmp    start                   ; A skip past the last tune.
#endif
1:      cli
        put     TIMER_INTERRUPTS, b
        put_value SLEEP_CONTROL, POWER_DOWN
#if ALBUM
        wait_for_button
#else
        out     PORT_OUT, b
        sleep
#endif
#endif
.endm
