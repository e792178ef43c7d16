// Controls for the program as an image, which the debugger and the ROM view share.
import { useEffect, useRef } from 'preact/hooks';
import { detectImageFormat } from '../../image/read.ts';
import type { OutputFormat } from '../../image/write.ts';
import { bytesOf } from '../../program/files.ts';
import { hex } from '../../text/hex.ts';
import { typedAddress } from '../format.ts';
import { baseName, isImage, withoutExtension } from '../project.ts';
import { Icon } from '../shell/controls.tsx';
import { download } from '../state/machine.ts';
import { announce, reportError } from '../state/notices.ts';
import { changeMachine, project } from '../state/workspace.ts';
import { startWorker } from '../worker/calls.ts';
import type { RomReader } from '../worker/rom/reader.ts';

const FORMATS: Record<OutputFormat, [title: string, extension: string]> = {
  bin: ['Raw binary', 'bin'],
  srec: ['S-records', 'srec'],
  ihex: ['Intel HEX', 'hex'],
  elf: ['ELF', 'elf'],
  aout: ['a.out', 'aout'],
};

async function downloadImage(format: OutputFormat): Promise<void> {
  const { service, stop } = startWorker<RomReader>('rom-worker.js', reportError);
  const name = `${withoutExtension(baseName(project.value.main))}.${FORMATS[format][1]}`;
  const { content, caveat } = await service.image(project.value, format).finally(stop);
  download(name, content);
  if (caveat) announce(caveat);
}

export function ImageDownload() {
  const menu = useRef<HTMLDetailsElement>(null);
  const close = () => menu.current?.removeAttribute('open');
  useEffect(() => {
    const closeFromOutside = ({ target }: Event) => menu.current?.contains(target as Node) || close();
    for (const type of ['pointerdown', 'focusin']) addEventListener(type, closeFromOutside);
    return () => {
      for (const type of ['pointerdown', 'focusin']) removeEventListener(type, closeFromOutside);
    };
  }, []);
  return (
    <details class="menu" ref={menu} onKeyDown={({ key }) => key === 'Escape' && close()}>
      <summary title="Download the program as an image">
        <Icon name="download" />
        Image
      </summary>
      <div>
        {Object.entries(FORMATS).map(([format, [title]]) => (
          <button
            key={format}
            type="button"
            onClick={() => {
              close();
              downloadImage(format as OutputFormat).catch(reportError);
            }}
          >
            {title}
          </button>
        ))}
      </div>
    </details>
  );
}

function place(text: string): void {
  const address = typedAddress(text);
  if (address !== undefined || text.trim() === '') void changeMachine({ origin: address });
  else announce(`"${text}" is no address; write one such as 0x8000`, true);
}

/** Only a raw image has no addresses of its own. */
export function OriginEntry() {
  const { origin, main, files } = project.value;
  const isRaw = isImage(project.value) && detectImageFormat(bytesOf(files[main])) === undefined;
  if (!isRaw && origin === undefined) return null;
  return (
    <label class="origin">
      Load address
      <input
        type="text"
        key={origin}
        placeholder="the board's"
        spellcheck={false}
        defaultValue={origin === undefined ? '' : hex(origin)}
        onChange={({ currentTarget }) => place(currentTarget.value)}
      />
    </label>
  );
}
