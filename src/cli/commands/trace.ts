import { once } from 'node:events';
import { crc32, createGzip } from 'node:zlib';
import { type Command, Option } from 'commander';
import { InputError } from '../../errors.ts';
import { NativeWriter } from '../../trace/native/writer.ts';
import type { ReferenceSource } from '../../trace/references.ts';
import { DineroWriter } from '../../trace/text/dinero-writer.ts';
import { OutputFile, refuseOverwrite } from '../host/files.ts';
import { addSourceOptions, openTogether, type SourceFlags } from '../inputs/sources.ts';
import { printWarning } from '../terminal/messages.ts';
import { Progress } from '../terminal/progress.ts';

const OUTPUT_FORMATS = ['native', 'din', 'xdin'] as const;
type OutputFormat = (typeof OUTPUT_FORMATS)[number];

interface Flags extends SourceFlags {
  output: string;
  format?: OutputFormat;
}

const EXAMPLES = `
Examples:
  coresmith trace cc1.din.gz -o cc1.cst                    convert to the native format, which reads fastest
  coresmith trace run.lackey -o - --format xdin | head     look at a trace as extended din
  coresmith trace a.cst b.cst --interleave tasks -o ab.cst two programs that take turns on one processor
  valgrind --tool=lackey --trace-mem=yes --log-fd=9 ls 9>&1 >/dev/null | coresmith trace - -o ls.cst`;

function formatFromName(path: string): OutputFormat {
  return /\.din(\.gz)?$/i.test(path) ? 'din' : /\.xdin(\.gz)?$/i.test(path) ? 'xdin' : 'native';
}

async function convert(
  source: ReferenceSource,
  format: OutputFormat,
  write: (bytes: Uint8Array) => void,
  ready?: () => Promise<void>,
) {
  const writer = format === 'native' ? new NativeWriter(write, crc32) : new DineroWriter(write, format === 'xdin');
  const progress = new Progress(source.name);
  try {
    await source.play(
      { references: (batch) => writer.references(batch), event: (event) => writer.event(event), ready },
      (share) => progress.update(share),
    );
  } finally {
    progress.stop();
  }
  const lost = writer.end();
  if (lost.length > 0) printWarning(`${format} leaves out ${lost.join(', ')}; the native format keeps everything`);
}

async function convertToGzip(source: ReferenceSource, format: OutputFormat, file: OutputFile): Promise<void> {
  const gzip = createGzip();
  const written = (async () => {
    for await (const chunk of gzip) file.write(chunk);
  })();
  const ready = async () => {
    if (gzip.writableNeedDrain || gzip.destroyed) await Promise.race([once(gzip, 'drain'), written]);
  };
  const converted = convert(source, format, (bytes) => gzip.write(Buffer.from(bytes)), ready);
  await Promise.all([converted.then(() => gzip.end()), written]).finally(() => gzip.destroy());
}

async function trace(inputs: string[], flags: Flags): Promise<void> {
  const { output, format = formatFromName(output) } = flags;
  refuseOverwrite(output, inputs);
  if (/\.(xz|zst|bz2)$/i.test(output)) {
    throw new InputError(`cannot compress ${output}: only .gz is written; use -o - and pipe it to the compressor`);
  }
  if (output === '-' && format === 'native' && process.stdout.isTTY) {
    throw new InputError('a native trace is binary: redirect the output, or add --format xdin to read it');
  }
  const source = await openTogether(inputs, flags);
  const file = new OutputFile(output);
  if (/\.gz$/i.test(output)) await convertToGzip(source, format, file);
  else await convert(source, format, (bytes) => file.write(bytes));
  file.commit();
}

export function define(command: Command): void {
  command
    .argument('<input...>', 'a trace in any format, or a program to record; - is standard input')
    .requiredOption('-o, --output <file>', 'the trace to write; - is standard output, and a name ending .gz compresses')
    .addOption(
      new Option('--format <format>', 'what to write (default: native, unless the name ends .din or .xdin)').choices(
        OUTPUT_FORMATS,
      ),
    );
  addSourceOptions(command).addHelpText('after', EXAMPLES).action(trace);
}
