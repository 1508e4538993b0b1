// The back end of every other board: Music.update() plays the tune through tone().

#ifdef ARDUINO_ARCH_MBED
#include <mbed.h>
#endif

struct mmml_board_ {
    struct Lock { // No interrupt moves the player, but it must be up to date before a call changes it.
        Lock() { update(); }
    };

    static void start() { update(); }
    static void release() { update(); }

    static void update()
    {
        static uint16_t sounding;
        const uint16_t hertz = mmml_tone_(&mmml_pin, micros());
        if (hertz != sounding)
            sound(hertz);
        sounding = hertz;
    }

#ifdef ARDUINO_ARCH_MBED
    // This core's tone() loses some heap at every call, so one ticker plays all the notes.
    static void sound(uint16_t hertz)
    {
        static mbed::Ticker ticker;
        static bool is_output;
        if (!is_output)
            pinMode(mmml_pin_number_(), OUTPUT);
        is_output = true;
        ticker.detach();
        if (hertz)
            ticker.attach(toggle, std::chrono::microseconds((500000 + hertz / 2) / hertz));
        else
            digitalWrite(mmml_pin_number_(), LOW);
    }

    static void toggle()
    {
        static bool is_high;
        is_high = !is_high;
        digitalWrite(mmml_pin_number_(), is_high ? HIGH : LOW);
    }
#else
    static void sound(uint16_t hertz)
    {
        if (hertz)
            tone(mmml_pin_number_(), hertz);
        else
            noTone(mmml_pin_number_());
    }
#endif
};
