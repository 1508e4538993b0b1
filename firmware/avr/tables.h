/* Written by tables.py from mmml_core. Change the facts there, and run make. */

#define LOOP 0xF0
#define END_LOOP 0xF1
#define CALL 0xF2
#define TRANSPOSE 0xF4
#define TIE 0xF6
#define PAN 0xF7
#define MARK 0xFE
#define SET_OCTAVE 0xD0
#define SET_VOLUME 0xE0
#define SET_TEMPO 0xF3
#define CHUNK_END 0xFF
#define TEMPO_CHANGE 0x01
#define STOP 0x08
#define TRACK_MARK 0x10
#define FIRST_SHAPE 0x18
#define FIRST_CALL 0x70
#define ENDLESS 0x8000
#define CHANNELS 4
#define DEFAULT_TEMPO 64
#define FRAME_STEPS 16
#define PIEZO_OCTAVES 2

#define DRUMS 5
#define SAMPLE_BYTES 0xBF, 0xE0, 0xB7, 0xE2, 0xAD, 0xAE, 0xAC, 0xD3, 0xD3, 0xAC, 0xB4, 0xCA, 0xC6, 0x92, 0x96, 0xA4, 0x91, 0x94, 0xC8, 0xC0, 0x00, 0xCD, 0xE3, 0x83, 0xBF, 0xC0, 0xFF, 0x00, 0xD5, 0xAA, 0xD5, 0x00
#define NOISE_SEED 0x5B
#define NOISE_TAPS 0xB8

#ifdef CHIP_attiny13
#define MCU attiny13
#define IMAGE_MARK 181, 77, 76, 1
#define USABLE_FLASH 1024
#define CALL_DEPTH 0
#define SHAPED_CALL_DEPTH 0
#define SLOT_CYCLES 28
#define HALF_WAY_CYCLE 57
#define LAST_CYCLE 112
#define CLOCK_PER_FRAME 7
#define CLOCK_PER_LOOP 11
#define CLOCK_PER_PART 177
#define PERIODS 44032, 41568, 39232, 37024, 34944, 32992, 31136, 29392, 27744, 26176, 24720, 23328
#define SAMPLE_TABLE(at) lo8(at + 21), 16, lo8(at + 28), 44, lo8(at + 21), 80, lo8(at + 0), 24, lo8(at + 4), 8
#define NOISE_TABLE 17, 36, 81, 16, 29, 118, 173, 20, 113, 8
#endif

#ifdef CHIP_attiny25
#define MCU attiny25
#define IMAGE_MARK 181, 77, 76, 2
#define USABLE_FLASH 2048
#define CALL_DEPTH 3
#define SHAPED_CALL_DEPTH 2
#define SLOT_CYCLES 23
#define HALF_WAY_CYCLE 47
#define LAST_CYCLE 92
#define CLOCK_PER_FRAME 5
#define CLOCK_PER_LOOP 8
#define CLOCK_PER_PART 128
#define PERIODS 44576, 42080, 39728, 37488, 35392, 33408, 31536, 29760, 28096, 26512, 25024, 23616
#define SAMPLE_TABLE(at) lo8(at + 21), 16, lo8(at + 28), 44, lo8(at + 21), 80, lo8(at + 0), 24, lo8(at + 4), 8
#define NOISE_TABLE 17, 36, 81, 16, 29, 120, 173, 20, 113, 8
#endif

#ifdef CHIP_attiny45
#define MCU attiny45
#define IMAGE_MARK 181, 77, 76, 3
#define USABLE_FLASH 4096
#define CALL_DEPTH 5
#define SHAPED_CALL_DEPTH 5
#define SLOT_CYCLES 23
#define HALF_WAY_CYCLE 47
#define LAST_CYCLE 92
#define CLOCK_PER_FRAME 5
#define CLOCK_PER_LOOP 8
#define CLOCK_PER_PART 128
#define PERIODS 44576, 42080, 39728, 37488, 35392, 33408, 31536, 29760, 28096, 26512, 25024, 23616
#define SAMPLE_TABLE(at) lo8(at + 21), 16, lo8(at + 28), 44, lo8(at + 21), 80, lo8(at + 0), 24, lo8(at + 4), 8
#define NOISE_TABLE 17, 36, 81, 16, 29, 120, 173, 20, 113, 8
#endif

