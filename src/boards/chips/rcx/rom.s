; Stand-ins for the routines of the RCX's ROM that firmware calls. Only their addresses, arguments and variables are the
; ROM's. The first argument is in R6 and the others are on the stack. R6 is lost, and R0 to R5 are kept unless noted.
; After a change, renew rom-image.ts with: npx vitest run -u src/boards/chips/rcx
        .equ    DISPLAY,0xef43          ; nine bytes of segments
        .equ    CIRCLE_COUNT,0xef4c
        .equ    DOT_COUNT,0xef4d
        .equ    P5DDR_COPY,0xfd84       ; a DDR cannot be read, so the ROM and the firmware share copies
        .equ    P6DDR_COPY,0xfd85
        .equ    FIRMWARE,0xfd8e         ; the entry point, which rom.ts leaves here
        .equ    HANDLERS,0xfd92         ; 23 addresses, from NMI's to the watchdog's
        .equ    MOTORS_COPY,0xefce
        .equ    MOTORS,0xff80
        .equ    P4DR,0xffb7
        .equ    P5DDR,0xffb8
        .equ    P6DDR,0xffb9
        .equ    P5DR,0xffba
        .equ    P6DR,0xffbb
        .equ    P7DR,0xffbe
        .equ    SYSCR,0xffc4
        .equ    ISCR,0xffc6
        .equ    IER,0xffc7
        .equ    T8TCR0,0xffc8
        .equ    T8TCSR0,0xffc9
        .equ    T8TCORA0,0xffca
        .equ    ADDRD,0xffe6
        .equ    SCL,5
        .equ    SDA,6

        .macro  entry address,routine
        .org    \address,0xff
        jmp     @\routine
        .endm

        .macro  vectors first,count
        .set    slot,\first
        .rept   \count
        .word   dispatch+12*slot
        .set    slot,slot+1
        .endr
        .endm

        .macro  negate high,low
        not     \high
        not     \low
        add.b   #1,\low
        addx    #0,\high
        .endm

        .macro  negate32 b3,b2,b1,b0
        not     \b3
        not     \b2
        negate  \b1,\b0
        addx    #0,\b2
        addx    #0,\b3
        .endm

        .word   0x03ae
        .org    2*3,0xff
        vectors 0,4
        .org    2*12,0xff
        vectors 4,13
        .org    2*27,0xff
        vectors 17,4
        .org    2*35,0xff
        vectors 21,2
        .word   0x0130,0x014a,0x01be,0x0188,0x0156,0x01fe,0x0306,0x026e

        entry   0x0130,multiply16
        entry   0x014a,modulo16
        entry   0x0156,signed_divide16
        entry   0x0188,signed_modulo16
        entry   0x01be,divide16
        entry   0x01fe,multiply32
        entry   0x026e,signed_divide32
        entry   0x0306,divide32
        entry   0x03ae,reset
        entry   0x042a,copy
        entry   0x0436,clear
        .org    0x046a,0xff
nothing: rts

; brickOS builds stack frames that return into the ninth of these, at 0x04d4.
dispatch:
        .set    slot,0
        .rept   23
        push    r6
        mov.w   @HANDLERS+2*slot:16,r6
        jsr     @r6
        pop     r6
        rte
        .set    slot,slot+1
        .endr

        entry   0x1a4e,control_motor
        entry   0x1b62,show
        entry   0x1e4a,hide
        entry   0x1fb6,read_buttons
        entry   0x1ff2,number

; The routines lie where the ROM has no entry point.
reset:  mov.w   #0xff7e,r7
        mov.w   #HANDLERS+2*23,r1
        mov.w   #HANDLERS,r2
        mov.w   #nothing,r0
1:      mov.w   r0,@-r1
        cmp.w   r1,r2
        bne     1b
        mov.w   @FIRMWARE,r6
        bne     3f
2:      sleep                           ; a second reset forgets the firmware, as on the brick
        bra     2b
3:      sub.w   r0,r0
        mov.w   r0,@FIRMWARE
        andc    #0x7f,ccr
        jsr     @r6
        orc     #0x80,ccr
        bra     2b

; R6 times R5.
multiply16:
        push    r0
        mov.w   r6,r0
        sub.w   r6,r6
1:      shlr    r5h
        rotxr   r5l
        bcc     2f
        add.w   r0,r6
2:      add.w   r0,r0
        mov.w   r5,r5
        bne     1b
        pop     r0
        rts

; R5:R6 times R3:R4, which is lost.
multiply32:
        push    r0
        push    r1
        mov.w   r5,r0
        mov.w   r6,r1
        sub.w   r5,r5
        sub.w   r6,r6
