; Busy H16 firmware under a 1 kHz timer interrupt: checksums in a ring bank.
; With --entry user the same work runs in user mode, where every access is checked.
	.CPU	H16

AWCR0:	.EQU	H'FFFFFF2C
IPR0:	.EQU	H'FFFFFF40
CCRA1:	.EQU	H'FFFFFF90
CNTR1:	.EQU	H'FFFFFF94
STR1:	.EQU	H'FFFFFF96
MCR:	.EQU	H'FFFFFFF8
ticks:	.EQU	H'2000
buffer:	.EQU	H'3000
copy:	.EQU	H'4000

	.ORG	0
	.DATA.L	H'8000,start
	.ORG	66*4
	.DATA.L	tick

	.ORG	H'400
user:	BSR	set_up
	LDC	#H'7000,USP
	LDC	#0,SR
	BRA	round

start:	BSR	set_up
round:	MOVA	@buffer,R4
	MOV.W	#255,R5
next:	MOV.B	@R4,CR1
	ADD.B	@ticks+1,CR1
	BSR	crc
	MOVF.B	@R4+
	SCB/F	R5,next
	MOVA	@buffer,R4
	MOVA	@copy,R5
	MOV.W	#128,R6
	SMOV/F.W R4,R5,R6
	BRA	round

; Adds the byte in the caller's CR1 to the CRC-16 in R0.
crc:	ICBN
	STM.L	R2,@-SP
	MOV.B	PR1,CR0
	SHLL.W	#8,CR0
	XOR.W	CR0,R0
	MOV.W	#7,R2
shift:	ADD.W	R0,R0
	BCC	even
	XOR.W	#H'1021,R0
even:	SCB/F	R2,shift
	LDM.L	@SP+,R2
	DCBN
	RTS

set_up:	CLR.W	@AWCR0		; no wait states, and open to user mode
	CLR.W	@MCR
	LDC	#H'B4,BMR
	MOV.W	#1250,@CCRA1
	MOV.W	#H'8084,@CNTR1	; interrupt on a match, with a tick every 8 cycles
	MOV.W	#1,@IPR0
	ANDC	#H'F8FF,SR
	RTS

tick:	TST.W	@STR1
	TST.W	@CNTR1
	ADD.W	#1,@ticks
	RTE
