start:
	mov.l @r0,r1
	add.l r1,r1
	mov.l r2,@r3
	rts
