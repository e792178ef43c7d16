; The same task in user mode on the ETRAX 100LX, with each page refilled on a miss and a timer at 100 Hz.
	.include "mix.inc"
DRAM	= 0xc0000000

	.macro	put	value,register
	move.d	\value,$r0
	move.d	$r0,[0xb0000000+\register]
	.endm

	.org	DRAM
vectors:
	.space	13*8
	clear.d	[0xb0001ffc]
	.space	0x22*4-(.-vectors)
	.dword	tick
	.space	0x2e*4-(.-vectors)
	.dword	refill

_start:	move	DRAM,$ibr
	move.d	DRAM+0x200000,$sp
	put	0x0004b000,0x248
	put	0x80031800,0x240
	put	1000,0xf0
	put	0x00fa002f,0x20
	put	1,0xc4
	put	4,0xdc
	move	0x120,$dccr
	jmpu	task-DRAM

tick:	push	$dccr
	di
	push	$r0
	put	0x00fa006f,0x20
	pop	$r0
	reti
	pop	$dccr

; Virtual addresses are offsets into DRAM.
refill:	sbfs	[$sp=$sp-16]
	push	$dccr
	di
	push	$r0
	move.d	[0xb0000250],$r0
	and.d	-8192,$r0
	add.d	0x40000005,$r0
	move.d	$r0,[0xb0000258]
	pop	$r0
	pop	$dccr
	rbf	[$sp+]

task:	mix	0x100000,-DRAM,ROUNDS
