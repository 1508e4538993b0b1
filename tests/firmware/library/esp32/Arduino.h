// A model of the few calls of the ESP32's Arduino core that the library makes, in versions 2 and 3.
// It ends the program when a call is made in a way that the core refuses or does not allow.

#pragma once

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

#define ESP_ARDUINO_VERSION (ESP_ARDUINO_VERSION_MAJOR << 16 | 7)
#define SOC_SDM_SUPPORTED (ESP_ARDUINO_VERSION_MAJOR == 3)

#define REQUIRE(condition) ((condition) ? (void)0 : (fputs("not true: " #condition "\n", stderr), exit(1)))

struct hw_timer_t {
    uint32_t hertz, count, alarm;
    bool is_running, is_alarm_on;
    void (*handler)();
};

inline struct {
    hw_timer_t timer;
    uint32_t microseconds;
    int locks, pin = -1, channel = -1, density = 128; // A new output is at half.
    uint32_t bit_rate;
    uint64_t pulled_up, driven; // These have a bit for each pin.
    bool is_in_interrupt;
} chip;

inline uint32_t micros() { return chip.microseconds; }

enum { LOW = 0, OUTPUT = 3, INPUT_PULLUP = 5 };

// Every pin with a pull-up has a button to ground, and it is held down.
inline void pinMode(uint8_t pin, int mode)
{
    (mode == OUTPUT ? chip.driven : chip.pulled_up) |= 1ull << pin;
    REQUIRE(!(chip.driven & chip.pulled_up));
}

inline int digitalRead(uint8_t pin) { return !(chip.pulled_up >> pin & 1); }
inline void digitalWrite(uint8_t pin, int) { REQUIRE(chip.driven >> pin & 1); }

typedef int portMUX_TYPE;
#define portMUX_INITIALIZER_UNLOCKED 0
inline void portENTER_CRITICAL_SAFE(portMUX_TYPE *) { chip.locks++; }
inline void portEXIT_CRITICAL_SAFE(portMUX_TYPE *) { REQUIRE(chip.locks--); }

// These calls allocate memory or wait.
inline void require_task() { REQUIRE(!chip.locks && !chip.is_in_interrupt); }

inline bool attach(uint8_t pin, uint32_t hertz)
{
    require_task();
    REQUIRE(hertz >= 312500 && hertz <= 80000000);
    REQUIRE(pin < 6 || pin > 11); // These belong to the flash.
    if (pin >= 34)                // These are only inputs.
        return false;
    chip.pin = pin;
    chip.bit_rate = 80000000 / (80000000 / hertz);
    return true;
}

inline hw_timer_t *begin_timer(uint32_t hertz)
{
    require_task();
    REQUIRE(!chip.timer.hertz && 80000000 / hertz >= 2 && 80000000 / hertz <= 65536);
    chip.timer.hertz = hertz;
    chip.timer.is_running = true;
    return &chip.timer;
}

inline void timerStart(hw_timer_t *timer) { REQUIRE(!timer->is_running), timer->is_running = true; }
inline void timerStop(hw_timer_t *timer) { REQUIRE(timer->is_running), timer->is_running = false; }
inline void timerWrite(hw_timer_t *timer, uint64_t count) { timer->count = count; }

#if ESP_ARDUINO_VERSION_MAJOR == 3
inline bool sigmaDeltaAttach(uint8_t pin, uint32_t hertz) { return attach(pin, hertz); }
inline bool sigmaDeltaWrite(uint8_t pin, uint8_t duty) { return REQUIRE(pin == chip.pin), chip.density = duty, true; }
inline hw_timer_t *timerBegin(uint32_t hertz) { return begin_timer(hertz); }
inline void timerAttachInterrupt(hw_timer_t *timer, void (*handler)()) { require_task(), timer->handler = handler; }

inline void timerAlarm(hw_timer_t *timer, uint64_t count, bool reloads, uint64_t reloaded_count)
{
    REQUIRE(reloads && !reloaded_count);
    timer->alarm = count;
    timer->is_alarm_on = true;
}
#else
inline uint32_t getApbFrequency() { return 80000000; }

inline uint32_t sigmaDeltaSetup(uint8_t pin, uint8_t channel, uint32_t hertz)
{
    REQUIRE(channel < 4 && hertz <= 312500); // An ESP32-C3 has four.
    chip.channel = channel;
    return attach(pin, 256 * hertz) ? hertz : 0;
}

inline void sigmaDeltaWrite(uint8_t channel, uint8_t duty) { REQUIRE(channel == chip.channel), chip.density = duty; }

inline hw_timer_t *timerBegin(uint8_t number, uint16_t divider, bool counts_up)
{
    REQUIRE(number < 2 && counts_up); // An ESP32-C3 has two.
    return begin_timer(getApbFrequency() / divider);
}

inline void timerAttachInterrupt(hw_timer_t *timer, void (*handler)(), bool on_edge)
{
    require_task(), REQUIRE(!on_edge), timer->handler = handler;
}

inline void timerAlarmWrite(hw_timer_t *timer, uint64_t count, bool reloads) { REQUIRE(reloads), timer->alarm = count; }
inline void timerAlarmEnable(hw_timer_t *timer) { timer->is_alarm_on = true; }
#endif
