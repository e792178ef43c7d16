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
export type { DisplayCell, DisplayView } from './boards/display.ts';
export { readBoardFile, readTableFile } from './boards/file/index.ts';
export type { BoardInput, BoardOutput, TimedInput } from './boards/messages.ts';
export { option } from './boards/options.ts';
export { builtInBoard, registerDevice } from './boards/registry.ts';
export type { BoardSpec, DeviceSpec } from './boards/spec.ts';
export { playSamples, type SampleStream } from './boards/stream.ts';
export { loadCpu, registerCpu } from './cpus/registry.ts';
export { type Place, Simulation, SimulationError, type SimulationOptions } from './debug/simulation.ts';
export { type DisassembleOptions, disassemble } from './disassembler/disassemble.ts';
export { InputError } from './errors.ts';
export type { Image, ImageFormat, ImageSymbol, Section } from './image/image.ts';
export { type ReadOptions, readImage } from './image/read.ts';
export { type OutputFormat, writeImage } from './image/write.ts';
export type { Cpu } from './isa/cpu.ts';
export { type CountOptions, countInput } from './lab/count.ts';
export { type Design, defineDesign, type Model } from './lab/design.ts';
export { DEFAULT_DESIGNS, DESIGNS } from './lab/designs/index.ts';
export { type ArrayCost, type ArrayShape, arrayCost } from './lab/energy/model.ts';
export type { Hardware } from './lab/hardware.ts';
export { type PriceOptions, priceStudy } from './lab/price.ts';
export type { InputCounts, Study, StudyResult } from './lab/result.ts';
export type { Rows } from './lab/streams/rows.ts';
export { type StudyOptions, study } from './lab/study.ts';
export { studyCsv } from './report/csv.ts';
export { studyHtml } from './report/html.ts';
export { studyText } from './report/terminal.ts';
export { readSamples } from './samples/read.ts';
export type { Recording } from './samples/recording.ts';
export { writeWav } from './samples/wav.ts';
export { openTrace } from './trace/open.ts';
export type { ReferenceBatch, ReferenceSink, ReferenceSource, TraceEvent } from './trace/references.ts';