#ifdef CHIP_attiny85
#define MCU attiny85
#define IMAGE_MARK 181, 77, 76, 4
#define USABLE_FLASH 8192
#define CALL_DEPTH 5
#define SHAPED_CALL_DEPTH 5
#define SLOT_CYCLES 23
#define HALF_WAY_CYCLE 47
#define LAST_CYCLE 92
#define CLOCK_PER_FRAME 5
#define CLOCK_PER_LOOP 8
#define CLOCK_PER_PART 128
#define PERIODS 44576, 42080, 39728, 37488, 35392, 33408, 31536, 29760, 28096, 26512, 25024, 23616
#define SAMPLE_TABLE(at) lo8(at + 21), 16, lo8(at + 28), 44, lo8(at + 21), 80, lo8(at + 0), 24, lo8(at + 4), 8
#define NOISE_TABLE 17, 36, 81, 16, 29, 120, 173, 20, 113, 8
#endif

#ifdef CHIP_attiny84
#define MCU attiny84
#define IMAGE_MARK 181, 77, 76, 5
#define USABLE_FLASH 8192
#define CALL_DEPTH 5
#define SHAPED_CALL_DEPTH 5
#define SLOT_CYCLES 23
#define HALF_WAY_CYCLE 47
#define LAST_CYCLE 92
#define CLOCK_PER_FRAME 5
#define CLOCK_PER_LOOP 8
#define CLOCK_PER_PART 128
#define PERIODS 44576, 42080, 39728, 37488, 35392, 33408, 31536, 29760, 28096, 26512, 25024, 23616
#define SAMPLE_TABLE(at) lo8(at + 21), 16, lo8(at + 28), 44, lo8(at + 21), 80, lo8(at + 0), 24, lo8(at + 4), 8
#define NOISE_TABLE 17, 36, 81, 16, 29, 120, 173, 20, 113, 8
#endif

#ifdef CHIP_digispark
#define MCU attiny85
#define IMAGE_MARK 181, 77, 76, 6
#define USABLE_FLASH 6012
#define CALL_DEPTH 5
#define SHAPED_CALL_DEPTH 5
#define SLOT_CYCLES 48
#define HALF_WAY_CYCLE 97
#define LAST_CYCLE 191
#define CLOCK_PER_FRAME 12
#define CLOCK_PER_LOOP 19
#define CLOCK_PER_PART 307
#define PERIODS 44544, 42048, 39680, 37456, 35360, 33376, 31504, 29728, 28064, 26480, 24992, 23600
#define SAMPLE_TABLE(at) lo8(at + 21), 16, lo8(at + 28), 44, lo8(at + 21), 80, lo8(at + 0), 24, lo8(at + 4), 8
#define NOISE_TABLE 17, 36, 81, 16, 29, 120, 173, 20, 113, 8
#endif

#ifdef CHIP_atmega8
#define MCU atmega8
#define IMAGE_MARK 181, 77, 76, 7
#define USABLE_FLASH 8192
#define CALL_DEPTH 5
#define SHAPED_CALL_DEPTH 5
#define SLOT_CYCLES 23
#define HALF_WAY_CYCLE 47
#define LAST_CYCLE 92
#define CLOCK_PER_FRAME 5
#define CLOCK_PER_LOOP 8
#define CLOCK_PER_PART 128
#define PERIODS 44576, 42080, 39728, 37488, 35392, 33408, 31536, 29760, 28096, 26512, 25024, 23616
#define SAMPLE_TABLE(at) lo8(at + 21), 16, lo8(at + 28), 44, lo8(at + 21), 80, lo8(at + 0), 24, lo8(at + 4), 8
#define NOISE_TABLE 17, 36, 81, 16, 29, 120, 173, 20, 113, 8
#endif

