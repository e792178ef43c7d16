; Counts the primes below 10,000 with the sieve of Eratosthenes, and prints the count.
CONSOLE = 0xff00                ; a byte stored here is printed; one stored at +2 ends the run
SIEVE   = 0x1000                ; a byte for each number, set once it is known to be a multiple
END     = SIEVE + 10000

start:  mov     r0,#0           ; the count
        mov     r1,#2           ; the candidate
try:    mov     r2,#SIEVE
        add     r2,r1
        cmp     r2,#END
        bhs     done
        ldb     r3,[r2,0]
        cmp     r3,#0
        bne     next
        add     r0,#1
        mov     r3,#1
strike: stb     r3,[r2,0]
        add     r2,r1
        cmp     r2,#END
        blo     strike
next:   add     r1,#1
        bra     try

done:   mov     r5,#CONSOLE
        mov     r1,#1000
        call    digit
        mov     r1,#100
        call    digit
        mov     r1,#10
        call    digit
        mov     r1,#1
        call    digit
        mov     r2,#10
        stb     r2,[r5,0]
        stb     r0,[r5,2]
stay:   bra     stay

; Prints how many times r1 goes into r0, and leaves the remainder there.
digit:  mov     r2,#'0'-1
count:  add     r2,#1
        sub     r0,r1
        bhs     count
        add     r0,r1
        stb     r2,[r5,0]
        ret