1:      shlr    r3h
        rotxr   r3l
        rotxr   r4h
        rotxr   r4l
        bcc     2f
        add.w   r1,r6
        addx    r0l,r5l
        addx    r0h,r5h
2:      add.w   r1,r1
        rotxl   r0l
        rotxl   r0h
        mov.w   r4,r4
        bne     1b
        mov.w   r3,r3
        bne     1b
        pop     r1
        pop     r0
        rts

; R5:R6 by R3:R4, with the remainder in R3:R4.
divide32:
        push    r0
        push    r1
        push    r2
        sub.w   r0,r0
        sub.w   r1,r1
        mov.b   #32,r2l
1:      add.w   r6,r6
        rotxl   r5l
        rotxl   r5h
        rotxl   r1l
        rotxl   r1h
        rotxl   r0l
        rotxl   r0h
        bcs     2f
        cmp.w   r3,r0
        bne     4f
        cmp.w   r4,r1
4:      bcs     3f
2:      sub.w   r4,r1
        subx    r3l,r0l
        subx    r3h,r0h
        bset    #0,r6l
3:      dec     r2l
        bne     1b
        mov.w   r0,r3
        mov.w   r1,r4
        pop     r2
        pop     r1
        pop     r0
        rts

; The remainder has the dividend's sign.
signed_divide32:
        push    r0
        mov.b   r3h,r0l
        bpl     1f
        negate32 r3h,r3l,r4h,r4l
1:      mov.b   r5h,r0h
        bpl     2f
        negate32 r5h,r5l,r6h,r6l
2:      jsr     @divide32
        xor.b   r0h,r0l
        bpl     3f
        negate32 r5h,r5l,r6h,r6l
3:      mov.b   r0h,r0h
        bpl     4f
        negate32 r3h,r3l,r4h,r4l
4:      pop     r0
        rts

; R6 by R5, with the remainder in R5.
divide16:
        push    r3
        push    r4
        mov.w   r5,r4
        sub.w   r3,r3
        sub.w   r5,r5
        bra     1f
signed_divide16:
        push    r3
        push    r4
        mov.w   r5,r4
        shll    r5h
        subx    r3l,r3l
        mov.b   r3l,r3h
        bld     #7,r6h
        subx    r5l,r5l
        mov.b   r5l,r5h
1:      jsr     @signed_divide32
        mov.w   r4,r5
        pop     r4
        pop     r3
        rts

modulo16:
        bsr     divide16
        mov.w   r5,r6
        rts

signed_modulo16:
        bsr     signed_divide16
        mov.w   r5,r6
        rts

; Copies from R0 up to R1, to R2. It loses R0, R2 and R3.
1:      mov.b   @r0+,r3l
        mov.b   r3l,@r2
        adds    #1,r2
copy:   cmp.w   r0,r1
        bne     1b
        rts

; Clears from R0 up to R1. It loses R1 and R2.
clear:  sub.w   r2,r2
        bra     2f
1:      mov.b   r2l,@-r1
2:      cmp.w   r0,r1
        bne     1b
        rts

; R6 is 0x2000 to 0x2002 for motors A to C. The mode is 1 for forward, 2 for reverse, 3 to brake and 4 to float.
control_motor:
        push    r0
        mov.w   @(4,r7),r0
        mov.b   #0,r0h
        mov.b   @(modes-1,r0),r0l
        mov.b   #0,r6h
        mov.b   @(motor_bits,r6),r0h
        and.b   r0h,r0l
        not     r0h
        mov.b   @MOTORS_COPY,r6l
        and.b   r0h,r6l
        or.b    r0l,r6l
        mov.b   r6l,@MOTORS_COPY
        mov.b   r6l,@MOTORS:8
        pop     r0
        sub.w   r6,r6
        rts

; Stores 1 for Run, 2 for View and 4 for Prgm where the argument points.
read_buttons:
        push    r0
        sub.w   r0,r0
        bld     #2,@P4DR:8
        bist    #0,r0l
        bld     #6,@P7DR:8
        bist    #1,r0l
        bld     #7,@P7DR:8
        bist    #2,r0l
answer: mov.w   @(4,r7),r6
        mov.w   r0,@r6
        pop     r0
        sub.w   r6,r6
        rts

; R6 is 0x4000 for the On-Off button, which gives 0 while it is pressed, or 0x4001 for the battery's last conversion.
power_status:
        push    r0
        sub.w   r0,r0
        mov.b   @P4DR:8,r0l
        and.b   #2,r0l
        btst    #0,r6l
        beq     answer
        mov.w   @ADDRD,r0
        mov.b   #6,r6l
