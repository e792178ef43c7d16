; Towers of Hanoi, twelve discs deep in the H16's ring of eight register banks.
;   coresmith run examples/h16/hanoi.s --cpu h16 --board h16
; Each call takes a fresh bank with ICBN and finds its arguments in the caller's. From the eighth level on, the chip
; spills the oldest bank through BSP by itself, and refills it on the way back.
	.CPU	H16

DISCS:	.EQU	12
STACK:	.EQU	H'8000
BANKS:	.EQU	H'7000		; the bank stack grows down from here

AWCR0:	.EQU	H'FFFFFF2C	; written like this, on-chip registers have one-byte or two-byte addresses
MCR:	.EQU	H'FFFFFFF8
TRB:	.EQU	H'FFFFFF58
ST0:	.EQU	H'FFFFFF59
CMD:	.EQU	H'FFFFFF62
MD1:	.EQU	H'FFFFFF64
TMC:	.EQU	H'FFFFFF6A
TXS:	.EQU	H'FFFFFF6C
TXRDY:	.EQU	1

	.ORG	0
	.DATA.L	STACK,start

	.ORG	H'400
start:	MOV.W	#H'40,@AWCR0	; no wait states
	CLR.W	@MCR
	MOV.B	#H'40,@MD1	; 10 MHz / 65 / 16 = 9600 baud
	MOV.B	#65,@TMC
	MOV.B	#H'40,@TXS
	MOV.B	#2,@CMD		; transmitter on

	LDC	#H'B4,BMR	; ring mode
	LDC	#BANKS,BSP
	MOV.L	#H'F,CR15	; a spill keeps CR0-CR3 of this bank
	MOV.L	#0,R8		; moves so far
	MOV.L	#BANKS,R9	; the lowest BSP so far
	MOV.L	#DISCS,CR0
	MOV.B	#'A',CR1
	MOV.B	#'C',CR2
	MOV.B	#'B',CR3
	BSR	hanoi

	MOV.L	R8,R0
	MOVA	@moves,R1
	BSR	report
	MOV.L	#BANKS,R0
	SUB.L	R9,R0
	MOVA	@spilled,R1
	BSR	report
	SLEEP			; nothing can wake the chip, so the run ends

; Moves PR0 discs from peg PR1 to peg PR2 by way of PR3, and prints the moves of the three largest.
hanoi:	ICBN
	MOV.L	#H'F,CR15
	STC	BSP,R0
	CMP.L	R9,R0
	BHS	shallow
	MOV.L	R0,R9
shallow: MOV.L	PR0,CR0
	BEQ	leave
	ADD.L	#-1,CR0
	MOV.B	PR1,CR1		; the smaller discs go to the spare peg,
	MOV.B	PR3,CR2
	MOV.B	PR2,CR3
	BSR	hanoi
	ADD.L	#1,R8		; this one moves,
	CMP.L	#DISCS-2,PR0
	BLO	quiet
	BSR	show
quiet:	MOV.B	PR3,CR1		; and they come back on top of it
	MOV.B	PR2,CR2
	MOV.B	PR1,CR3
	BSR	hanoi
leave:	DCBN
	RTS

show:	MOVA	@disc,R1
	BSR	text
	MOV.L	PR0,R0
	MOVA	@from,R1
	BSR	report
	MOV.B	PR1,R0
	BSR	put
	MOVA	@to,R1
	BSR	text
	MOV.B	PR2,R0
	BSR	put
	MOV.B	#10,R0
	BRA	put

; Prints the number in R0, then the text at R1.
report:	BSR	number
text:	MOV.B	@R1+,R0
	BEQ	done
	BSR	put
	BRA	text

number:	DIVXU.W	#10,R0		; the remainder lands above the quotient
	MOV.L	R0,@-SP
	EXTU.L	R0
	BEQ	digit
	BSR	number
digit:	MOV.L	@SP+,R0
	SWAP.W	R0
	ADD.B	#'0',R0
put:	BTST.B	#TXRDY,@ST0
	BEQ	put
	MOVF.B	@TRB
done:	RTS

disc:	.SDATAZ	"disc "
from:	.SDATAZ	" from "
to:	.SDATAZ	" to "
moves:	.SDATAZ	" moves"<10>
spilled: .SDATAZ " bytes spilled at the deepest"<10>
