start:
	mov.l er0,er0
	beq 1f
	mov.b @er0,r1l
	cmp.b #0x41,r1l
	bne 1f
	mov.b #0x61,r1l
	mov.b r1l,@er0
1:	rts
