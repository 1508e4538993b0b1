// Runs a sketch on the model:   esp32 SECONDS PIN LEVELS
// LEVELS gets the pin's density every 32 microseconds, as 32-bit floats. A line of JSON is printed.

#include <Arduino.h>

#include "Tune.ino"

int main(int, char **arguments)
{
    FILE *const levels = fopen(arguments[3], "wb");
    const uint32_t end = atof(arguments[1]) * 1e6;
    const int pin = atoi(arguments[2]);
    hw_timer_t &timer = chip.timer;
    uint32_t last_interrupt = 0;
    setup();
    for (; chip.microseconds < end; chip.microseconds++) {
        timer.count += timer.is_running ? timer.hertz / 1000000 : 0;
        if (timer.is_running && timer.is_alarm_on && timer.count >= timer.alarm) {
            timer.count = 0;
            chip.is_in_interrupt = true;
            timer.handler();
            chip.is_in_interrupt = false;
            last_interrupt = chip.microseconds;
        }
        if (chip.microseconds % 32)
            continue;
        loop();
        REQUIRE(!chip.locks);
        const float level = chip.pin == pin ? chip.density / 256.0f : 0;
        fwrite(&level, sizeof level, 1, levels);
    }
    printf("{\"timer_runs\": %d, \"last_interrupt\": %f, ", timer.is_running, last_interrupt / 1e6);
    printf("\"bit_rate\": %u, \"drives_a_pin\": %d}\n", chip.bit_rate, !!chip.driven);
    return fclose(levels);
}
