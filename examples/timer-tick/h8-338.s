; A 1 kHz timer interrupt on the H8/338 toggles a pin, while the main loop works out checksums.
;   coresmith run examples/timer-tick/h8-338.s --cpu h8-300 --board h8-338 --max-cycles 200000 --vcd tick.vcd
;
; With --entry rest, the chip sleeps between interrupts instead.

        .equ    PERIOD, 1250            ; at 10 MHz

        .include "h8-300.inc"
