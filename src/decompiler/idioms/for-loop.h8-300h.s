start:
	sub.l er2,er2
	sub.l er3,er3
1:	mov.l @er0+,er1
	add.l er1,er3
	adds #1,er2
	cmp.l #10,er2
	bne 1b
	mov.l er3,er0
	rts
