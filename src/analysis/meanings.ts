// Decides which numbers in instructions are addresses. Source that takes one for the other cannot be moved.
import { Mark } from './areas.ts';
import type { Findings, Meaning } from './findings.ts';
import type { FlowNode } from './flow/follower.ts';
import type { Known, Stepper } from './flow/step.ts';
import type { Hints } from './hints.ts';
import { addressesIn, LOWEST_LIKELY_ADDRESS } from './operands.ts';

/** So many equal bytes before an address put it in unused space, and not at the end of an object. */
const UNUSED_BYTES = 64;
/** How many instructions may lie between reading a pointer and jumping through it. */
const JUMP_REACH = 8;
/** And between loading a register and using it as an address. */
const USE_REACH = 24;
const LARGEST_FIELD = 0x100;
const PAGE_BYTES = 0x10000;

type Nodes = ReadonlyMap<number, FlowNode>;

function add({ meanings }: Findings, from: number, meaning: Meaning): void {
  const others = meanings.get(from) ?? [];
  if (!others.some(({ value }) => value === meaning.value)) meanings.set(from, [...others, meaning]);
}

/** In a small address space most numbers point at something. `isStripped` images have no symbols to go by. */
export function findMeanings(
  findings: Findings,
  nodes: Nodes,
  stepper: Stepper,
  stated: Hints['operands'],
  isStripped: boolean,
): void {
  const { areas } = findings;
  for (const [from, { isAddress, fault }] of stated) {
    const instruction = areas.markAt(from) === Mark.Code ? areas.decode(from) : undefined;
    if (!instruction) throw fault('no instruction is found there');
    for (const value of addressesIn(areas, instruction))
      add(findings, from, { value, target: isAddress ? value : undefined });
  }
  if (areas.cpu.pageRegisters?.length && areas.cpu.addressBits > 16) findPaged(findings, nodes, stepper);
  if (isStripped && areas.pointerSize === 2) findPlainNumbers(findings, nodes, stepper);
}

function findPlainNumbers(findings: Findings, nodes: Nodes, stepper: Stepper): void {
  const { areas, entries } = findings;
  const [called, jumpedThrough] = [new Set<number>(), new Set<number>()];
  for (const node of nodes.values()) {
    if (node.isCall) for (const { to } of node.transfers) called.add(to);
    let before: FlowNode | undefined = node.table ? node : undefined;
    for (let count = 0; before && count < JUMP_REACH; count++, before = before.predecessors[0])
      for (const { address } of before.accesses) jumpedThrough.add(address);
  }
  const ahead = (node: FlowNode, count: number): FlowNode[] => {
    const next = count > 0 && nodes.get([...node.successors][0]);
    return next ? [node, ...ahead(next, count - 1)] : [node];
  };
  function isNumber(node: FlowNode, value: number): boolean {
    const isUsedSoon = ahead(node, JUMP_REACH).some(
      ({ instruction, transfers, accesses }) =>
        accesses.some(({ address }) => address === value) ||
        (transfers.some(({ to }) => to === value) && !instruction.values.includes(value)),
    );
    if (isUsedSoon || stepper.isDisplacement(node.instruction, value)) return false;
    if (areas.markAt(areas.itemStart(value)) !== Mark.Code) {
      const byte = areas.peek(value, 1);
      for (let at = value - UNUSED_BYTES; at < value; at++) if (areas.peek(at, 1) !== byte) return false;
      return byte !== 0 && !areas.isDumpedRam(value);
    }
    const isRunInto = nodes.get(value)?.predecessors.some(({ transfers, isCall }) => !isCall && transfers.length === 0);
    if (!entries.has(value) || (isRunInto && findings.guesses.has(value))) return true;
    // A function that is also called by name may be matched by chance, as when it goes to a variable that holds no pointer.
    const variable = ahead(node, 1)
      .flatMap(({ accesses }) => accesses)
      .find(({ kind, size }) => kind === 'write' && size === areas.pointerSize);
    if (called.has(value) && variable && !jumpedThrough.has(variable.address)) return true;
    const followsUnknown = areas.isFree(value - 2, 2) && ![0, 0xffff].includes(areas.peek(value - 2, 2) as number);
    const isRound = /^\d\d?00+$/.test(`${value}`) || /^.00+$/.test(value.toString(16));
    return isRound && (called.has(value) || (findings.guesses.has(value) && followsUnknown));
  }
  for (const node of nodes.values())
    for (const value of addressesIn(areas, node.instruction))
      if (isNumber(node, value)) add(findings, node.address, { value });
}

/** An address in another page is put together from a page register and 16 bits, often in different functions. */
function findPaged(findings: Findings, nodes: Nodes, stepper: Stepper): void {
  const { areas } = findings;
  const { pageRegisters = [], state, stackPointer } = areas.cpu;
  // With 0 for an index, an access shows the start of its table.
  const zeros = state.registers
    .filter((register) => register.bits >= 16 && register !== stackPointer && !pageRegisters.includes(register))
    .map((register) => [register, 0] as const);
  const numbersOf = ({ instruction: { variant, values } }: FlowNode, bits: number) =>
    values.filter((_, index) => {
      const { type } = variant.fields[index];
      return type.kind === 'number' && type.bits === bits && type.role !== 'target';
    });

  function pageOfUse(first: FlowNode, offset: number): number | undefined {
    let known: Known = new Map([...zeros, ...first.known]);
    let node: FlowNode | undefined = first;
    for (let count = 0; node && count < USE_REACH; count++) {
      const { after, accesses } = stepper.step(node.instruction, known);
      const reach = node === first ? 1 : LARGEST_FIELD;
      const use = accesses.find(({ address }) => ((address - offset) & 0xffff) < reach);
      // Another instruction that spells the address out says nothing of this one.
      const isOwn = use && (node === first || !node.instruction.values.includes(use.address & 0xffff));
      if (isOwn) return use.address >>> 16;
      if (![...after.values()].includes(offset)) return undefined;
      known = new Map([...zeros, ...after]);
      node = nodes.get(node.isCall ? node.transfers[0]?.to : ([...node.successors].at(-1) ?? -1));
    }
    return undefined;
  }

  const targets: { from: number; target: number }[] = [];
  for (const node of nodes.values()) {
    for (const value of numbersOf(node, 16)) {
      const offset = value & 0xffff;
      const isSpelled = node.accesses.some(({ address }) => (address & 0xffff) === offset);
      const page = offset >= LOWEST_LIKELY_ADDRESS || isSpelled ? pageOfUse(node, offset) : undefined;
      if (!page) continue;
      const target = page * PAGE_BYTES + offset;
      add(findings, node.address, areas.at(target) ? { value, target, part: 'offset' } : { value });
      if (areas.at(target)) targets.push({ from: node.address, target });
    }
  }
  for (const node of targets.length > 0 ? nodes.values() : []) {
    const [value] = numbersOf(node, 8);
    if (!value || node.isCall) continue;
    const { after, behaviour } = stepper.step(node.instruction, stepper.usual);
    if (!pageRegisters.some((register) => behaviour.writes.has(register) && after.get(register) === value)) continue;
    const served = targets.find(
      ({ from, target }) => target >>> 16 === value && from > node.address && from - node.address < 4 * USE_REACH,
    );
    if (served) add(findings, node.address, { value, target: served.target, part: 'page' });
  }
}
