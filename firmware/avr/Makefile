# make          rebuilds tables.h and the images that mmconv ships
# make check    fails if either is stale
# make song     builds build/song.hex from the plain player and avr-mmml-data.h; needs no Python
#
# Options of `make song`:
CHIP = attiny85
# The folder that holds avr-mmml-data.h.
SONG_DIR = .
NOISE = 0
ALBUM = 0
PIEZO = 0
# The number of ticks after which the chip goes to sleep.
STOP_AFTER =

BUILD = build
PYTHON = python3
IMAGES = ../../converters/hex/images

LINK = avr-gcc -Wall -Werror -Wa,--fatal-warnings -nostdlib player.S
RUN = PYTHONPATH=../.. $(PYTHON)
fact = $(strip $(shell echo $(1) | avr-gcc -DCHIP_$(CHIP) -E -P -imacros tables.h -))

.PHONY: images check song clean

images:
	mkdir -p "$(BUILD)"
	$(RUN) tables.py > "$(BUILD)/tables.h"
	cp "$(BUILD)/tables.h" tables.h
	$(RUN) bundle.py write "$(IMAGES)" $(LINK)

check:
	$(RUN) tables.py | diff tables.h - && $(RUN) bundle.py compare "$(IMAGES)" $(LINK) \
		|| { echo "The player's images are stale: run make -C firmware/avr" >&2; exit 1; }

# avr-libc may not know a tinyAVR. -Wno-cpp hides its warning about that.
song:
	mkdir -p "$(BUILD)"
	$(LINK) song.c -mmcu=$(call fact,MCU) -DCHIP_$(CHIP) -Os -Wno-cpp -I"$(SONG_DIR)" -DNOISE=$(NOISE) -DALBUM=$(ALBUM) \
		-DPIEZO=$(PIEZO) $(STOP_AFTER:%=-DSTOP_AFTER=%) -ffunction-sections -Wl,--gc-sections \
		-Wl,--defsym=__TEXT_REGION_LENGTH__=$(call fact,USABLE_FLASH) -o "$(BUILD)/song.elf"
	avr-objcopy -O ihex "$(BUILD)/song.elf" "$(BUILD)/song.hex"

clean:
	rm -rf "$(BUILD)"
