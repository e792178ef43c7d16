start:
	push.l er4
	mov.l @er0,er4
	mov.l er4,@er1
	pop.l er4
	rts
