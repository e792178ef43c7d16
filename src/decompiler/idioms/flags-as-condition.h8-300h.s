start:
	cmp.l er1,er0
	bge 1f
	mov.l er1,er0
1:	rts
