; A compute-bound task: it scrambles and histograms a buffer of 16 pages, with a call for each word, and then exits.
WORDS	= 32768

	.macro	mix	data,base,rounds
	move.d	\data+4*WORDS+8192,$sp
	move.d	\rounds,$r7
	moveq	1,$r3
1:	move.d	\data,$r1
	move.d	\data+4*WORDS,$r2
2:	move.d	[$r1],$r10
	jsr	3f+\base
	move.d	$r10,[$r1+]
	and.d	1020,$r10
	add.d	$r2,$r10
	move.d	[$r10],$r0
	addq	1,$r0
	cmp.d	$r2,$r1
	bne	2b
	move.d	$r0,[$r10]
	subq	1,$r7
	bne	1b
	moveq	0,$r10
	moveq	1,$r9
	break	13
3:	push	$r0
	add.d	$r3,$r10
	move.d	$r10,$r0
	lslq	13,$r0
	xor	$r0,$r10
	move.d	$r10,$r0
	lsrq	17,$r0
	xor	$r0,$r10
	move.d	$r10,$r3
	ret
	pop	$r0
	.endm
