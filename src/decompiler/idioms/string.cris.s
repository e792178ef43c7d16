start:
	move.d text,r10
	ret
	nop
	.section .rodata
text:	.asciz "ready\n"
