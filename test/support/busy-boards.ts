// For each built-in board: firmware, register writes and input that keep its devices busy.
import { example } from './firmware.ts';

export interface BusyBoard {
  source: string;
  origin?: number;
  options?: Record<string, object>;
  /** Writes by register name or address, as `NAME=hex`. They are made again at the start of each round. */
  writes?: string;
  /** Lines of timed input without their times. Each comes many times, at random. */
  inputs?: string[];
  /** Pins that pulse at random, from their idle level. */
  pulses?: string;
  /** What the run must show, or the devices were not busy: names of pins, requests, serial ports and devices. */
  shows: string;
  /** Addresses that only transfers write to. */
  filled?: number[];
  cycles?: number;
}

/** It counts, and sleeps now and then. Every interrupt returns at once. */
const h8 = (vectors: string, stack: string) => `
  .section .vectors,"a"
  ${vectors} start
  .rept 63
  ${vectors} handler
  .endr
  .text
start: ${stack}
  andc #0x7f,ccr
1: inc.b r0l
  bne 1b
  sleep
  bra 1b
handler: rte
`;

/** The vectors from 64 on lead the data transfer controller to a table at H'FC00. */
const h8500 = (base: string, data: string, count: number, pages: string) => `
 .ORG ${base}
 ${data} start
${` ${data} handler\n`.repeat(63)}${` ${data} H'FC00\n`.repeat(count)}
start: ${pages}
 MOV.W #H'FE00,SP
 ANDC.W #H'F8FF,SR
next: ADD.B #1,R0
 BNE next
 SLEEP
 BRA next
handler: RTE
`;

const H8_300 = h8('.word', 'mov.w #0xff80,sp');
const H8_300H = ` .h8300h${h8('.long', 'mov.l #0xffff00,sp')}`;
const TIMERS_300 = 'TOCR=0f OCR=0123 TCSR=01 TCR=00 T8TCORA0=30 T8TCSR0=03 T8TCR0=09 ADCSR=33';
const DMA = `MAR0A=000100 IOAR0A=b3 ETCR0A=0404 DTCR0A=94 BRR0=00 SCR0=b0
  MAR1A=000100 MAR1B=fff100 ETCR1A=0404 ETCR1B=0040 DTCR1B=96 DTCR1A=97
  T16TCR0=20 GRA0=0150 TIOR0=03 TSTR=01 RTCOR=f0 RTMCSR=58 ADCSR=33`;
const DTC_TABLE = 'fc00=60 fc01=00 fc02=00 fc03=00 fc04=fc fc05=10 fc06=00 fc07=20';

export const BUSY_BOARDS: Record<string, BusyBoard> = {
  'h8-3292': {
    source: H8_300,
    writes: `${TIMERS_300} BRR=00 SCR=30 TDR=41 SSR=00 f000=41 WDT=a520 SYSCR=09`,
    inputs: ['sci "ab"', 'AN1 2V', 'AN1 3V'],
    pulses: 'NMI P62',
    shows: 'P61 P64 sci MOTOR0 NMI',
  },
  'h8-338': {
    source: H8_300,
    writes: `${TIMERS_300} PWM0DTR=40 PWM0TCR=80 BRR0=00 SCR0=30 TDR0=41 SSR0=00 SYSCR=89`,
    inputs: ['sci0 "ab"', 'AN1 2V'],
    pulses: 'NMI P62',
    shows: 'P61 P41 P46 sci0 NMI standby',
    cycles: 300_000,
  },
  'h8-3048': {
    source: H8_300H,
    writes: `${DMA} SYSCR=89`,
    pulses: 'NMI PB7 STBY',
    shows: 'sci0 PA2 CMI standby',
    filled: [0xfff100],
    cycles: 300_000,
  },
  'h8-3069f': {
    source: H8_300H,
    writes: `${DMA} WCRL=1b T8TCORA0=30 T8TCSR0=03 T8TCR0=09`,
    inputs: ['sci0 "ab"'],
    pulses: 'NMI PB3',
    shows: 'sci0 PA2 PB0 CMI',
    filled: [0xfff100],
  },
  'h8-532': {
    source: h8500('0', '.DATA.W', 32, 'NOP'),
    writes: `${DTC_TABLE} IPRA=01 DTEA=01 P1CR=48 PWM1DTR=40 PWM1TCR=80 OCRA1=0040 TCSR1=01 TCR1=08 SBYCR=00`,
    pulses: 'NMI P16 BREQ',
    shows: 'P92 IRQ1 BACK',
    filled: [0xfc10],
  },
  'h8-539': {
    source: h8500("H'10000", '.DATA.L', 64, 'LDC.B #0,TP'),
    writes: `${DTC_TABLE} IPRA=01 DTEA=01 IRQCR=02 BRCR=01 PWM1DTR=40 PWM1TCR=80 T1CRA=01 T1SRAH=10
      T6CRL=20 T6GR1=0080 T6GR2=0100 TMDRB=08 TSTR=21 ADCSR=31 ADCR=20 SBYCR=80`,
    inputs: ['AN9 2V', 'AN9 1V'],
    pulses: 'NMI P71 P52 BREQ',
    shows: 'P76 P44 IRQ1 BACK standby',
    filled: [0xfc10],
  },
  rcx: {
    // Through the ROM's stand-ins, it shows a count. It also turns a motor by it, and then pauses.
    source: `_start: mov.w @0x9000,r0
      adds #1,r0
      mov.w r0,@0x9000
      mov.w #0x3002,r6
      push r6
      push r0
      mov.w #0x3001,r6
      jsr @0x1ff2
      jsr @0x27c8
      pop r0
      pop r6
      mov.b @0x9001,r0l
      mov.b r0l,@0xf000
      sub.w r0,r0
