// Plays music while loop() goes on. Wire a piezo disc and 1 kΩ from pin 9 to ground.
// On a Mega, use pin 11. On an ESP32 or ESP8266, use GPIO 4.
// Once you edit this file, mmconv leaves it alone, and writes only tunes.h and src/ again.
//
//   Music.play(get_tune(0))   Music.stop()    Music.isPlaying()   Music.effect(get_tune(0))
//   Music.loop(get_tune(0))   Music.pause()   Music.resume()      Music.beep(880, 100)
//   Music.setVolume(50)       Music.beat()    Music.setSpeed(120)

// #define MMML_PIN 3  // Another pin. On an Uno, pin 3 leaves the Servo library working.
#include "src/MicroMML.h"
#include "tunes.h"

int nextTune = 0;

void setup() {
}

void loop() {
  Music.update();  // Boards that play only one voice need this, and often.
  // isPlaying() is false during a pause too.
  if (!Music.isPlaying()) {
    Music.play(get_tune(nextTune));
    nextTune = (nextTune + 1) % TUNE_COUNT;
  }
  // Your own code goes here.
}

// mmconv c1c3b680: this number tells mmconv whether the file was edited.
