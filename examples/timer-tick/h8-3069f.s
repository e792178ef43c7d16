; A 1 kHz timer interrupt on the H8/3069F toggles a pin, while the main loop works out checksums.
;   coresmith run examples/timer-tick/h8-3069f.s --cpu h8-300h --board h8-3069f --max-cycles 200000 --vcd tick.vcd
;
; With --entry rest, the chip sleeps between interrupts instead.

        .h8300h

TSTR    = 0xffff60
TIER0   = 0xffff64                      ; TISRA has both the enables and the flags
TSR0    = TIER0
TCR0    = 0xffff68
GRA0    = 0xffff6c
P1DDR   = 0xfee000
P1DR    = 0xffffd0
IMFA    = 0                             ; bits of TISRA
IMIEA   = 4
ticks   = 0xffbf20
buffer  = 0xffc000                      ; 256 bytes
PERIOD  = 2500                          ; in ticks of 8 cycles, at 20 MHz

        .include "h8-300h.inc"
