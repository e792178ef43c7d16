// What a user of the installed package might write. It is type-checked, then run.
import { assemble, InputError, loadCpu, readImage, type Study, study, traceProgram, writeImage } from 'coresmith';
import { type Form, form } from 'coresmith/isa';

const source = ' .global _start\n_start: moveq 0,r10\n moveq 1,r9\n break 13\n';
const elf: Uint8Array = writeImage(assemble(await loadCpu('cris'), [{ name: 'exit.s', source }]).image, 'elf');
const { results }: Study = await study([await traceProgram(elf)], { designs: ['tlb'] });
const nop: Form = form({ summary: 'Wait', syntax: 'nop', bits: '0x00', effect: (m) => m.cycles(1) });

// @ts-expect-error The declarations are real, so a wrong format is caught.
export const wrong = () => writeImage(readImage(elf, 'exit.elf'), 'exe');

console.log(results[0].lookups > 0, nop.syntax[0], new InputError('') instanceof Error);
