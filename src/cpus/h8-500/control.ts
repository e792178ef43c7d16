import {
  asTerm,
  CONDITIONS,
  type Datapath,
  type Form,
  form,
  names,
  signExtend,
  type Term,
  type TermOperand,
  unsigned,
  type Value,
  value,
} from '../../isa/public.ts';
import type { Architecture } from './addressing.ts';
import { arrive, joinAddress, pop, push } from './bus.ts';
import {
  branchTarget,
  displacements,
  immediate,
  jumpTarget,
  RELOCATION,
  register,
  registerPair,
  shortSigned,
} from './operands.ts';
import { C, FP, N, R, SP, V, WORD, Z } from './registers.ts';

const condition = names(4, 'ra|t rn|f hi ls cc|hs cs|lo ne eq vc vs pl mi ge lt gt le'.split(' '));
const TESTS = Object.values(CONDITIONS);

const inCodePage = (m: Datapath, offset: Value) => offset.low(16).or(m.start.and(~0xffff));

function call(m: Datapath, cpu: Architecture, target: Term, fetchedBytes: number): void {
  push(m, cpu, m.end);
  m.call(arrive(m, target, fetchedBytes));
}

/** Sections 2.2.6 (Bcc) and 2.2.10 (BSR). */
function branches(cpu: Architecture, bytes: 1 | 2): Form[] {
  const t = branchTarget(bytes === 1 ? 8 : 16);
  const isLong = bytes - 1;
  const spellings = (name: string) => [`${name} {t}`, `${name}.${isLong ? 'w' : 'b'} {t}`];
  return [
    form({
      summary: 'Branch if a condition holds',
      syntax: spellings('b{c}'),
      bits: isLong ? '0011 cccc t:16' : '0010 cccc t:8',
      operands: { c: condition, t },
      cycles: 3,
      effect: (m, { c, t }) =>
        m.when(TESTS[c]({ negative: m.get(N), zero: m.get(Z), overflow: m.get(V), carry: m.get(C) }), () => {
          m.cycles(4);
          m.goTo(arrive(m, t, 4 + bytes));
        }),
    }),
    form({
      summary: 'Branch to a subroutine',
      syntax: spellings('bsr'),
      bits: isLong ? '0x1e t:16' : '0x0e t:8',
      operands: { t },
      cycles: 9,
      effect: (m, { t }) => call(m, cpu, t, 3 + bytes),
    }),
  ];
}

/** Section 2.2.44. */
const LOOPS: [name: string, until: string, bits: string, goesOn: (m: Datapath) => Value][] = [
  ['f', '', '0x01 1011 1rrr t:8', () => value(1)],
  ['ne', ' or Z is clear', '0x06 1011 1rrr t:8', (m) => m.get(Z)],
  ['eq', ' or Z is set', '0x07 1011 1rrr t:8', (m) => m.get(Z).not()],
];

function loops(): Form[] {
  const t = branchTarget(8);
  return LOOPS.map(([name, until, bits, goesOn]) =>
    form({
      summary: `Count down and branch, until the count is -1${until}`,
      syntax: `scb/${name} {r},{t}`,
      bits,
      operands: { r: register, t },
      cycles: 3,
      effect: (m, { r, t }) =>
        m.when(goesOn(m), () => {
          const count = m.get(R[r]);
          m.set(R[r], count.sub(1));
          m.cycles(1);
          m.when(count, () => {
            m.cycles(4);
            m.goTo(arrive(m, t, 6));
          });
        }),
    }),
  );
}

/** Section 2.2.19. */
const JMP = {
  mnemonic: 'jmp',
  summary: 'Jump',
  indirect: '0x11 1101 0nnn',
  displaced: ['0x11 1110 0nnn d:8', '0x11 1111 0nnn d:16'],
  absolute: '0x10 t:16',
};

/** Section 2.2.20. */
const JSR = {
  mnemonic: 'jsr',
  summary: 'Jump to a subroutine',
  indirect: '0x11 1101 1nnn',
  displaced: ['0x11 1110 1nnn d:8', '0x11 1111 1nnn d:16'],
  absolute: '0x18 t:16',
};

function jumps(cpu: Architecture, isCall: 0 | 1): Form[] {
  const { mnemonic, summary, ...encodings } = isCall ? JSR : JMP;
  const jump = (m: Datapath, target: Term, fetchedBytes: number) =>
    isCall ? call(m, cpu, target, fetchedBytes) : m.goTo(arrive(m, target, fetchedBytes));
  return [
    form({
      summary,
      syntax: `${mnemonic} @{n}`,
      bits: encodings.indirect,
      operands: { n: register },
      cycles: isCall ? 9 : 6,
      effect: (m, { n }) => jump(m, inCodePage(m, m.get(R[n])), 5),
    }),
    ...displacements(cpu).map((d, isLong) =>
      form({
        summary,
        syntax: [`${mnemonic} @({d},{n})`, `${mnemonic} @(#{d},{n})`],
        bits: encodings.displaced[isLong],
        operands: { d, n: register },
        cycles: (isCall ? 9 : 7) + isLong,
        effect: (m, { d, n }) => jump(m, inCodePage(m, m.get(R[n]).add(d)), 5 + isLong),
      }),
    ),
    form({
      summary,
      syntax: [`${mnemonic} @{t}`, `${mnemonic} {t}`],
      bits: encodings.absolute,
      operands: { t: jumpTarget },
      cycles: isCall ? 9 : 7,
      effect: (m, { t }) => jump(m, t, 5),
    }),
  ];
}

