// The public library. Whatever is exported here is kept working in every later release.

export {
  type AssembleOptions,
  type Assembly,
  type AssemblyInput,
  assemble,
  assembleText,
} from './assembler/assemble.ts';
export { AssemblyError, type Diagnostic } from './assembler/source/diagnostics.ts';
export type { Board } from './boards/board.ts';
export { type Device, type DeviceContext, type DeviceType, defineDevice, type IoRegister } from './boards/device.ts';
export { readBoardFile } from './boards/file/read.ts';
export type { BoardInput, BoardOutput, TimedInput } from './boards/messages.ts';
export { option } from './boards/options.ts';
export { builtInBoard, registerDevice } from './boards/registry.ts';
export type { BoardSpec, DeviceSpec } from './boards/spec.ts';
export { type DisassembleOptions, disassemble } from './disassembler/disassemble.ts';
export { InputError } from './errors.ts';
export type { Image, ImageFormat, ImageSymbol, Section } from './image/image.ts';
export { type ReadOptions, readImage } from './image/read.ts';
export { type OutputFormat, writeImage } from './image/write.ts';
