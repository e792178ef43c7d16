import { type Command, Option } from 'commander';
import type { Engine } from '../../engine/machine.ts';
import type { SampleFlags } from '../run/sample-files.ts';
import { address, repeated, wholeNumber } from './options.ts';

export interface TargetFlags extends SampleFlags {
  cpu?: string;
  board?: string;
  load?: string[];
  entry?: string;
  input?: string;
  pcapIn?: string;
  symbols?: string[];
  hints?: string;
  origin?: number;
  engine?: Engine;
  maxCycles?: number;
  allow?: string[];
  memory?: number;
}

/** The options of every command that runs a program. */
export function addTargetOptions(command: Command): Command {
  return command
    .option('--cpu <cpu>', 'the processor, where the file does not say (see "coresmith list cpus")')
    .option('--board <board>', 'a built-in board (see "coresmith list boards") or a board file')
    .option('--load <file[@address]>', 'put another image, such as a boot ROM, on the board first', repeated)
    .option('--entry <address|symbol>', 'start there on a board, whatever the reset vector says')
    .option(
      '--symbols <file>',
      'take names and debugging information from this program too, without loading it',
      repeated,
    )
    .option('--hints <file>', 'take names from a file of hints (see docs/disassembler.md)')
    .option('--input <file>', "timed input for the board's pins, analogue channels and serial ports")
    .option('--pcap-in <file[@time]>', "play a capture into the board's Ethernet, from that time on")
    .option('--in <file>', "play a WAV or CSV file into a signal processor's serial port")
    .option('--rate <Hz>', "the sample rate (default: a WAV file's own, or 8000)", wholeNumber(1))
    .option('--channel <n>', 'the channel or column of --in, from 1', wholeNumber(1))
    .option('--samples <n>', 'cut the input, or pad it with silence, to this length', wholeNumber(1, 2 ** 26))
    .option('--origin <address>', 'the address of the first byte of a raw image or of source', address)
    .option('--max-cycles <n>', 'stop the program after this many cycles', wholeNumber())
    .addOption(
      new Option('--engine <engine>', 'jit translates hot code; jit-eager, which is for testing, all code').choices([
        'jit',
        'interpreter',
        'jit-eager',
      ]),
    )
    .option('--allow <path>', 'let the program touch this folder or file, besides the working directory', repeated)
    .option('--memory <MiB>', "room for a hosted 32-bit program's heap and stack (default: 128)", wholeNumber(16, 900));
}
