// A model of Mbed's Ticker. There is room for one.

#pragma once

#include <chrono>

#include <Arduino.h>

inline struct {
    void (*handler)();
    uint32_t period, due;
} ticking;

namespace mbed {
struct Ticker {
    void attach(void (*handler)(), std::chrono::microseconds period)
    {
        ticking = {handler, (uint32_t)period.count(), micros() + (uint32_t)period.count()};
    }
    void detach() { ticking.handler = nullptr; }
};
}
