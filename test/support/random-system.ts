// Small operating systems for the ETRAX, made at random, that do all the things which the engine takes short cuts for.
import { bareMetal } from './etrax.ts';
import type { Random } from './random-code.ts';

const TASKS = 3;
const PAGE = 0x2000;
/** Every task has code of its own at the same addresses, which runs from one page on into the next. */
const CODE = 0x22000 - 0x80;
const DATA = 0x40000;
const FRAMES = { first: 0x40100000, perTask: 0x80000 };
const SERVICE = { yield: 0, wait: 1, flush: 2 };

function taskCode(random: Random, task: number): string {
  const pick = <T>(choices: T[]) => choices[random(choices.length)];
  const register = () => `r${random(6)}`;
  let labels = 0;
  const label = () => `t${task}_${labels++}`;
  const virtual = (name: string) => `${name}-task${task}+${CODE}`;
  const subroutines = [label(), label()];
  const plain = () =>
    pick([
      () => `${pick(['add.d', 'sub.d', 'xor', 'move.d', 'add.b'])} ${register()},${register()}`,
      () => `addq ${random(64)},${register()}`,
      () => `add.d ${register()},r0 @ ax @ addq 0,r1`,
      () => `move.d ${register()},[r7+${pick([0, 4, PAGE - 2, 16 * PAGE, 32 * PAGE + 8])}]`,
      () => `add.d [r7+${pick([0, 4, PAGE - 2, 16 * PAGE, 32 * PAGE + 8])}],${register()}`,
    ])();
  const some = (most: number) => Array.from({ length: 1 + random(most) }, plain).join('\n');
  const pieces = [
    () => some(4),
    () => `jsr ${virtual(pick(subroutines))}`,
    () => `moveq ${pick(Object.values(SERVICE))},r9 @ break 13`,
    // A way that is taken only later, so that a region must grow.
    (end = label()) => `cmpq ${4 + random(20)},r8 @ blt ${end} @ nop\n${some(3)}\n${end}:`,
    // An instruction whose constant is rewritten, each time round or now and then.
    (at = label()) => `move.d r8,r6 @ lsrq ${pick([0, 3])},r6 @ move.d r6,[${virtual(at)}+2]\n${at}: add.d 0,r2`,
  ];
  const loop = (top = label()) => `
    moveq ${2 + random(4)},r10
${top}: ${pick(pieces)()}\n${pick(pieces)()}
    subq 1,r10 @ bne ${top} @ nop`;
  return `
    .align 2
task${task}: move.d ${DATA},r7
again${task}: ${pieces.map((piece) => `${piece()}${loop()}`).join('\n')}
    moveq ${SERVICE.wait},r9 @ break 13 @ moveq ${SERVICE.yield},r9 @ break 13
    ba again${task} @ addq 1,r8
${subroutines.map((name) => `${name}: ${some(3)}\n ret @ nop`).join('\n')}
    .align 2
end${task}:`;
}

/**
 * Tasks that share addresses but not pages, under a kernel that refills the TLB, switches context, and waits by polling
 * a timer's flag and a count that the other timer's interrupt keeps. It runs for ever.
 */
export function randomSystem(random: Random): string {
  const tasks = Array.from({ length: TASKS }, (_, task) => task);
  const start = (task: number) => `
    move.d task${task},r1 @ move.d ${FRAMES.first + task * FRAMES.perTask + CODE},r2
1:  move.d [r1+],r0 @ cmp.d end${task},r1 @ bne 1b @ move.d r0,[r2+]
    put ${CODE},saved+${64 * task}+48`;
  return bareMetal(
    `
    ${tasks.map(start).join('\n')}
    vector 0x2e,refill @ vector 0x22,tick @ on_break 13,service
    put ${20 + random(40)},PRESCALE @ put timers,TIMER @ put 1,MASK0_SET @ put 4,VECT_SET
    mmu_on 3
    move 0x120,dccr @ jmpu ${CODE}`,
    `
timers = 0x8000+(${3 + random(9)}<<24)+(${9 + random(9)}<<16)+0x202f
refill: sbfs [sp=sp-16] @ push dccr @ di @ push r0 @ push r1
    move.d [CAUSE],r0 @ and.d -${PAGE},r0 @ move.d [CONTEXT],r1 @ lslq 19,r1 @ add.d r1,r0
    add.d ${FRAMES.first}+VALID+WE,r0 @ move.d r0,[TLB_LO]
    pop r1 @ pop r0 @ pop dccr @ rbf [sp+]
tick: push dccr @ di @ push r12 @ put timers+0x40,TIMER
    move.d [ticks],r12 @ addq 1,r12 @ move.d r12,[ticks] @ pop r12 @ reti @ pop dccr
service: push dccr @ di @ cmpq ${SERVICE.wait},r9 @ beq wait @ nop @ bgt flush @ nop
    move.d [CONTEXT],r11 @ move.d r11,r12 @ lslq 6,r12 @ add.d saved,r12 @ movem r10,[r12+] @ move srp,[r12+] @ move brp,[r12]
    addq 1,r11 @ cmpq ${TASKS},r11 @ bne 1f @ nop @ moveq 0,r11
1:  move.d r11,[CONTEXT] @ lslq 6,r11 @ add.d saved,r11 @ movem [r11+],r10 @ move [r11+],srp @ move [r11],brp
done: push brp @ move [sp+4],dccr @ move [sp=sp+8],p8 @ jmpu [sp-8]
wait: put timers+0x4000,TIMER
1:  move.d [MASK0_SET],r12 @ btstq 1,r12 @ bpl 1b @ nop
    move.d [ticks],r11 @ ei
1:  cmp.d [ticks],r11 @ beq 1b @ nop
    di @ ba done @ nop
flush: move.d 63,r11
1:  move.d r11,[SELECT] @ clear.d [TLB_LO] @ subq 1,r11 @ bpl 1b @ nop
    ba done @ nop
ticks: .dword 0
saved: .space ${64 * TASKS}
${tasks.map((task) => taskCode(random, task)).join('\n')}`,
  );
}