#ifdef CHIP_atmega328p
#define MCU atmega328p
#define IMAGE_MARK 181, 77, 76, 8
#define USABLE_FLASH 30720
#define CALL_DEPTH 5
#define SHAPED_CALL_DEPTH 5
#define SLOT_CYCLES 46
#define HALF_WAY_CYCLE 93
#define LAST_CYCLE 185
#define CLOCK_PER_FRAME 5
#define CLOCK_PER_LOOP 8
#define CLOCK_PER_PART 128
#define PERIODS 44576, 42080, 39728, 37488, 35392, 33408, 31536, 29760, 28096, 26512, 25024, 23616
#define SAMPLE_TABLE(at) lo8(at + 21), 16, lo8(at + 28), 44, lo8(at + 21), 80, lo8(at + 0), 24, lo8(at + 4), 8
#define NOISE_TABLE 17, 36, 81, 16, 29, 120, 173, 20, 113, 8
#endif

#ifdef CHIP_atmega328pb
#define MCU atmega328p
#define IMAGE_MARK 181, 77, 76, 9
#define USABLE_FLASH 30720
#define CALL_DEPTH 5
#define SHAPED_CALL_DEPTH 5
#define SLOT_CYCLES 46
#define HALF_WAY_CYCLE 93
#define LAST_CYCLE 185
#define CLOCK_PER_FRAME 5
#define CLOCK_PER_LOOP 8
#define CLOCK_PER_PART 128
#define PERIODS 44576, 42080, 39728, 37488, 35392, 33408, 31536, 29760, 28096, 26512, 25024, 23616
#define SAMPLE_TABLE(at) lo8(at + 21), 16, lo8(at + 28), 44, lo8(at + 21), 80, lo8(at + 0), 24, lo8(at + 4), 8
#define NOISE_TABLE 17, 36, 81, 16, 29, 120, 173, 20, 113, 8
#endif

#ifdef CHIP_attiny402
#define MCU avrxmega3
#define IMAGE_MARK 181, 77, 76, 10
#define USABLE_FLASH 4096
#define CALL_DEPTH 5
#define SHAPED_CALL_DEPTH 5
#define SLOT_CYCLES 28
#define HALF_WAY_CYCLE 57
#define LAST_CYCLE 114
#define CLOCK_PER_FRAME 8
#define CLOCK_PER_LOOP 13
#define CLOCK_PER_PART 207
#define PERIODS 45088, 42544, 40160, 37904, 35776, 33760, 31872, 30080, 28400, 26800, 25296, 23872
#define SAMPLE_TABLE(at) lo8(at + 21), 16, lo8(at + 28), 44, lo8(at + 21), 80, lo8(at + 0), 24, lo8(at + 4), 8
#define NOISE_TABLE 17, 36, 81, 16, 29, 122, 173, 20, 113, 8
#endif

#ifdef CHIP_attiny412
#define MCU avrxmega3
#define IMAGE_MARK 181, 77, 76, 11
#define USABLE_FLASH 4096
#define CALL_DEPTH 5
#define SHAPED_CALL_DEPTH 5
#define SLOT_CYCLES 28
#define HALF_WAY_CYCLE 57
#define LAST_CYCLE 114
#define CLOCK_PER_FRAME 8
#define CLOCK_PER_LOOP 13
#define CLOCK_PER_PART 207
#define PERIODS 45088, 42544, 40160, 37904, 35776, 33760, 31872, 30080, 28400, 26800, 25296, 23872
#define SAMPLE_TABLE(at) lo8(at + 21), 16, lo8(at + 28), 44, lo8(at + 21), 80, lo8(at + 0), 24, lo8(at + 4), 8
#define NOISE_TABLE 17, 36, 81, 16, 29, 122, 173, 20, 113, 8
#endif