/** Sections 2.2.33 (PJMP) and 2.2.34 (PJSR). */
function pageJumps(cpu: Architecture, isCall: 0 | 1): Form[] {
  const [mnemonic, summary] = isCall ? ['pjsr', 'Jump to a subroutine in any page'] : ['pjmp', 'Jump to any page'];
  function jump(m: Datapath, target: Term, fetchedBytes: number): void {
    arrive(m, target, fetchedBytes);
    if (isCall) {
      push(m, cpu, m.end, m.end.shr(16));
      m.call(target);
    } else {
      m.goTo(target);
    }
  }
  return [
    form({
      summary,
      syntax: `${mnemonic} @{n}`,
      bits: isCall ? '0x11 1100 1nnn' : '0x11 1100 0nnn',
      operands: { n: registerPair },
      cycles: isCall ? 13 : 8,
      effect: (m, { n }) => jump(m, joinAddress([m.get(R[n]), m.get(R[n + 1])]), 5),
    }),
    form({
      summary,
      syntax: [`${mnemonic} @{t}`, `${mnemonic} {t}`],
      bits: isCall ? '0x03 t:24' : '0x13 t:24',
      operands: { t: asTerm(unsigned(24, { role: 'target', suffix: ':24', relocation: RELOCATION.dir24 })) },
      cycles: isCall ? 15 : 9,
      effect: (m, { t }) => jump(m, t, 6),
    }),
  ];
}

/** What RTD, PRTD and LINK add to SP. */
const ADJUSTMENTS: TermOperand[] = [shortSigned, asTerm({ ...immediate(WORD), unpack: (raw) => signExtend(raw, 16) })];

/** Sections 2.2.43 (RTS) and 2.2.41 (RTD). */
const NEAR_RETURN = { plain: '0x19', freeing: ['0x14 i:8', '0x1c i:16'] };
/** Sections 2.2.36 (PRTS) and 2.2.35 (PRTD). */
const FAR_RETURN = { plain: '0x11 0x19', freeing: ['0x11 0x14 i:8', '0x11 0x1c i:16'] };

function returns(cpu: Architecture, isFar: 0 | 1): Form[] {
  const [letter, summary] = isFar ? ['p', 'Return to any page'] : ['', 'Return from a subroutine'];
  const encodings = isFar ? FAR_RETURN : NEAR_RETURN;
  function leave(m: Datapath, freed: Term, fetchedBytes: number): void {
    const address = joinAddress(pop(m, cpu, 1 + isFar));
    m.set(SP, m.get(SP).add(freed));
    m.returnTo(arrive(m, isFar ? address : inCodePage(m, address), fetchedBytes));
  }
  return [
    form({
      summary,
      syntax: `${letter}rts`,
      bits: encodings.plain,
      cycles: isFar ? 12 : 8,
      effect: (m) => leave(m, 0, 4 + isFar),
    }),
    ...ADJUSTMENTS.map((i, isLong) =>
      form({
        summary: `${summary}, and free arguments`,
        syntax: `${letter}rtd #{i}`,
        bits: encodings.freeing[isLong],
        operands: { i },
        cycles: isFar ? 13 : 9,
        effect: (m, { i }) => leave(m, i, 4 + isFar + isLong),
      }),
    ),
  ];
}

/** Sections 2.2.23 (LINK) and 2.2.60 (UNLK). */
function frames(cpu: Architecture): Form[] {
  return [
    ...ADJUSTMENTS.map((i, isLong) =>
      form({
        summary: 'Make a stack frame',
        syntax: ['link fp,#{i}', 'link r6,#{i}'],
        bits: isLong ? '0x1f i:16' : '0x17 i:8',
        operands: { i },
        cycles: 6 + isLong,
        effect(m, { i }) {
          push(m, cpu, m.get(FP));
          m.set(FP, m.get(SP));
          m.set(SP, m.get(SP).add(i));
        },
      }),
    ),
    form({
      summary: 'Free a stack frame',
      syntax: ['unlk fp', 'unlk r6'],
      bits: '0x0f',
      cycles: 5,
      effect(m) {
        m.set(SP, m.get(FP));
        m.set(FP, pop(m, cpu)[0]);
      },
    }),
  ];
}

export function controlForms(cpu: Architecture): Form[] {
  return [
    ...branches(cpu, 1),
    ...branches(cpu, 2),
    ...loops(),
    ...jumps(cpu, 0),
    ...jumps(cpu, 1),
    ...returns(cpu, 0),
    ...frames(cpu),
    ...(cpu.hasPages ? [...pageJumps(cpu, 0), ...pageJumps(cpu, 1), ...returns(cpu, 1)] : []),
  ];
}
