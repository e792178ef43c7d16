; Prints the primes below 100 on the H8/300H in normal mode, with the sieve of Eratosthenes.
;   coresmith run examples/hosted/h8-300h-normal-primes.s --cpu h8-300h-normal

WRITE   = 0xc7                          ; a host call, with a descriptor, an address and a count in R0 to R2
LIMIT   = 100

        .h8300hn
        .text
_start: mov.w   #2,r4
try:    mov.b   @(struck,er4),r0l       ; addresses have 16 bits, so the upper half of ER4 does not count
        bne     next
        bsr     print
        mov.w   r4,r5
strike: mov.b   r4l,@(struck,er5)
        add.w   r4,r5
        cmp.w   #LIMIT,r5
        blo     strike
next:   inc.w   #1,r4
        cmp.w   #LIMIT,r4
        blo     try

        sub.w   r0,r0                   ; exit, with the status in R0H
        mov.w   #0xdead,r1
        mov.w   #0xbeef,r2
        sleep

; Prints R4 as a line of two digits.
print:  mov.w   r4,r0
        mov.b   #10,r1l
        divxu.b r1l,r0
        or.w    #0x3030,r0
        mov.b   r0l,@line
        mov.b   r0h,@line+1
        mov.w   #1,r0
        mov.w   #line,r1
        mov.w   #3,r2
        jsr     @@WRITE
        rts

        .data
line:   .ascii  "00\n"

        .bss
struck: .space  LIMIT
