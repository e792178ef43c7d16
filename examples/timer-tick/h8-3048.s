; A 1 kHz timer interrupt on the H8/3048 toggles a pin, while the main loop works out checksums.
;   coresmith run examples/timer-tick/h8-3048.s --cpu h8-300h --board h8-3048 --max-cycles 200000 --vcd tick.vcd
;
; With --entry rest, the chip sleeps between interrupts instead.

        .h8300h

TSTR    = 0xffff60
TIER0   = 0xffff66
TSR0    = 0xffff67
TCR0    = 0xffff64
GRA0    = 0xffff6a
P1DDR   = 0xffffc0
P1DR    = 0xffffc2
IMFA    = 0                             ; a bit of TSR
IMIEA   = 0                             ; a bit of TIER
ticks   = 0xffef10
buffer  = 0xfff000                      ; 256 bytes
PERIOD  = 2000                          ; in ticks of 8 cycles, at 16 MHz

        .include "h8-300h.inc"