1:    adds #1,r0
      mov.w r0,r0
      bne 1b
      bra _start
    `,
    origin: 0x8000,
    writes: 'T8TCORA0=30 T8TCSR0=03 T8TCR0=0b ADCSR=33 BRR=08 SCR=30 TDR=41 SSR=00',
    inputs: ['ir "ab"', 'buttons "v"', 'sensor1 pressed', 'sensor1 500', 'battery 7V'],
    shows: 'lcd P65 P66 motorC P64 ir P76',
    cycles: 2_400_000,
  },
  'h8-timed-fpga': { source: example('timed-fpga/greeting.s'), writes: 'LEDS=12 BAR=55 BAR=aa', shows: 'uat TXD LED0' },
  etrax100lx: { source: example('etrax/kernel.s'), inputs: ['serial0 "a"'], shows: 'serial0', cycles: 3_000_000 },
  hd63l05: {
    source: example('hd63l05/voltmeter.s'),
    inputs: ['CH1 1V', 'CH1 2V'],
    pulses: 'SB TIMER',
    shows: 'lcd E',
    cycles: 300_000,
  },
  mc68hc05: {
    source: example('mc68hc05/echo.s'),
    writes: 'BAUD=00 OCRH=20 OCRL=00 TCR=23',
    inputs: ['sci "ab"'],
    pulses: 'IRQ TCAP',
    shows: 'sci PA0 TCMP',
    cycles: 600_000,
  },
  hsp: {
    source: ' LIA $91| TFR A,CTR|next TFR IR,A| TFR A,SOR| TFR SIR,B| TFR B,OR| JMP next'.replaceAll('|', '\n'),
    inputs: ['host dma-write 1 2 -3', 'host dma-read 2', 'host control $91', 'serial write -3 12', 'serial read 8'],
    pulses: 'SI SICK SIEN SOCK SOEN TXAK DEND',
    shows: 'host serial TXRQ TXAK SO',
    cycles: 10_000,
  },
  h16: {
    source: `
 .ORG 0
 .DATA.L H'8000,start
${' .DATA.L handler\n'.repeat(126)}
start: ADD.W #1,@H'10000
 BRA start
handler: RTE
`,
    options: { bus: { chipSelectPins: true }, asci1: { clockPins: true } },
    writes: `ARR0=00ff AWCR1=0042 MCR=f0a1 MD1_0=40 TMC_0=04 TXS_0=40 RXS_0=40 CMD_0=02 CMD_0=12 TRB_0=41
      MD0_1=c0 TMC_1=20 TXS_1=40 RXS_1=40 CMD_1=02 CMD_1=12 TRB_1=55 CCRA1=0040 CCRB1=0020 CNTR1=800c
      MADR0=000100 DADR0=fff800 ETCR0=0040 CHCRA0=5c40 CHCRB0=2000 MADR2=009000 ETCR2=0040 CHCRA2=40a0 OPCR=c0c0`,
    inputs: ['asci0 "ab"', 'dmac 2 $1122 $3344'],
    pulses: 'NMI BREQ WAIT RXD0 RXD1 DREQ2 BRTRY',
    shows: 'asci0 TXD0 TXC1 TIOA1 BACK DACK2 PCS0 NMI',
    filled: [0x9000, 0xfff802],
    cycles: 60_000,
  },
};
