	.include "mix.inc"
	.lcomm	buffer,4*WORDS+8192
_start:	mix	buffer,0,ROUNDS
