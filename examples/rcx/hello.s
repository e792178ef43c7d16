; A program for brickOS: it shows a word, and runs motor A forward at half power and then in reverse.
; The kernel's linker script gives the addresses of _cputs, _msleep, _motor_a_dir and _dm_a.
        .equ    OFF,0
        .equ    FORWARD,1
        .equ    REVERSE,2

        .global _main
_main:  mov.w   #greeting,r0
        jsr     @_cputs
        mov.w   #FORWARD,r0
        mov.b   #128,r1l
        bsr     drive
        mov.w   #REVERSE,r0
        mov.b   #255,r1l
        bsr     drive
        mov.w   #OFF,r0
        jmp     @_motor_a_dir

; Runs the motor in the direction R0, with the power R1L, for 600 ms.
drive:  mov.b   r1l,@_dm_a:16
        jsr     @_motor_a_dir
        mov.w   #600,r0
        jmp     @_msleep

greeting: .asciz "hello"
