; Two tasks on the ETRAX 100LX that only make system calls. Each call saves the registers and switches to the other task.
	.include "etrax.inc"
	vectors	switch,exit
FRAME	= 18*4

_start:	start_mmu
	move.d	DRAM+0x300000-FRAME,$r1	; the other task's frame: R13 to R0, SRP, USP, DCCR and BRP
	move.d	$r1,[other]
	move.d	0x100,$r0
	move.d	$r0,[$r1+16*4]
	move.d	task-DRAM,$r0
	move.d	$r0,[$r1+17*4]
	move	0x100,$dccr
	jmpu	task-DRAM

switch:	push	$brp
	push	$dccr
	di
	push	$usp
	push	$srp
	subq	14*4,$sp
	movem	$r13,[$sp]
	move.d	[other],$r1
	move.d	$sp,[other]
	move.d	$r1,$sp
	move.d	[calls],$r2
	subq	1,$r2
	beq	exit
	nop
	move.d	$r2,[calls]
	andq	1,$r2
	move.d	$r2,[0xb000024c]
	movem	[$sp+],$r13
	pop	$srp
	pop	$usp
	pop	$dccr
	jmpu	[$sp+]

	handlers

task:	move.d	0x100000,$r1
1:	move.d	[$r1],$r10
	addq	1,$r10
	move.d	$r10,[$r1]
	break	13
	ba	1b
	nop

	.space	8192
calls:	.dword	ROUNDS
other:	.dword	0
