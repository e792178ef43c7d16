// Refuses a dropped file that could never be used, before it becomes a project or part of one.
import { InputError } from '../../errors.ts';
import { detectImageFormat, readImage } from '../../image/read.ts';
import { bytesOf } from '../../program/files.ts';
import { readsAsAssembly, refuseOtherText, unknownCpu } from '../../program/recognise.ts';
import { readSamples } from '../../samples/read.ts';
import { resemblanceError, resemblanceOf } from '../../text/resemblance.ts';
import { isRawImageName, type NamedFile } from './files.ts';

export const isAssemblyText = ({ name, content, encoding }: NamedFile) =>
  encoding !== undefined && readsAsAssembly(name, bytesOf(content));

/** Source with errors passes, as it can be edited; so does an image that does not say what it is for. */
export function vetProgram(file: NamedFile): void {
  const { name, encoding } = file;
  const bytes = bytesOf(file.content);
  if (encoding) {
    if (isAssemblyText(file) && !resemblanceOf(bytes)?.isCertain) return;
    refuseOtherText(name, bytes);
    throw unknownCpu(name, bytes);
  }
  if (bytes.length === 0) throw new InputError(`${name} is empty`);
  if (detectImageFormat(bytes)) readImage(bytes, name);
  else if (!isRawImageName(name)) {
    const resemblance = resemblanceOf(bytes);
    if (resemblance?.isCertain) throw resemblanceError(name, resemblance);
  }
}

export function vetRecording({ name, content }: NamedFile): void {
  if (/\.wav$/i.test(name)) readSamples(name, bytesOf(content));
}
