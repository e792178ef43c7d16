// What an array costs, as sums over its circuits. Every coefficient is positive and every term grows with the array,
// so a cost stays positive and monotonic however far a shape lies from those fitted.
import type { Ranges } from './coverage.ts';
import type { FullShape } from './shape.ts';

export type Coefficients = Readonly<Record<string, number>>;

export interface Formula {
  /** Each coefficient, with the order of magnitude at 45 nm from which the fit starts. */
  start: Coefficients;
  evaluate(coefficients: Coefficients, shape: FullShape): number;
}

export const QUANTITIES = ['tagPj', 'dataPj', 'writePj', 'leakageMw', 'areaMm2', 'accessNs'] as const;
export type Quantity = (typeof QUANTITIES)[number];

/** A CAM searches every entry; a RAM decodes an index. */
export type Family = 'cam' | 'ram';

export function familyOf(shape: FullShape): Family {
  return shape.kind === 'cam' ? 'cam' : 'ram';
}

/** Adds the factor that every cost has: more ports stretch each cell. */
function formula<Name extends string>(
  start: Record<Name, number>,
  circuits: (coefficients: Record<Name, number>, shape: FullShape) => number,
  { port = 0.15, portPower = 1 } = {},
): Formula {
  return {
    start: { ...start, port },
    evaluate: (c, shape) => circuits(c as Record<Name, number>, shape) * (1 + c.port * (shape.ports - 1)) ** portPower,
  };
}

const entryBits = (shape: FullShape) => shape.tagBits + shape.dataBits;
const allBits = (shape: FullShape) => shape.entries * entryBits(shape);
const waysRead = (shape: FullShape) => (shape.access === 'sequential' ? 1 : shape.ways);
const columnsRead = (shape: FullShape) => shape.ways * shape.tagBits + waysRead(shape) * shape.outBits;

/** The cells whose bit lines swing. Past `subarray` bits the array is divided and only a part of it is woken. */
function activeCells(bits: number, subarray: number): number {
  return bits / Math.hypot(1, bits / subarray);
}

const cam: Record<Quantity, Formula> = {
  tagPj: formula({ precharge: 0.2, searchDriver: 0.02, matchLine: 0.03, cell: 0.001 }, (c, { entries, tagBits }) =>
    tagBits === 0 ? 0 : c.precharge + c.searchDriver * tagBits + entries * (c.matchLine + c.cell * tagBits),
  ),
  dataPj: formula(
    { senseAmp: 0.01, outputWire: 1e-4, tagCrossing: 1e-4, bitLine: 1e-5 },
    (c, { entries, tagBits, dataBits }) =>
      dataBits * (c.senseAmp + c.outputWire * dataBits + c.tagCrossing * tagBits + c.bitLine * entries),
  ),
  writePj: formula(
    { driver: 0.01, inputWire: 1e-4, bitLine: 2e-4 },
    (c, shape) => entryBits(shape) * (c.driver + c.inputWire * entryBits(shape) + c.bitLine * shape.entries),
  ),
  leakageMw: formula(
    { row: 0.005, column: 0.005, tagCell: 4e-4, dataCell: 1e-4 },
    (c, shape) =>
      c.column * entryBits(shape) + shape.entries * (c.row + c.tagCell * shape.tagBits + c.dataCell * shape.dataBits),
  ),
  areaMm2: formula(
    { row: 1e-5, column: 2e-5, wiring: 2e-7, cell: 1e-6 },
    (c, shape) =>
      c.row * shape.entries + entryBits(shape) * (c.column + c.wiring * entryBits(shape)) + c.cell * allBits(shape),
    { port: 0.23, portPower: 2 },
  ),
  accessNs: formula(
    { fixed: 0.17, searchLine: 0.0014, matchLine: 0.003, wordLine: 2e-4 },
    (c, { entries, tagBits, dataBits }) =>
      c.fixed + c.searchLine * entries + c.matchLine * tagBits + c.wordLine * dataBits,
    { port: 0.05 },
  ),
};

const ram: Record<Quantity, Formula> = {
  tagPj: formula(
    { way: 0.05, comparator: 0.004, decoder: 0.005, bitLine: 3e-5, subarray: 3e4 },
    (c, { entries, ways, tagBits }) => {
      if (tagBits === 0) return 0;
      const bits = entries * tagBits;
      const cells = activeCells(bits, c.subarray);
      return ways * (c.way + c.comparator * tagBits) + c.decoder * Math.sqrt(bits) + c.bitLine * cells;
    },
  ),
  dataPj: formula(
    {
      decoder: 0.003,
      senseAmp: 0.011,
      columnPerCell: 0.003,
      columnPerPort: 0.1,
      subarray: 1.8e5,
      subarrayPerPort: 0.1,
      tree: 2e-4,
      wayTree: 1e-5,
    },
    (c, shape) => {
      const bits = shape.entries * shape.dataBits;
      const morePorts = shape.ports - 1;
      const subarray = c.subarray * (1 + c.subarrayPerPort * morePorts);
      // A row is as wide as the ways read from it, or wider where that keeps the bit lines short.
      const folded = c.columnPerCell * (1 + c.columnPerPort * morePorts) * activeCells(bits, subarray);
      const columns = Math.hypot(waysRead(shape) * shape.outBits, folded);
      // The tree that joins subarrays is as long as the array is wide, and absent from a small one.
      const treeLength = bits / Math.sqrt(bits + subarray);
      // The ways that are read and not chosen travel a part of it.
      const tree = c.tree + c.wayTree * (waysRead(shape) - 1);
      return c.decoder * Math.sqrt(bits) + c.senseAmp * columns + tree * treeLength * shape.outBits;
    },
  ),
  writePj: formula(
    { decoder: 0.005, column: 0.01, bitLine: 4e-4, subarray: 4e3, tree: 1e-4 },
    (c, shape) => {
      const bits = allBits(shape);
      const written = shape.tagBits + shape.outBits;
      const bitLines = c.bitLine * Math.sqrt(activeCells(bits, c.subarray));
      return (
        c.decoder * Math.sqrt(bits) + c.column * columnsRead(shape) + written * (bitLines + c.tree * Math.sqrt(bits))
      );
    },
    { port: 0.2 },
  ),
  leakageMw: formula(
    { cell: 1.3e-4, decoder: 0.001, column: 0.001, comparator: 0.005 },
    (c, shape) =>
      c.cell * allBits(shape) +
      c.decoder * Math.sqrt(allBits(shape)) +
      c.column * shape.outBits +
      c.comparator * shape.ways * shape.tagBits,
  ),
  areaMm2: formula(
    { cell: 4e-7, decoder: 2e-6, column: 5e-6 },
    (c, shape) => c.cell * allBits(shape) + c.decoder * Math.sqrt(allBits(shape)) + c.column * columnsRead(shape),
    { port: 0.4, portPower: 2 },
  ),
  accessNs: formula(
    { fixed: 0.15, wire: 6e-4, waySelect: 0.02, tagsFirst: 0.5 },
    (c, shape) =>
      (c.fixed + c.wire * Math.sqrt(allBits(shape)) + c.waySelect * Math.log2(shape.ways)) *
      (shape.access === 'sequential' ? 1 + c.tagsFirst : 1),
    { port: 0.08 },
  ),
};

export const FORMULAS: Record<Family, Record<Quantity, Formula>> = { cam, ram };

/** The coefficients of every formula at one node. */
export type NodeFit = Record<Family, Record<Quantity, Coefficients>>;

/** What was fitted for one kind of transistor. */
export interface CellFit {
  nodes: Record<number, NodeFit>;
  ranges: Record<FullShape['kind'], Ranges>;
}
