; A DMA copy on the H16: one channel copies a text, and another sends the copy to the serial port.
;   coresmith run examples/h16/dma-copy.s --cpu h16 --board h16
; The processor sleeps through both transfers. Each ends with an interrupt.
	.CPU	H16

STACK:	.EQU	H'8000
COPY:	.EQU	H'FFFFF800	; the on-chip RAM

IPR1:	.EQU	H'FFFFFF42
TRB:	.EQU	H'FFFFFF58
CMD:	.EQU	H'FFFFFF62
MD1:	.EQU	H'FFFFFF64
TMC:	.EQU	H'FFFFFF6A
TXS:	.EQU	H'FFFFFF6C
DMA0:	.EQU	H'FFFFFFB0
DMA1:	.EQU	H'FFFFFFC0
OPCR:	.EQU	H'FFFFFFF0
MADR:	.EQU	0		; the registers of a channel
DADR:	.EQU	4
ETCR:	.EQU	8
CHCRA:	.EQU	12
CHCRB:	.EQU	14

	.ORG	0
	.DATA.L	STACK,start
	.ORG	76*4
	.DATA.L	copied		; channel 0, transfer end
	.ORG	78*4
	.DATA.L	sent		; channel 1, transfer end

	.ORG	H'400
start:	MOV.B	#H'40,@MD1	; 10 MHz / 65 / 16 = 9600 baud
	MOV.B	#65,@TMC
	MOV.B	#H'40,@TXS
	MOV.B	#2,@CMD		; transmitter on
	MOV.W	#H'11,@IPR1	; both channels interrupt at level 1
	ANDC	#H'F8FF,SR

	MOV.L	#text,@DMA0+MADR
	MOV.L	#COPY,@DMA0+DADR
	MOV.W	#(end-text+1)/2,@DMA0+ETCR
	MOV.W	#H'5C02,@DMA0+CHCRA	; supervisor data, auto request, words in one burst, interrupt at the end
	MOV.W	#H'2000,@DMA0+CHCRB	; supervisor data, counting up
	MOV.W	#H'C000,@OPCR		; go
idle:	SLEEP			; the run ends when nothing is left to wake the chip
	BRA	idle

copied:	TST.W	@DMA0+CHCRA	; reading these two clears the flag
	TST.W	@DMA0+ETCR
	MOV.L	#COPY,@DMA1+MADR
	MOV.L	#TRB,@DMA1+DADR
	MOV.W	#end-text,@DMA1+ETCR
	MOV.W	#H'5642,@DMA1+CHCRA	; supervisor data, on the port's request, bytes, cycle steal, interrupt at the end
	MOV.W	#H'A000,@DMA1+CHCRB	; supervisor data, at a fixed address
	MOV.W	#H'0C00,@OPCR
	RTE

sent:	TST.W	@DMA1+CHCRA
	TST.W	@DMA1+ETCR
	RTE

	.ALIGN	2
text:	.SDATA	"Copied by channel 0 and sent by channel 1, while the processor slept."<10>
end:
