/* Runs a HEX file in simavr and records the sound pin, PB0.
 *
 *     harness CHIP HERTZ FRAME_CYCLES HEX SECONDS EDGES SLOTS [opposite] [plain] [bootloader] [TOGGLES...]
 *
 * `opposite` records PB1 instead. TOGGLES are the seconds at which the button goes down and up, in turn.
 * Times are in cycles of HERTZ, as 64-bit numbers. EDGES gets the time of each change of the pin in the
 * first two seconds. The pin is also read in the middle of each of a frame's four slots. For each change
 * from the frame before, SLOTS gets four times the time of the frame, plus the slot. What else there is to
 * know goes to standard output as JSON: "starts" has the first frame after each pause in the mixing.
 *
 * simavr forgives things that a chip does not, so unless `plain` is given:
 *   - RAM, registers and the EEPROM's address and data registers start full of rubbish, and an ATmega8's
 *     stack pointer at zero;
 *   - entering an interrupt takes four cycles;
 *   - a chip with a prescaler runs at an eighth of HERTZ until CLKPR gets its timed sequence.
 * `bootloader` starts the chip as a bootloader that jumps straight to the program leaves it.
 */

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <simavr/avr_ioport.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_hex.h>
#include <simavr/sim_io.h>

enum { SOUND_BIT = 0, OPPOSITE_BIT = 1, BUTTON_BIT = 2, ENTRY_CYCLES = 4, CLKPCE = 0x80, FACTORY_DIVISION = 8 };
enum { SLOTS = 4, EDGE_SECONDS = 2, PAUSE_FRAMES = 10, MCUSR = 0x54 };

/* The start of a name; data addresses, or 0 for none; and the number of the vector that opens a frame. */
static const struct family {
    const char *name;
    int clkpr, sleep_control, sleep_mask, power_down, portb, watchdog, serial, frame_vector, eeprom_data;
} FAMILIES[] = {
    {"atmega328", 0x61, 0x53, 0x0F, 0x05, 0x25, 0x60, 0xC1, 14, 0x40},
    {"atmega8", 0, 0x55, 0xF0, 0xA0, 0x38, 0x41, 0x2A, 6, 0x3D},
    {"attiny13", 0x46, 0x55, 0x38, 0x30, 0x38, 0x41, 0, 6, 0x3D},
    {"attiny84", 0x46, 0x55, 0x38, 0x30, 0x38, 0x41, 0, 9, 0x3D},
    {"", 0x46, 0x55, 0x38, 0x30, 0x38, 0x41, 0, 10, 0x3D},
}, *family = FAMILIES;
#define DDRB (family->portb - 1)

static FILE *edges, *slots;
static avr_t *avr;
static uint64_t now, frame_cycles, frame_start, sampled_frame;
static unsigned division = 1, pin_level, next_slot, slot_levels[SLOTS];

static void pin_changed(avr_irq_t *irq, uint32_t value, void *unused)
{
    if ((value & 1) != pin_level && now < (uint64_t)EDGE_SECONDS * avr->frequency)
        fwrite(&now, sizeof now, 1, edges);
    pin_level = value & 1;
}

static void sample_slots(uint64_t until)
{
    while (frame_start && sampled_frame + (2 * next_slot + 1) * frame_cycles / (2 * SLOTS) <= until) {
        if (slot_levels[next_slot] != pin_level) {
            const uint64_t change = SLOTS * sampled_frame + next_slot;
            fwrite(&change, sizeof change, 1, slots);
            slot_levels[next_slot] = pin_level;
        }
        if (!(next_slot = (next_slot + 1) % SLOTS))
            sampled_frame += frame_cycles;
    }
}

static void prescaler_written(avr_t *chip, avr_io_addr_t address, uint8_t value, void *unused)
{
    static avr_cycle_count_t open_until;
    if (value == CLKPCE)
        open_until = chip->cycle + 4;
    else if (open_until && chip->cycle <= open_until && !(value & CLKPCE))
        division = 1u << (value & 15);
}

static void do_not_wait(avr_t *chip, avr_cycle_count_t cycles) {}

static void load(const char *path)
{
    uint32_t size, start;
    uint8_t *code = read_ihex_file(path, &size, &start);
    if (!code || start + size > avr->flashend + 1) {
        fprintf(stderr, "%s is no image for this chip\n", path);
        exit(1);
    }
    avr_loadcode(avr, code, size, start);
}

/* Never zero, and the same in every run. */
static uint8_t rubbish(int address) { return address * 151 % 255 + 1; }

static void write_register(int address, uint8_t value)
{
    int io = AVR_DATA_TO_IO(address);
    if (avr->io[io].w.c)
        avr->io[io].w.c(avr, address, value, avr->io[io].w.param);
    else
        avr->data[address] = value;
}

static void leave_as_a_bootloader_might(void)
{
    if (family->serial)
        write_register(family->serial, 0x18);
    write_register(DDRB, 0x20);             /* An LED's pin is an output. */
    write_register(MCUSR, 0x08);            /* The watchdog caused the reset... */
    write_register(family->watchdog, 0x18); /* ...and is still running. */
    write_register(family->watchdog, 0x08);
    write_register(R_SPL, 0x40);
    avr->sreg[S_T] = 1;
}

static int stack_pointer(void) { return avr->data[R_SPL] | avr->data[R_SPH] << 8; }

