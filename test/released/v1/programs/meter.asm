; A voltmeter on a board of your own: each press of its button prints a reading and shows it on the lamps.

LAMPS   = 0xff80
ISCR    = 0xffc6
IER     = 0xffc7
ADDRA   = 0xffe0
ADCSR   = 0xffe8
TTY     = 0xfff0

        .section .vectors,"a"
        .word   start, 0, 0, 0, pressed ; vector 4 is IRQ0

        .text
start:  mov.w   #0xff80,sp
        bset    #0,@ISCR:8              ; on the falling edge
        bset    #0,@IER:8
        andc    #0x7f,ccr
1:      sleep
        bra     1b

pressed:
        bset    #5,@ADCSR:8             ; start a conversion, and wait for its flag
1:      btst    #7,@ADCSR:8
        beq     1b
        bclr    #7,@ADCSR:8
        mov.b   @ADDRA:8,r0l
        mov.b   r0l,@LAMPS:8
        mov.b   #5,r1l                  ; full scale is 5 V, so the product's high byte is whole volts
        bsr     digit
        mov.b   #'.',r1h
        mov.b   r1h,@TTY:8
        mov.b   #10,r1l
        bsr     digit
        bsr     digit
        mov.b   #'\n',r1h
        mov.b   r1h,@TTY:8
        rte

; Multiplies the fraction in R0L by R1L, and prints the whole part.
digit:  mulxu   r1l,r0
        add.b   #'0',r0h
        mov.b   r0h,@TTY:8
        rts
