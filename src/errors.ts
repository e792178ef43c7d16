/** A fault in what the user gave us. Its message names the file, the place and the cause, and is shown as it is. */
export class InputError extends Error {
  override readonly name: string = 'InputError';

  /** `place` is a line number, or words such as "offset 0x40". */
  static at(file: string, place: number | string, cause: string): InputError {
    return new InputError(typeof place === 'number' ? `${file}:${place}: ${cause}` : `${file}: ${place}: ${cause}`);
  }
}
