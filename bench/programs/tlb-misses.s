; A task on the ETRAX 100LX that only misses in the TLB: it reads a word of each of 2,048 pages, round and round.
	.include "etrax.inc"
	vectors	exit,exit
PAGES	= 2048

_start:	start_mmu
	move	0x100,$dccr
	jmpu	task-DRAM

	handlers

task:	move.d	ROUNDS/PAGES,$r7
1:	move.d	0x400000,$r1
	move.d	PAGES,$r2
2:	add.d	[$r1],$r3
	add.d	8192,$r1
	subq	1,$r2
	bne	2b
	nop
	subq	1,$r7
	bne	1b
	nop
	break	13
