; A robot for the LEGO RCX: Run starts and stops it, and it beeps and backs away while its touch sensor is pressed.
;
;   coresmith run examples/rcx/bumper.s --cpu h8-300 --board rcx --realtime
;
; The display counts the bumps. Motors A and C are the wheels, and the bumper is sensor 1.

; Routines of the ROM. The first argument goes in R6, and the others on the stack.
SHOW    = 0x1b62
NUMBER  = 0x1ff2
REFRESH = 0x27c8
BEEP    = 0x299a

MOTORS  = 0xff80
P4DR    = 0xffb7
ADDRC   = 0xffe4                        ; sensor 1
ADCSR   = 0xffe8

RUN_KEY = 2                             ; bit of port 4
AHEAD   = 0x82                          ; A and C forward
AWAY    = 0x41
STANDING = 0x3006                       ; the walking figure's code is the next

        .org    0x8000
        .global _start
_start: mov.b   #0x32,r0l               ; converts the three sensors, over and over
        mov.b   r0l,@ADCSR:8
        sub.w   r4,r4                   ; bumps
        sub.w   r5,r5                   ; 1 while it runs

draw:   mov.w   #STANDING,r6
        add.w   r5,r6
        jsr     @SHOW
        mov.w   #0x3002,r0              ; no decimals
        push    r0
        push    r4
        mov.w   #0x3001,r6              ; a signed number
        jsr     @NUMBER
        adds    #2,r7
        adds    #2,r7
        jsr     @REFRESH

watch:  btst    #RUN_KEY,@P4DR:8
        beq     toggle
        mov.b   r5l,r0l
        beq     drive
        mov.b   @ADDRC:8,r0l
        bpl     bump
        mov.b   #AHEAD,r0l
drive:  mov.b   r0l,@MOTORS:8
        bra     watch

toggle: btst    #RUN_KEY,@P4DR:8
        beq     toggle
        bnot    #0,r5l
        bra     draw

bump:   mov.b   #AWAY,r0l
        mov.b   r0l,@MOTORS:8
        jsr     @BEEP
        adds    #1,r4
held:   mov.b   @ADDRC:8,r0l
        bpl     held
        bra     draw
