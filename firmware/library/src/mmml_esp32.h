// The back end of the ESP32 family: a timer's interrupt sets the density of a sigma-delta output 31,250
// times a second. It needs version 2.0.3 or later of the core, whose calls changed in version 3.

struct mmml_board_ {
    struct State {
        portMUX_TYPE lock;
        hw_timer_t *timer;
        bool is_on;
    };

    static State &state()
    {
        static State kept = {portMUX_INITIALIZER_UNLOCKED, NULL, false};
        return kept;
    }

    struct Lock { // The SAFE calls work in a task and in an interrupt.
        Lock() { portENTER_CRITICAL_SAFE(&state().lock); }
        ~Lock() { portEXIT_CRITICAL_SAFE(&state().lock); }
    };

    enum : uint32_t { FRAME_MICROSECONDS = 32 };

#if ESP_ARDUINO_VERSION_MAJOR >= 3
    enum : uint32_t { MODULATOR_HERTZ = 8000000 }; // This is the bit rate. A low one makes soft notes noisy.

    static void write(uint8_t density) { sigmaDeltaWrite(mmml_pin_number_(), density); }

    static hw_timer_t *set_up()
    {
        if (!sigmaDeltaAttach(mmml_pin_number_(), MODULATOR_HERTZ))
            return NULL;
        write(0);
        hw_timer_t *const timer = timerBegin(1000000);
        if (timer) {
            timerStop(timer);
            timerAttachInterrupt(timer, on_alarm);
            timerAlarm(timer, FRAME_MICROSECONDS, true, 0);
        }
        return timer;
    }
#else
    enum : uint32_t { MODULATOR_HERTZ = 312500 };              // The bit rate is 256 times this.
    enum : uint8_t { MODULATOR_NUMBER = 3, TIMER_NUMBER = 1 }; // Sketches mostly take number 0.

    static void write(uint8_t density) { sigmaDeltaWrite(MODULATOR_NUMBER, density); }

    static hw_timer_t *set_up()
    {
        if (!sigmaDeltaSetup(mmml_pin_number_(), MODULATOR_NUMBER, MODULATOR_HERTZ))
            return NULL;
        write(0);
        hw_timer_t *const timer = timerBegin(TIMER_NUMBER, getApbFrequency() / 1000000, true);
        if (timer) {
            timerStop(timer);
            timerAttachInterrupt(timer, on_alarm, false);
            timerAlarmWrite(timer, FRAME_MICROSECONDS, true);
            timerAlarmEnable(timer);
        }
        return timer;
    }
#endif

    static void start()
    {
        State &output = state();
        if (!output.timer && !(output.timer = set_up())) {
            mmml_stop(&mmml_pin); // The pin cannot be used or no timer is free, and isPlaying() tells so.
            return;
        }
        if (switch_to(true)) {
            timerWrite(output.timer, 0);
            timerStart(output.timer);
        }
    }

    static void release()
    {
        if (switch_to(false)) {
            timerStop(state().timer);
            write(0);
        }
    }

    // Returns whether that is a change. The timer's calls have a lock of their own, so they stay outside.
    static bool switch_to(bool is_on)
    {
        const Lock lock;
        const bool was_on = state().is_on;
        state().is_on = is_on;
        return was_on != is_on;
    }

    static void update() {}

    static void on_alarm()
    {
        const int level = (Lock(), mmml_frame_(&mmml_pin));
        if (level < 0)
            release();
        else
            write(level < 255 ? level : 255);
    }
};