/* Everything up to the last byte written below the stack, and the stack at its deepest. */
static int ram_used(int lowest_stack)
{
    int last = lowest_stack;
    while (last > avr->ioend && avr->data[last] == rubbish(last))
        last--;
    return last - avr->ioend + avr->ramend - lowest_stack;
}

/* The level goes in twice, or simavr's pull-up would win over the button. */
static void set_button(avr_irq_t *port, int pressed)
{
    avr_ioport_external_t level = {.name = 'B', .mask = 1 << BUTTON_BIT, .value = !pressed << BUTTON_BIT};
    avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('B'), &level);
    avr_raise_irq(port + BUTTON_BIT, !pressed);
}

/* Whether the chip is powered down with the pin low. */
static int is_powered_down(void)
{
    const int asleep = avr->state == cpu_Done || avr->state == cpu_Sleeping;
    return asleep && !pin_level && (avr->data[family->sleep_control] & family->sleep_mask) == family->power_down;
}

static int takes_flag(char ***arguments, const char *flag)
{
    int found = **arguments && !strcmp(**arguments, flag);
    *arguments += found;
    return found;
}

int main(int count, char **arguments)
{
    if (count < 8 || !(avr = avr_make_mcu_by_name(arguments[1])))
        return 2;
    if (!(edges = fopen(arguments[6], "wb")) || !(slots = fopen(arguments[7], "wb")))
        return 2;
    while (strncmp(arguments[1], family->name, strlen(family->name)))
        family++;
    frame_cycles = atol(arguments[3]);
    char **toggles = arguments + 8;
    const int recorded_bit = takes_flag(&toggles, "opposite") ? OPPOSITE_BIT : SOUND_BIT;
    int strict = !takes_flag(&toggles, "plain");

    avr_init(avr);
    if (!avr->ioend) /* simavr 1.6 leaves this out for the ATtiny13. */
        avr->ioend = 0x5F;
    avr->frequency = atol(arguments[2]);
    avr->sleep = do_not_wait;
    load(arguments[4]);
    for (int address = 0; address <= avr->ramend; address++)
        if (address > avr->ioend || (strict && address < 32))
            avr->data[address] = rubbish(address);
    if (strict) {
        avr->data[family->eeprom_data] = 0xD7;
        avr->data[family->eeprom_data + 1] = 0x2B;
    }
    if (strict && family->clkpr)
        division = FACTORY_DIVISION;
    if (strict && !family->clkpr)
        avr->data[R_SPL] = avr->data[R_SPH] = 0;
    if (takes_flag(&toggles, "bootloader"))
        leave_as_a_bootloader_might();
    if (family->clkpr)
        avr_register_io_write(avr, family->clkpr, prescaler_written, NULL);
    avr_irq_t *port = avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('B'), 0);
    avr_irq_register_notify(port + recorded_bit, pin_changed, NULL);

    const uint64_t end = atof(arguments[5]) * avr->frequency;
    uint64_t cycles_awake = 0, asleep_since = 0, next_toggle = 0;
    int lowest_stack = avr->ramend, pressed = 1, pull_up_missing = 0;
    printf("{\"starts\": [");
    while (now < end && avr->state != cpu_Done && avr->state != cpu_Crashed) {
        if (now >= next_toggle) {
            set_button(port, pressed = !pressed);
            next_toggle = *toggles ? atof(*toggles++) * avr->frequency : UINT64_MAX;
        }
        const avr_cycle_count_t before = avr->cycle;
        const int was_open = avr->sreg[S_I];
        avr_run(avr);
        const int vector = avr->pc / avr->vector_size;
        if (was_open && !avr->sreg[S_I] && vector <= family->frame_vector + 1) {
            avr->cycle += strict * ENTRY_CYCLES;
            if (vector == family->frame_vector) {
                sampled_frame = now + (avr->cycle - before) * division;
                if (!frame_start || sampled_frame > frame_start + PAUSE_FRAMES * frame_cycles)
                    printf("%s%" PRIu64, frame_start ? ", " : "", sampled_frame);
                frame_start = sampled_frame;
                next_slot = 0;
            }
        }
        if (frame_start && stack_pointer() < lowest_stack)
            lowest_stack = stack_pointer();
        now += (avr->cycle - before) * division;
        if (!is_powered_down())
            cycles_awake += (avr->cycle - before) * division;
        sample_slots(now);
        pull_up_missing |= frame_start && !(avr->data[family->portb] & 1 << BUTTON_BIT);
        if (avr->state == cpu_Running)
            asleep_since = now;
    }
    if (avr->state == cpu_Done)
        sample_slots(now + frame_cycles);
    fclose(edges);
    fclose(slots);

    printf("], \"crashed\": %d, \"powered_down\": %d, \"asleep_since\": %" PRIu64 ", \"frame_start\": %" PRIu64
           ", \"cycles_awake\": %" PRIu64 ", \"ram\": %d, \"outputs\": %d, \"devices_on\": %d, \"pull_up_missing\": %d, \"registers\": [",
           avr->state == cpu_Crashed, is_powered_down(), asleep_since, frame_start,
           cycles_awake, ram_used(lowest_stack), avr->data[DDRB],
           avr->data[family->watchdog] || (family->serial && avr->data[family->serial]), pull_up_missing);
    for (int address = 0; address <= avr->ioend; address++)
        printf("%s%d", address ? ", " : "", avr->data[address]);
    puts("]}");
    return 0;
}
