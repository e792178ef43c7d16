// What GCC and GDB assume of these processors.
import type { CallingConvention, Cpu, GdbLayout } from '../../isa/public.ts';
import { pointerBytes } from './model.ts';
import { type Architecture, ER } from './registers.ts';

const FRAME_POINTER_CODE = 6;

export function callingConvention(cpu: Architecture): CallingConvention {
  const registerBytes = cpu.pointer.bytes;
  return {
    compiler: !cpu.isExtended ? 'h8300-hms-gcc' : cpu.addressBits > 16 ? 'h8300-elf-gcc -mh' : 'h8300-elf-gcc -mh -mn',
    symbolPrefix: '_',
    // -mint32 makes an int 4 bytes, and changes nothing else here.
    types: { int: 2, pointer: pointerBytes(cpu), double: 4, maxAlignment: registerBytes, isCharSigned: false },
    slotBytes: registerBytes,
    argumentRegisters: [ER[0], ER[1], ER[2]],
    splitsArguments: false,
    variadicArguments: 'stack',
    paddedArguments: 'stack',
    stackArgumentOffset: pointerBytes(cpu),
    resultRegisters: [ER[0], ER[1]],
    resultAddressRegister: ER[0],
    framePointer: ER[FRAME_POINTER_CODE],
    calleeSaved: [ER[4], ER[5], ER[6]],
  };
}

/** The return address has a column of its own in call frame information, which is no register. */
export const dwarfRegisters: Cpu['dwarfRegisters'] = { ...ER };

/** The last three are the counters of GDB's own simulator. */
export function gdbLayout(cpu: Architecture): GdbLayout {
  const { bytes, register } = cpu.pointer;
  const addressBytes = pointerBytes(cpu);
  return {
    registers: [
      ...ER.map((_, code) => ({ bytes: code < FRAME_POINTER_CODE ? bytes : addressBytes, name: register.names[code] })),
      { bytes, name: 'ccr' },
      { bytes: addressBytes, name: 'pc' },
      { bytes, value: 'cycles' },
      { bytes },
      { bytes, value: 'instructions' },
    ],
  };
}
