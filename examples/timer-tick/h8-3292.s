; A 1 kHz timer interrupt on the H8/3292 toggles a pin, while the main loop works out checksums.
;   coresmith run examples/timer-tick/h8-3292.s --cpu h8-300 --board h8-3292 --max-cycles 200000 --vcd tick.vcd
;
; With --entry rest, the chip sleeps between interrupts instead.

        .equ    PERIOD, 2000            ; at 16 MHz

        .include "h8-300.inc"
