// The public library. Whatever is exported here is kept working in every later release.

export type { FunctionMatch } from './analysis/compare.ts';
export { AssemblyError, type Diagnostic } from './assembler/source/diagnostics.ts';
export {
  type Device,
  type DeviceContext,
  type DeviceType,
  defineDevice,
  type IoRegister,
} from './boards/core/device.ts';
export { option } from './boards/core/options.ts';
export type { BoardSpec, DeviceSpec } from './boards/core/spec.ts';
export { readBoardFile, readTableFile } from './boards/file/index.ts';
export type { DisplayCell, DisplayView } from './boards/io/display.ts';
export { registerDevice } from './boards/registry.ts';
export { builtInBoard } from './boards/version-1/library.ts';
export { loadCpu, registerCpu } from './cpus/registry.ts';
export type { CallOptions, CallResult } from './debug/call.ts';
export { type ProgramOptions, traceProgram } from './debug/in-memory.ts';
export { type Place, Simulation, SimulationError, type SimulationOptions } from './debug/simulation.ts';
export { type DisassembleOptions, disassemble } from './disassembler/disassemble.ts';
export { InputError } from './errors.ts';
export { Firmware, type FirmwareOptions, type PatchRequest } from './firmware/firmware.ts';
export type { BlockInfo, FunctionInfo, ReferenceInfo } from './firmware/reports.ts';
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
export type { AssembleOptions, Assembly, AssemblyInput } from './linker/assemble.ts';
export { assembleImage as assemble } from './program/source.ts';
export { studyCsv } from './report/csv.ts';
export { studyHtml } from './report/html.ts';
export { studyText } from './report/terminal.ts';
export { openTrace } from './trace/open.ts';
export type { ReferenceBatch, ReferenceSink, ReferenceSource, TraceEvent } from './trace/references.ts';
