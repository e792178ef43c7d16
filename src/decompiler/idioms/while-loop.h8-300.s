start:
	bra 2f
1:	mov.b r2l,@r0
	adds #1,r0
	adds #1,r1
2:	mov.b @r1,r2l
	bne 1b
	rts