1:      shlr    r0h
        rotxr   r0l
        dec     r6l
        bne     1b
        bra     answer

; A sound has ended by the time that system_sound returns.
sound_playing:
        push    r0
        sub.w   r0,r0
        bra     answer

; Every system sound is a beep of 1 kHz for 50 ms.
system_sound:
        mov.b   #124,r6l
        mov.b   r6l,@T8TCORA0:8
        mov.b   #0x03,r6l
        mov.b   r6l,@T8TCSR0:8
        mov.b   #0x0a,r6l
        mov.b   r6l,@T8TCR0:8
        mov.b   #100,r6h
1:      bclr    #6,@T8TCSR0:8
2:      btst    #6,@T8TCSR0:8
        beq     2b
        dec     r6h
        bne     1b
        sub.w   r6,r6
        mov.b   r6l,@T8TCR0:8
        rts

power_init:
        mov.b   @P5DDR_COPY,r6l         ; P52 low keeps the external RAM awake
        bset    #2,r6l
        mov.b   r6l,@P5DDR_COPY
        mov.b   r6l,@P5DDR:8
        bclr    #2,@P5DR:8
        mov.b   @SYSCR:8,r6l            ; SLEEP now means standby, with the longest time to settle
        or.b    #0xc0,r6l
        mov.b   r6l,@SYSCR:8
        rts

; Returns when On-Off, which is IRQ1, is pressed.
power_off:
        bset    #1,@ISCR:8
        bset    #1,@IER:8
        bset    #2,@P5DR:8
        sleep
        bclr    #2,@P5DR:8
        bclr    #1,@IER:8
        sub.w   r6,r6
        rts

; A segment is a byte of DISPLAY in its high digit, and a bit in its low one. This lights as many as R1H from the list at
; R2, by the bits of R1L from the lowest. It loses R0 to R2.
put:    mov.b   @r2+,r0l
        push    r2
        mov.b   r0l,r2l
        .rept   4
        shlr    r2l
        .endr
        mov.b   #0,r2h
        mov.b   @(DISPLAY,r2),r0h
        bclr    r0l,r0h
        shlr    r1l
        bcc     1f
        bset    r0l,r0h
1:      mov.b   r0h,@(DISPLAY,r2)
        pop     r2
        dec     r1h
        bne     put
        rts

; R6 is a code from 0x3006 to 0x3020.
hide:   mov.b   #0,r6h
        bra     1f
show:   mov.b   #0xff,r6h
1:      push    r0
        push    r1
        push    r2
        cmp.b   #0x20,r6l
        beq     everything
        add.b   #-6,r6l
        cmp.b   #0x1d-6,r6l
        bhi     shown
        mov.b   r6l,r0l
        mov.b   #3,r1l
        mulxu   r1l,r0
        mov.b   @(symbols,r0),r2l
        mov.b   @(symbols+1,r0),r1h
        beq     shown
        mov.b   @(symbols+2,r0),r1l
        add.b   #6-0x18,r6l
        cmp.b   #2,r6l
        bhi     3f
        mov.w   #CIRCLE_COUNT,r0        ; the circle and the dots move on by one each time
        mov.b   r6l,r6l
        beq     4f
        adds    #1,r0
4:      mov.b   @r0,r2h
        inc     r2h
        cmp.b   r1h,r2h
        bls     5f
        mov.b   #0,r2h
5:      and.b   r6h,r2h
        mov.b   r2h,@r0
        mov.b   #0,r0l
        bset    r2h,r0l
        dec     r0l
        xor.b   r0l,r1l
3:      and.b   r6h,r1l
        mov.b   #0,r2h
        mov.w   #marks,r0
        add.w   r0,r2
        jsr     @put
shown:  pop     r2
        pop     r1
        pop     r0
        sub.w   r6,r6
        rts

clear_display:
        mov.b   #0,r6h
        push    r0
        push    r1
        push    r2
everything:
        mov.w   #DISPLAY+9,r0
        mov.b   #9,r6l
1:      mov.b   r6h,@-r0
        dec     r6l
        bne     1b
        bra     shown

; R6 is 0x3001 for a signed number, 0x301f for one with leading zeros, or 0x3017 for the digit on the right. The
; arguments are the number, and 0x3002 to 0x3005 for 0 to 3 decimals.
number: push    r0
        push    r1
        push    r2
        push    r3
        push    r4
        push    r5
        mov.b   r6l,r4h
        mov.w   @(14,r7),r6
        mov.w   #digits,r2
        cmp.b   #0x17,r4h
        bne     1f
        jsr     @next_digit
        bra     8f
