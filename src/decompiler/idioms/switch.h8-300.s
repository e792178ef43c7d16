start:
	add.b #-3,r0l
	cmp.b #2,r0l
	bhi 4f
	mov.b #0,r0h
	add.w r0,r0
	mov.w @(table,r0),r0
	jmp @r0
1:	mov.b r1l,@0xfe00
2:	mov.b r1l,@0xfe01
	bra 4f
3:	mov.b r1l,@0xfe02
4:	mov.w r1,r0
	rts
table:	.word 1b, 2b, 3b
