// Runs a sketch on the model:   mbed SECONDS PIN LEVELS
// LEVELS gets the pin's mean level every 32 microseconds, as 32-bit floats. A line of JSON is printed.

#include <stdio.h>
#include <stdlib.h>

#include <mbed.h>

#include "Tune.ino"

int main(int, char **arguments)
{
    FILE *const levels = fopen(arguments[3], "wb");
    const uint32_t end = atof(arguments[1]) * 1e6;
    float level = 0;
    setup();
    for (; chip.microseconds < end; chip.microseconds++) {
        if (ticking.handler && chip.microseconds == ticking.due) {
            ticking.due += ticking.period;
            ticking.handler();
        }
        level += (chip.is_high && chip.pin == atoi(arguments[2])) / 32.0f;
        if (chip.microseconds % 32)
            continue;
        loop();
        fwrite(&level, sizeof level, 1, levels);
        level = 0;
    }
    printf("{\"allocations\": %u, \"timer_runs\": %d}\n", chip.allocations, !!ticking.handler);
    return fclose(levels);
}
