start:
	sub.l #20,er7
	mov.l er7,er0
	jsr @fill
	mov.b @(3,er7),r0l
	extu.w r0
	extu.l er0
	add.l #20,er7
	rts
fill:	mov.b r0l,@(3,er0)
	rts
