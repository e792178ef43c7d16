; The same task in user mode on the ETRAX 100LX, with each page refilled on a miss and a timer at 100 Hz.
	.include "mix.inc"
	.include "etrax.inc"
	vectors	exit,tick

_start:	start_mmu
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

	handlers

task:	mix	0x100000,-DRAM,ROUNDS