1:      mov.w   @(16,r7),r3
        and.b   #7,r3l
        mov.w   #0x0400,r1
        bset    r3l,r1l                 ; bits 3 to 5 are the points
        shlr    r1l
        shlr    r1l
        and.b   #0x0e,r1l
        cmp.b   #1,r4h
        bne     2f
        mov.w   r6,r6
        bpl     2f
        negate  r6h,r6l
        bset    #0,r1l
2:      mov.w   #sign_and_points,r2
        jsr     @put
        mov.w   #9999,r5
        cmp.w   r5,r6
        bls     3f
        mov.w   r5,r6
3:      mov.w   #digits+7,r2
        mov.b   #2,r4l                  ; the code of the decimals that would end at this digit
4:      mov.w   r6,r6
        bne     5f
        cmp.b   #1,r4h
        bne     5f
        cmp.b   #2,r4l
        beq     5f
        cmp.b   r3l,r4l
        bls     5f
        mov.w   #0x0700,r1
        jsr     @put
        bra     6f
5:      bsr     next_digit
6:      inc     r4l
        cmp.b   #6,r4l
        bne     4b
8:      pop     r5
        pop     r4
        pop     r3
        jmp     @shown

next_digit:
        mov.w   #10,r5
        jsr     @divide16
        mov.b   @(font,r5),r1l
        mov.b   #7,r1h
        jmp     @put

; Sends DISPLAY to the LCD's controller.
refresh: push   r0
        push    r1
        push    r2
        bset    #SCL,@P6DR:8
        bset    #SDA,@P6DR:8
        mov.b   @P6DDR_COPY,r0l
        or.b    #1<<SCL|1<<SDA,r0l
        mov.b   r0l,@P6DDR_COPY
        mov.b   r0l,@P6DDR:8
        bset    #SDA,@P6DR:8
        bclr    #SDA,@P6DR:8
        bclr    #SCL,@P6DR:8
        mov.w   #lcd_commands,r2
        mov.b   #3,r1h
        bsr     send
        mov.w   #DISPLAY,r2
        mov.b   #9,r1h
        bsr     send
        bclr    #SDA,@P6DR:8
        bset    #SCL,@P6DR:8
        bset    #SDA,@P6DR:8
        jmp     @shown

; Sends R1H bytes from R2. The ninth bit of each is the controller's answer, which nothing reads.
send:   mov.b   @r2+,r0l
        mov.b   #9,r1l
1:      shll    r0l
        bst     #SDA,@P6DR:8
        bset    #SCL,@P6DR:8
        bclr    #SCL,@P6DR:8
        dec     r1l
        bne     1b
        dec     r1h
        bne     send
        rts

lcd_commands: .byte 0x7c,0xc8,0x00
modes:  .byte   0x8a,0x45,0xcf,0x00
motor_bits: .byte 0xc0,0x0c,0x03
font:   .byte   0x3f,0x06,0x5b,0x4f,0x66,0x6d,0x7d,0x07,0x7f,0x6f
; Segments a to g of each digit, from the right.
digits: .byte   0x14,0x25,0x27,0x17,0x47,0x45,0x15
        .byte   0x04,0x41,0x43,0x07,0x57,0x55,0x05
        .byte   0x10,0x51,0x53,0x13,0x67,0x65,0x11
        .byte   0x30,0x81,0x83,0x33,0x87,0x85,0x31
        .byte   0x34,0x71,0x73,0x37,0x77,0x75,0x35
sign_and_points: .byte 0x76,0x56,0x66,0x86
marks:  .byte   0x00,0x01,0x02,0x03                             ; 0: the figure
        .byte   0x60,0x61,0x54,0x50,0x44,0x24                   ; 4: the sensors
        .byte   0x72,0x36,0x32,0x06,0x12,0x42,0x16,0x46,0x26    ; 10: the motors
        .byte   0x20,0x21,0x23,0x22                             ; 19: the circle
        .byte   0x64,0x80,0x84,0x70,0x74                        ; 23: the dots
        .byte   0x40,0x62,0x63                                  ; 28: the battery and the infrared range
; For each code: its first mark, how many it has, and which are lit.
symbols: .byte  0,4,0x06, 0,4,0x0b
        .set    slot,4
        .rept   15
        .byte   slot,1,1
        .set    slot,slot+1
        .endr
        .byte   0,0,0, 19,4,0, 23,5,0, 23,5,0x1f, 28,1,1, 29,2,1, 29,2,3

        entry   0x27ac,clear_display
        entry   0x27c8,refresh
        entry   0x2964,power_init
        entry   0x299a,system_sound
        entry   0x29f2,power_status
        entry   0x2a62,power_off
        entry   0x3ccc,sound_playing
