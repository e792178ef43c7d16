start:
	cmp.b #1,r0l
	bne 1f
	mov.b r1l,@0xfe00
	bra 3f
1:	cmp.b #2,r0l
	bne 2f
	mov.b r1l,@0xfe01
	bra 3f
2:	mov.b r1l,@0xfe02
3:	rts
