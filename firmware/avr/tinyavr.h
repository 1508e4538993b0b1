/* The ATtiny402 and 412, of Microchip's tinyAVR 0 and 1 series. Older versions of avr-libc have no header
   for them, so their addresses stand here. Both chips have the same ones. */

#define TINYAVR 1
#define RAMSTART 0x3F00
#define RAMEND 0x3FFF

#define SOUND_BIT 1 /* PA0 is the UPDI pin. */
#define OPPOSITE_BIT 7
#define PULL_UP 0   /* BUTTON_CONTROL holds it, not the port. */

/* Virtual port A, and the other registers that `in` and `out` reach. */
#define PORT_OUT 0x01
#define PORT_IN 0x02
#define PIN_CHANGE_FLAGS 0x03
#define GPIOR0 0x1C
#define GPIOR1 0x1D
#define GPIOR2 0x1E
#define BUTTON_SEEN 0x1F /* GPIOR3 */
#define CCP 0x34
#define CCP_IOREG 0xD8
#define SPL 0x3D
#define SPH 0x3E
#define SREG 0x3F

#define SLEEP_CONTROL 0x50 /* SLPCTRL.CTRLA */
#define POWER_DOWN 0x05
#define MCLKCTRLB 0x61
#define DIVIDE_BY_2 0x01

#define DIRSET 0x401
#define BUTTON_CONTROL 0x412 /* PORTA.PIN2CTRL */
#define PIN3CTRL 0x413
#define PIN6CTRL 0x416
#define PIN7CTRL 0x417
#define BOTH_EDGES 0x01
#define INPUT_DISABLE 0x04
#define PULLUPEN 0x08

/* Timer TCA0. Its overflow opens a frame, and its first compare the frame's second half. */
#define TIMER_CONTROL 0xA00
#define TIMER_ENABLE 0x01
#define TIMER_INTERRUPTS 0xA0A
#define TIMER_FLAGS 0xA0B
#define BOTH_HALVES 0x11
#define FRAME_END 0xA26 /* PER */
#define HALF_WAY 0xA28  /* CMP0 */

#define VECTOR_BYTES 2
#define PIN_CHANGE_VECTOR 3
#define FIRST_HALF_VECTOR 8
#define SECOND_HALF_VECTOR 10

/* An interrupt must clear its own flag, by writing a one to it. YH always holds the high byte of
   RAMSTART, which has a one for each of these flags. */
#define ones YH
