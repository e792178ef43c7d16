start:
	cmp.b #0x10,r0l
	subx #0x27,r0h
	bge 1f
	mov.b r1l,@0xfe00
1:	mov.w r1,r0
	rts
