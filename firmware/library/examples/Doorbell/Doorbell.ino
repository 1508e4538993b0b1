// A doorbell. Wire a piezo disc and 1 kΩ from pin 9 to ground, and a button from pin 2 to ground.
// On a Mega the sound is on pin 11. On an ESP32 or ESP8266 it is on GPIO 4, and the button on GPIO 5.
// For a tune of your own, take tunes.h from the folder that this writes:
//     mmconv song.mid --to arduino -o Tune

#include <MicroMML.h>
#include "tunes.h"

#if defined(ARDUINO_ARCH_ESP32) || defined(ARDUINO_ARCH_ESP8266)
const int BUTTON = 5;  // GPIO 2 often has the LED, and it also says how the chip starts.
#else
const int BUTTON = 2;
#endif

// The LED blinks if the board has one, but never on the button's pin: a press would short it.
#ifdef LED_BUILTIN
const int LED_PIN = LED_BUILTIN;
#else
const int LED_PIN = BUTTON;
#endif

void setup() {
  pinMode(BUTTON, INPUT_PULLUP);
  if (LED_PIN != BUTTON) {
    pinMode(LED_PIN, OUTPUT);
  }
}

void loop() {
  Music.update();
  if (digitalRead(BUTTON) == LOW && !Music.isPlaying()) {
    Music.play(get_tune(0));
  }
  if (LED_PIN != BUTTON) {
    digitalWrite(LED_PIN, Music.isPlaying() && Music.beat() % 2 == 0);
  }
}
