// Turns the text of an instruction into a piece of its section.
import { writeVariant } from '../isa/encoder.ts';
import type { Builder } from './builder.ts';
import { respelledOperands } from './dialects/respellings.ts';
import type { Context } from './directives/context.ts';
import { Fitter } from './layout/fit.ts';
import { Fault } from './source/diagnostics.ts';
import { readable } from './source/text.ts';
import type { Match } from './syntax/bindings.ts';
import { describeForms } from './syntax/describe.ts';
import { Matcher } from './syntax/matcher.ts';
import type { Spelling } from './syntax/vocabulary.ts';
import type { InstructionPiece } from './unit.ts';

export interface Analysis {
  /** The column of its mnemonic. */
  readonly at: number;
  readonly matches: readonly Match[];
  /** Present if no address or symbol can change them. */
  readonly bytes?: Uint8Array;
}

const NO_ARGUMENTS: Match['args'] = [];

export class InstructionReader {
  readonly matcher: Matcher;
  private readonly builder: Builder;
  private readonly fitter: Fitter;

  constructor(
    private readonly context: Context,
    private readonly longForward: boolean,
  ) {
    const { builder, dialect } = context;
    this.builder = builder;
    this.matcher = new Matcher(
      builder.cpu,
      dialect.notation,
      (name, at) => builder.reference(name, at),
      dialect.widthSigns,
      (digits, at) => builder.noteBinary(digits, at),
    );
    this.fitter = new Fitter(builder.cpu, false);
  }

  /** The mnemonic lies between `start` and `operands`. */
  read(spellings: readonly Spelling[], text: string, start: number, operands: number): Analysis {
    const analysis = this.analyse(this.match(spellings, text, start, operands), start);
    this.add(analysis);
    return analysis;
  }

  add({ matches, bytes, at: start }: Analysis): void {
    const { builder } = this;
    const { section, line } = builder;
    const fragment = section.last;
    const chosen = matches[0];
    const size = this.sizeOf(chosen);
    const isEncoded = bytes !== undefined;
    const piece: InstructionPiece = {
      kind: 'instruction',
      fragment,
      offset: fragment.length,
      size,
      line,
      at: start,
      matches,
      chosen,
      isEncoded,
    };
    section.pieces.push(piece);
    if (bytes) {
      const at = builder.grow(size);
      for (let index = 0; index < size; index++) section.bytes[at + index] = bytes[index];
    } else if (matches.every((match) => this.sizeOf(match) === size)) builder.grow(size);
    else section.endFragment(piece);
  }

  private sizeOf({ variant }: Match): number {
    return variant.units.length * this.builder.cpu.encoding.unitBytes;
  }

  match(spellings: readonly Spelling[], text: string, start: number, operands: number): Match[] {
    const { matcher } = this;
    matcher.needsPrefix = this.context.needsRegisterPrefix;
    const { endOfOperands } = this.context.dialect;
    // Where comments need no mark, what follows an instruction without operands is one.
    const isBare = endOfOperands && spellings.every(({ syntax }) => !syntax.includes(' '));
    const end = isBare ? operands : (endOfOperands?.(text, operands) ?? text.length);
    const matches = matcher.match(spellings, text.slice(0, end), start);
    if (matches.length > 0) return matches;
    const { at, endings } = matcher.explain(spellings);
    const respelled = text.slice(0, operands) + respelledOperands(text.slice(operands, end));
    const others = respelled === text.slice(0, end) ? [] : matcher.match(spellings, respelled, start);
    if (others.length > 0) return others;

    const mnemonic = text.slice(start, operands);
    const beginning = `${mnemonic} ${readable(text.slice(operands, at), this.builder.line.file)}`;
    const problem = at >= end ? `${mnemonic} needs more operands` : `${mnemonic} cannot take these operands`;
    throw new Fault(`${problem}; ${describeForms(beginning, endings)}`, at);
  }

  private looksAhead({ args }: Match): boolean {
    const { builder } = this;
    return args.some(({ value }) => builder.known(value) === undefined && builder.evaluator.missing);
  }

  /** Encodes it at once if its operands are constants. */
  private analyse(all: readonly Match[], at: number): Analysis {
    const { builder, fitter } = this;
    const found =
      this.longForward && this.looksAhead(all[0])
        ? all.filter((match) => match.variant.length === Math.max(...all.map(({ variant }) => variant.length)))
        : all;
    const isSettled = ({ variant, args }: Match) =>
      variant.fields.every(
        ({ type }, index) =>
          type.kind !== 'number' || (!type.relativeTo && builder.known(args[index].value) !== undefined),
      );
    if (!found.every(isSettled)) return { at, matches: found, bytes: undefined };
    const index = fitter.first(found, builder.section, 0);
    if (index < 0) return { at, matches: found, bytes: undefined };
    const match = found[index];
    const bytes = new Uint8Array(this.sizeOf(match));
    writeVariant(builder.cpu.encoding, match.variant, fitter.raws, bytes, 0);
    return {
      at,
      matches: [{ variant: match.variant, values: fitter.values.slice(0, match.args.length), args: NO_ARGUMENTS }],
      bytes,
    };
  }
}
