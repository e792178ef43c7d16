start:
	btst #3,r0l
	beq 1f
	bset #1,@0xff10
1:	rts
