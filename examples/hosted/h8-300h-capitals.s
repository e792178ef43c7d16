; Copies standard input to standard output in capitals, on the H8/300H. The syntax is GNU's.
;   echo hello | coresmith run examples/hosted/h8-300h-capitals.s

READ    = 0xc6                          ; host calls, with a descriptor, an address and a count in ER0 to ER2
WRITE   = 0xc7
ROOM    = 256

        .h8300h
        .text
_start: sub.l   er0,er0
        mov.l   #buffer,er1
        mov.l   #ROOM,er2
        jsr     @@READ
        mov.l   er0,er2
        ble     exit
1:      mov.b   @(buffer-1,er0),r3l
        cmp.b   #'a',r3l
        blo     2f
        cmp.b   #'z',r3l
        bhi     2f
        bclr    #5,r3l
        mov.b   r3l,@(buffer-1,er0)
2:      dec.l   #1,er0
        bne     1b
        mov.l   #1,er0
        jsr     @@WRITE
        bra     _start

exit:   sub.w   r0,r0                   ; the status goes in R0H
        mov.w   #0xdead,r1
        mov.w   #0xbeef,r2
        sleep

        .bss
buffer: .space  ROOM
